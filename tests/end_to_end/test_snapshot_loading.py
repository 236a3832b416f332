"""Particles from openPMD in other units, and from other codes. Tests that run those codes need conda-forge's tools."""
import h5py
import numpy as np
import pytest
from driver import settings, snapshot_path
from field_tools import run_python, run_tool

E, M_E, M_P, C, EPSILON = 1.602176634e-19, 9.1093837015e-31, 1.67262192369e-27, 299792458, 8.8541878128e-12
UNITS = "units={density=1e16, temperature=10}"
DEBYE = np.sqrt(EPSILON * 10 / (1e16 * E))
MILLIMETRES = {n: f"domain.length={[float(side * 1e-3 / DEBYE) for side in [2, 3, 4][:n]]}" for n in [2, 3]}


def in_si(path):
    with h5py.File(path) as file:
        species = file["data/0/particles/e"]

        def read(part):
            return (part[()] if isinstance(part, h5py.Dataset) else part.attrs["value"]) * part.attrs["unitSI"]

        return {**{name: np.array([read(part) for part in species[name].values()])
                   for name in ["position", "momentum"]},
                **{name: read(species[name]) for name in ["weighting", "charge", "mass"]}}


def load(sparsepic, *changes, ranks=1):
    """The particles as loaded, in SI. The step is too short to change them."""
    out = sparsepic.run(sparsepic.small, "time={dt=1e-15, steps=0}", "output.particles_every=1", *changes, ranks=ranks)
    return in_si(snapshot_path(out, 0))


def assert_particles(found, tolerance=1e-12, **expected):
    for name, values in expected.items():
        assert np.abs(found[name] - values).max() <= tolerance * np.abs(values).max(), name


def messages(sparsepic, *changes, status=0):
    result = sparsepic("check", "small.toml", *settings(changes), status=status)
    return result.stdout + result.stderr


def test_a_plasma_keeps_its_temperature_in_other_units(sparsepic):
    saved = sparsepic.run(sparsepic.small, UNITS, "time={dt=1e-15, steps=0}", "output.particles_every=1")
    scene = [f"species.e.file={snapshot_path(saved, 0)}", "units={density=4e16, temperature=1000}"]
    found = load(sparsepic, *scene, "domain.length=[0.6, 0.4]")  # the Debye length is 5 times as long
    assert_particles(found, **in_si(snapshot_path(saved, 0)))
    assert abs(np.mean(found["momentum"]**2) / M_E / E - 10) < 1
    assert "its domain is 0.6" in messages(sparsepic, *scene)
    assert "its box" not in messages(sparsepic, *scene, "domain.length=[0.6, 0.4]")


def test_the_time_offset_is_converted(sparsepic):
    first = sparsepic.run(sparsepic.small, UNITS, "external.electric=[2, 0, 0]", "output.particles_every=4",
                          sparsepic.particle_file(x=[2.5], y=[1], weight=[0]))
    # Lengths and times are halved, so the same field reads half as much.
    second = sparsepic.run(sparsepic.small, "units={density=4e16, temperature=10}", "external.electric=[1, 0, 0]",
                           "domain.length=[6, 4]", f"species.e.file={first}/openpmd", "output.particles_every=4")
    with h5py.File(snapshot_path(second, 4)) as file:
        assert abs(file["data/4/particles/e/position/x"][0] / 2 - (2.5 - 0.6**2)) < 1e-13


@pytest.mark.parametrize("saving, loading", [([UNITS], []), ([], [UNITS])])
def test_units_on_one_side_only_keep_the_numbers_and_warn(sparsepic, saving, loading):
    saved = sparsepic.run(sparsepic.small, *saving, "output.particles_every=4")
    scene = [f"species.e.file={snapshot_path(saved, 0)}", *loading]
    assert "lacks units.density and units.temperature" in messages(sparsepic, *scene)
    assert np.allclose(sparsepic.history(sparsepic.small, *scene)["total_energy"],
                       sparsepic.history(sparsepic.small)["total_energy"], rtol=1e-12, atol=0)


