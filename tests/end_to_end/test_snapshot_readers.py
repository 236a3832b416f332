"""Our snapshots, as the field's own programs read them. These tests need conda-forge's tools."""
import numpy as np
import pytest
from driver import lattice, snapshot_path
from field_tools import run_python, run_tool

UNITS = "units={density=1e16, temperature=10}"
DEBYE, THERMAL_SPEED = 7434 * np.sqrt(10 / 1e16), 4.194e5 * np.sqrt(10)  # from the NRL formulary, to four digits
X, Y, Z = lattice(4, 3)


def drifting(sparsepic, *changes):
    """Electrons of unit density, which move at half the thermal speed."""
    return sparsepic.run(sparsepic.small, sparsepic.particle_file(x=3 * X, y=2 * Y, z=Z, vx=0.5 + 0 * X),
                         "domain.length=[3, 2, 1]", "mesh={method='full', level=2}", "time.steps=6",
                         "output={fields_every=2, particles_every=3}", *changes)


def near(found, expected):
    return np.shape(found) == np.shape(expected) and np.allclose(found, expected, rtol=1e-3, atol=0)


def test_the_validator_finds_no_error(sparsepic):
    flat = sparsepic.run(sparsepic.small, "output={fields_every=4, particles_every=4, particles_stride=3}",
                         "species.none.particles=0")
    out = drifting(sparsepic, UNITS)
    for path in [snapshot_path(flat, 4), *(snapshot_path(out, step) for step in [0, 2, 3])]:
        assert "Result: 0 Errors" in run_tool("openPMD_check_h5", "-i", path, folder=sparsepic.folder).stdout


def test_openpmd_api_reads_the_series_in_si(sparsepic):
    found, printed = run_python("openpmd-api", """
        import openpmd_api as io
        series = io.Series("openpmd/data_%T.h5", io.Access.read_only)
        found["steps"] = [[n, len(step.meshes), len(step.particles)] for n, step in series.iterations.items()]
        step = series.iterations[0]
        for name, part in [("x", step.particles["e"]["position"]["x"]), ("rho", step.meshes["rho"]),
                           ("w", step.particles["e"]["weighting"])]:
            values = part.load_chunk()
            series.flush()
            found[name] = values * part.unit_SI
    """, drifting(sparsepic, UNITS))
    assert not printed
    assert found["steps"] == [[0, 3, 1], [2, 3, 0], [3, 0, 1], [4, 3, 0], [6, 3, 1]]
    assert near(found["x"], 3 * X * DEBYE) and near(found["rho"], np.full((4, 4, 4), -1.602e-3))
    assert near(sum(found["w"]), 1e16 * 6 * DEBYE**3)


@pytest.mark.parametrize("units", [[], [UNITS]])
def test_the_viewer_reads_fields_and_particles_of_different_intervals(sparsepic, units):
    found, printed = run_python("openpmd-viewer", """
        from openpmd_viewer import OpenPMDTimeSeries
        for backend in ["openpmd-api", "h5py"]:
            fields, particles = (OpenPMDTimeSeries(f"openpmd-{half}", backend=backend)
                                 for half in ["fields", "particles"])
            found[backend] = [fields.iterations, particles.iterations,
                              [fields.get_field("rho", iteration=n)[0].mean() for n in fields.iterations],
                              *particles.get_particle(["x", "ux"], iteration=3)]
    """, drifting(sparsepic, *units))
    assert not printed and len(found) == 2
    length, speed, density = (DEBYE, THERMAL_SPEED, 1.602e-3) if units else (1, 1, 1)
    for field_steps, particle_steps, rho, x, ux in found.values():
        assert (field_steps, particle_steps) == ([0, 2, 4, 6], [0, 3, 6])
        assert near(rho, [-density] * 4) and near(x, (3 * X + 0.15) * length)
        assert near(np.array(ux) * 299792458, [0.5 * speed] * 64)


def test_yt_reads_the_meshes_and_takes_particles_from_the_viewer(sparsepic):
    found, _ = run_python("yt", """
        import yt
        from openpmd_viewer import OpenPMDTimeSeries
        found["rho"] = yt.load("openpmd/data_000000.h5").all_data()["openPMD", "rho"].to_value("C/m**3")
        names = ["particle_position_x", "particle_position_y", "particle_position_z", "particle_weight"]
        columns = OpenPMDTimeSeries("openpmd-particles").get_particle(["x", "y", "z", "w"], species="e", iteration=0)
        particles = yt.load_particles(dict(zip(names, columns)), length_unit="m")
        found["x"] = particles.all_data()["io", "particle_position_x"].to_value("m")
    """, drifting(sparsepic, UNITS))
    assert near(found["rho"], [-1.602e-3] * 64) and near(found["x"], 3 * X * DEBYE)
