"""Scenes in SI units."""
import h5py
import numpy as np
import pytest
from driver import read_history, settings, snapshot_path

CHARGE, MASS, PERMITTIVITY = 1.602176634e-19, 9.1093837015e-31, 8.8541878128e-12
DENSITY, VOLTS = 1e15, 3
DEBYE = (PERMITTIVITY * VOLTS / DENSITY / CHARGE) ** 0.5
SPEED = (CHARGE * VOLTS / MASS) ** 0.5
TIME = DEBYE / SPEED

SI = ["units.system=si", f"domain.length=[{3 * DEBYE}, {2 * DEBYE}]", f"time.dt={0.1 * TIME}",
      f"species.e.temperature={VOLTS}", f"species.e.mean_density={DENSITY}"]


def check(sparsepic, *changes, status=0):
    return sparsepic("check", sparsepic.small, *settings(changes), status=status)


@pytest.mark.parametrize("mesh", ["{level=4}", "{level=4, method='hsg', degree=2}", "{level=3, method='full'}"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("walls", [False, True])
def test_a_scene_equals_its_twin_in_plasma_units(sparsepic, mesh, dimension, walls):
    def run(units, length=1, time=1, volts=1, mass=1, density=1):
        speed, field = length / time, volts / length
        electrodes = [f"walls.x_low.potential={volts}*cos(t/{time})", "walls.x_high.particles=thermal",
                      f"walls.x_high.temperature={volts}"]
        return sparsepic.run(
            sparsepic.small, *units, f"mesh={mesh}", f"domain.length={[3 * length] * dimension}",
            f"domain.origin={[-length] * dimension}", f"time.dt={0.1 * time}", *electrodes * walls,
            f"species.e.temperature={volts}*(2 + x/{length})", f"species.e.mean_density={density}",
            f"species.i={{positions='e', charge=2, mass={50 * mass}, drift=[{0.3 * speed}, 0, 0]}}",
            f"external.electric=[{0.2 * field}, 0, 0]", f"external.magnetic=[0, 0, {0.5 * field / speed}]",
            "output.fields_every=4", "output.particles_every=4")

    plasma = run([f"units.density={DENSITY}", f"units.temperature={VOLTS}"])
    si = run(["units.system=si"], DEBYE, TIME, VOLTS, MASS, DENSITY)
    found = records_in_si(si, 4)
    assert found.keys() == records_in_si(plasma, 4).keys() and "meshes/phi" in found
    for name, value in records_in_si(plasma, 4).items():
        np.testing.assert_allclose(found[name], value, rtol=0, atol=1e-10 * np.abs(value).max(), err_msg=name)
    energy = CHARGE * VOLTS * DENSITY * DEBYE**dimension
    for column in ["field_energy", "kinetic_energy"]:
        np.testing.assert_allclose(read_history(si)[column] / energy, read_history(plasma)[column], rtol=1e-10)


def test_a_sound_scene_has_no_warnings_and_notes_in_si(sparsepic):
    result = check(sparsepic, *SI, "output.fields_every=1")
    assert result.stderr == ""
    for text in ['mass = "m_e"', "charge = -1\n", "+0.000160218 C/m^3", "per metre along z", f"{0.4 * TIME:.10g} s"]:
        assert text in result.stdout
    assert "without [units]" not in result.stdout


def test_warnings_are_in_si(sparsepic):
    coarse = [f"time.dt={TIME}", "domain.length=[0.1, 0.1]", "external.magnetic=[0, 0, 1]"]
    warnings = check(sparsepic, *SI, *coarse).stderr
    assert f"{TIME:.4g} s is too long for the peak plasma frequency {1 / TIME:.3g} rad/s" in warnings
    assert f"cyclotron frequency {CHARGE / MASS:.3g} rad/s" in warnings
    assert f"Debye length {DEBYE:.3g} m" in warnings


def test_a_missing_density_is_pointed_out(sparsepic):
    assert "so it gets 1 particle per cubic metre" in check(sparsepic, *SI[:-1]).stderr


@pytest.mark.parametrize(("change", "cause"), [
    ("species.e.charge=-q_e", "looks like coulombs; write -1"),
    ("species.e.mass=1836", 'write "1836*m_e" or "1836*amu"'),
    ("species.e.mass=5.5e-4", "is in kilograms"),
    ("units.density=1e15", "in SI already"),
    ("units.temperature=3", "in SI already"),
    ("units.system=cgs", "unknown choice 'cgs'"),
])
def test_refusals(sparsepic, change, cause):
    assert cause in check(sparsepic, *SI, change, status=2).stderr


def test_a_dust_grain_is_accepted(sparsepic):
    check(sparsepic, *SI, "species.e.mass=1e-9", "species.e.charge=-1e5")


def test_a_resume_keeps_the_system_of_units(sparsepic):
    same = ["output.checkpoint_every=2", "species.e.mass=m_e", "species.e.charge=0"]
    out = sparsepic.run(sparsepic.small, *same)
    resume = ["run", sparsepic.small, "--out", out, "--resume", *settings([*same, "time.steps=6"])]
    assert 'units.system is "si", but was not set' in sparsepic(*resume, "--set", "units.system=si", status=2).stderr
    sparsepic(*resume, "--set", "units.system=Plasma")


def test_snapshots_pass_between_si_and_plasma_units(sparsepic):
    start = ["time.steps=0", "output.particles_every=1", "species.e.charge=2", "species.e.mean_density=1e-20"]
    plasma = [f"units.density={DENSITY}", f"units.temperature={VOLTS}"]
    first = sparsepic.run(sparsepic.small, *plasma, *start)

    def loaded(source, units):
        return sparsepic.run(sparsepic.small, *units, *start, f"species.e={{file='{source / 'openpmd'}'}}")

    in_si = loaded(first, SI)
    assert "charge = 2\n" in (in_si / "scene.toml").read_text()
    for other in [in_si, loaded(in_si, SI), loaded(in_si, plasma)]:
        for name, value in records_in_si(first).items():
            np.testing.assert_allclose(records_in_si(other)[name], value, atol=1e-12 * np.abs(value).max())
    assert "units.system" in check(sparsepic, f"species.e.file={in_si / 'openpmd'}", status=2).stderr


def records_in_si(folder, step=0):
    found = {}

    def add(name, node):
        if "unitSI" in node.attrs:
            found[name] = node.attrs["unitSI"] * (node[()] if isinstance(node, h5py.Dataset) else node.attrs["value"])

    with h5py.File(snapshot_path(folder, step)) as file:
        iteration = file[f"data/{step}"]
        iteration.visititems(add)
        found["time"] = iteration.attrs["time"] * iteration.attrs["timeUnitSI"]
    return found