def test_an_iteration_is_chosen_from_a_series(sparsepic):
    out = sparsepic.run(sparsepic.small, "output={particles_every=2, fields_every=1}", "time.steps=5")
    snapshot_path(out, 5).unlink()
    snapshot_path(out, 4).unlink()  # so that the last has only fields
    for file, choice, step in [("openpmd", [], 2), ("openpmd/data_%T.h5", [], 2),
                               ("openpmd/data_%06T.h5", ["species.e.file_iteration=0"], 0)]:
        again = sparsepic.run(sparsepic.small, f"species.e.file={out / file}", *choice)
        assert str(snapshot_path(out, step)) in (again / "scene.toml").read_text()
    for file, choice, message in [
        ("openpmd", ["species.e.file_iteration=7"], "no iteration 7; set file_iteration to one of: 0, 1, 2, 3"),
        ("openpmd/data_000002.h5", ["species.e.file_iteration=0"], "no iteration 0; set file_iteration to one of: 2"),
        ("openpmd/other_%T.h5", [], "no file has such a name"), ("", [], "no numbered .h5 files"),
    ]:
        assert message in messages(sparsepic, f"species.e.file={out / file}", *choice, status=2)


def test_records_that_are_missing_or_do_not_fit_are_named(sparsepic):
    def scene(**records):
        with h5py.File(sparsepic.folder / "other.h5", "w") as file:
            file.attrs.update(openPMD="1.1.0", basePath="/data/%T/", particlesPath="particles/")  # of variable length
            for name, values in {"position/x": [0, 1e-4], "position/y": [0, 1e-4], **records}.items():
                file[f"data/1/particles/e/{name}"] = values
        return ["species.e={file='other.h5'}", UNITS]

    for records, message in [
        ({}, "needs the key 'charge'"), ({"charge": [E, E]}, "needs the key 'mass'"),
        ({"charge": [E, 2 * E]}, "differ in charge, from 1 to 2"),
        ({"charge": [E, E], "mass": [0, 0]}, "mass is not positive"),
        ({"charge": [E, E], "mass": [M_E, M_E], "weighting": [1, -1]}, "a weighting is negative"),
        ({"charge": [E, E], "mass": [M_E, M_E], "momentum/x": [0]}, "momentum/x has 1 values, but there are 2"),
    ]:
        assert message in messages(sparsepic, *scene(**records), status=2)
    assert "needs units.density and units.temperature" in messages(sparsepic, scene()[0], status=2)
    fast = [*scene(**{"momentum/z": [0, 3**0.5 * 2 * M_E * C]}), "species.e.charge=1", "species.e.mass=2"]
    assert "Lorentz factors up to 2," in messages(sparsepic, *fast)


WARPX_INPUT = """
max_step = 2
amr.max_level = 0
algo.maxwell_solver = none
algo.particle_shape = 1
warpx.const_dt = 1e-11
particles.species_names = e
particles.B_ext_particle_init_style = constant
e.species_type = electron
e.injection_style = NUniformPerCell
e.profile = constant
e.density = 1e16
e.momentum_distribution_type = constant
e.ux = 0.001
e.uy = 0.002
e.uz = 0.003
diagnostics.diags_names = d
d.diag_type = Full
d.intervals = 1
d.format = openpmd
d.openpmd_backend = h5
"""


def run_warpx(folder, dimension, encoding, magnetic="0 0 0"):
    keys = {"amr.n_cell": "8 8 8", "geometry.prob_lo": "0 0 0", "geometry.prob_hi": "2e-3 3e-3 4e-3",
            "boundary.field_lo": "periodic " * 3, "boundary.field_hi": "periodic " * 3,
            "e.num_particles_per_cell_each_dim": "1 1 1"}
    (folder / "inputs").write_text(
        WARPX_INPUT + "".join(f"{key} = {' '.join(value.split()[:dimension])}\n" for key, value in keys.items()) +
        f"geometry.dims = {dimension}\nd.openpmd_encoding = {encoding}\nparticles.B_external_particle = {magnetic}\n")
    run_tool(f"warpx.{dimension}d", "inputs", folder=folder)
    return "species.e={file='diags/d%s'}" % ("/openpmd.h5" if encoding == "g" else "")


@pytest.mark.parametrize("dimension, encoding", [(2, "f"), (2, "g"), (3, "f")])
def test_warpx_files_give_the_plasma_of_their_input(sparsepic, dimension, encoding):
    scene = [run_warpx(sparsepic.folder, dimension, encoding), UNITS, MILLIMETRES[dimension]]
    u = np.array([[1e-3], [2e-3], [3e-3]] if dimension == 3 else [[1e-3], [3e-3], [-2e-3]])
    sides = np.array([2e-3, 3e-3, 4e-3][:dimension])
    for choice, time in [([], 2e-11), (["species.e.file_iteration=1"], 1e-11)]:
        found = load(sparsepic, *scene, *choice)
        found["position"] = found["position"].min(axis=1)
        # WarpX has the masses of CODATA 2022.
        assert_particles(found, 1e-8, momentum=u * M_E * C, charge=-E, mass=M_E,
                         weighting=1e16 * np.prod(sides / 8),
                         position=sides / 16 + u[:dimension, 0] * C * time / np.sqrt(1 + 14e-6))
    assert f"it is {dimension}D, but" in messages(sparsepic, *scene, MILLIMETRES[5 - dimension], status=2)


def test_a_particle_from_warpx_in_2d_turns_the_same_way(sparsepic):
    scene = [run_warpx(sparsepic.folder, 2, "f", magnetic="0.03 0.02 -0.01"), UNITS, MILLIMETRES[2]]
    frequency = np.sqrt(1e16 * E**2 / (EPSILON * M_E))
    field = [float(tesla * E / (M_E * frequency)) for tesla in [0.03, -0.01, -0.02]]
    out = sparsepic.run(sparsepic.small, *scene, "species.e.file_iteration=0", f"external.magnetic={field}",
                        "mesh={method='full', level=3}", f"time={{dt={1e-11 * frequency}, steps=2}}",
                        "output.particles_every=2")
    ours = load(sparsepic, *scene[1:], f"species.e={{file='{snapshot_path(out, 2)}'}}", f"external.magnetic={field}")
    # The momentum turns by 0.13 radians. The codes' second-order steps differ by the square of half a step's turn.
    assert_particles(ours, 2e-3, momentum=load(sparsepic, *scene)["momentum"])


def test_openpmd_api_files_in_odd_units_and_weightings(sparsepic):
    truth, _ = run_python("openpmd-api", """
        import openpmd_api as io
        random = np.random.default_rng(1)
        position, momentum = 2e-3 * random.random((3, 50)), 1e-21 * random.normal(size=(3, 50))
        weighting = 1e3 * (1 + random.random(50))
        found = dict(position=position, momentum=momentum, weighting=weighting)
        for name in ["all.h5", "each_%T.h5"]:
            series = io.Series(name, io.Access.create)
            series.particles_path = "beams/"
            for iteration, shift in [(9, 1e-4), (10, 0)]:
                species = series.iterations[iteration].particles["ions"]

                def store(part, values, unit):
                    part.reset_dataset(io.Dataset(np.asarray(values).dtype, [50]))
                    part.unit_SI = unit
                    part.make_constant(values) if np.isscalar(values) else part.store_chunk(values)
                    series.flush()

                for axis, letter in enumerate("xyz"):
                    cell = (position[axis] // 1e-4).astype(np.int32)
                    store(species["positionOffset"][letter], cell, 1e-4)
                    store(species["position"][letter], (position[axis] - cell * 1e-4 + shift) / 1e-6, 1e-6)
                    store(species["momentum"][letter], momentum[axis] * weighting / 1e-20, 1e-20)
                store(species["weighting"], weighting / 10, 10)
                store(species["charge"], 2.0, 1.602176634e-19)
                store(species["mass"], 4 * weighting**2, 1.67262192369e-27)
                for record, weighted, power in [("momentum", 1, 1), ("mass", 1, 2), ("charge", 0, 1),
                                                ("weighting", 1, 1), ("position", 1, 0)]:
                    species[record].set_attribute("macroWeighted", np.uint32(weighted))
                    species[record].set_attribute("weightingPower", float(power))
            series.close()
    """, sparsepic.folder)
    for file, ranks in [("all.h5", 1), ("each_%T.h5", 3)]:
        found = load(sparsepic, f"species.e={{file='{file}'}}", UNITS, MILLIMETRES[3], ranks=ranks)
        assert_particles(found, **truth, charge=2 * E, mass=4 * M_P)


def test_a_beamphysics_screen_gives_its_live_particles_at_one_time(sparsepic):
    beam, _ = run_python("openpmd-beamphysics", """
        from pmd_beamphysics import ParticleGroup
        random = np.random.default_rng(2)
        x, y, px, py, pz, t, weight = 1 + random.random((7, 40))
        beam = ParticleGroup(data=dict(
            x=5e-4 * x, y=5e-4 * y, z=np.full(40, 2e-3), px=1e5 * px, py=1e5 * py, pz=1e7 * pz, t=1e-10 * t,
            weight=1e-16 * weight, status=np.where(np.arange(40) % 3, 1, 2), species="proton"))
        beam.write("beam.h5")
        live = beam[beam.status == 1]
        live.drift_to_t(live.t.mean())
        found = dict(position=[live.x, live.y, live.z], momentum=[live.px, live.py, live.pz], weight=live.weight)
    """, sparsepic.folder)
    scene = ["species.e={file='beam.h5'}", UNITS, MILLIMETRES[3]]
    for ranks in [1, 3]:
        assert_particles(load(sparsepic, *scene, ranks=ranks), 1e-8, position=beam["position"], charge=E, mass=M_P,
                         momentum=np.array(beam["momentum"]) * E / C, weighting=np.array(beam["weight"]) / E)
    assert "left out 14 particles" in messages(sparsepic, *scene)


def rows_with(sparsepic, record, value, dimension):
    """Ten particles in 1D. Returns the scene that loads them."""
    with h5py.File(sparsepic.folder / "rows.h5", "w") as file:
        file.attrs.update({"openPMD": np.bytes_("1.0.0"), "basePath": np.bytes_("/data/%T/"),
                           "particlesPath": np.bytes_("particles/")})
        species = file.create_group("data/0/particles/e")
        species["position/x"], species["momentum/x"] = np.arange(10) / 10, np.zeros(10)
        if value is not None:
            species[record] = np.full(10, value)
        if dimension is not None:
            species[record].attrs["unitDimension"] = np.array([*dimension, 0, 0, 0], float)
    return ["units.system=si", "domain.length=[1]", "species.e={file='rows.h5', charge=-1, mass='m_e'}"]


@pytest.mark.parametrize("record, value, dimension", [
    ("weight", 3.0, [0, 0, 0, 0]), ("weight", 3.0, [-2, 0, 0, 0]), ("weight", 3 * E, [0, 0, 1, 1]),
    ("weighting", 3 * E, [0, 0, 1, 1]), ("weighting", 3.0, None)])
def test_a_weight_is_what_its_dimension_says(sparsepic, record, value, dimension):
    assert_particles(load(sparsepic, *rows_with(sparsepic, record, value, dimension)), weighting=np.full(10, 3))


@pytest.mark.parametrize("record, value, dimension, cause", [
    ("weight", 1.0, [-3, 0, 0, 0], "not that of a number of particles or a charge"),
    ("weight", 1.0, None, "could be a number of particles or a charge"),
    ("momentum", None, [1, 0, -1, 0], "not that of a momentum")])
def test_a_record_of_another_quantity_is_refused(sparsepic, record, value, dimension, cause):
    assert cause in messages(sparsepic, *rows_with(sparsepic, record, value, dimension), status=2)
