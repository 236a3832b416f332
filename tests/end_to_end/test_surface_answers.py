"""Plasmas and beams at objects and circuits, against theory."""
import json

import numpy as np
import pytest
from devices import walls
from driver import SCENES, read_history
from test_device_answers import CHARGE, PERMITTIVITY, last_flux

ARGON_MASS = 39.948 * 1.66053907e-27


def run_example(sparsepic, name, *changes):
    out = sparsepic.run(SCENES / f"{name}.toml", "output.profiles_every=0", *changes)
    assert json.loads((out / "summary.json").read_text())["warnings"] == []
    return read_history(out)


def test_a_cylindrical_probe_draws_the_current_of_laframboise(sparsepic):
    history = run_example(sparsepic, "langmuir-probe")
    thermal = 5 * np.pi / 2 / np.sqrt(2 * np.pi)
    assert last_flux(history, "electrons_absorbed_probe", 1500) / thermal == pytest.approx(3.23, rel=0.03)


def test_a_grid_extracts_the_current_of_its_equivalent_diode(sparsepic):
    history = run_example(sparsepic, "extraction-grid", "time.steps=1800")
    pitch = 1e-3
    gap = 5e-3 + pitch / (2 * np.pi) * np.log(16 / (2 * np.pi))
    current = 4 / 9 * PERMITTIVITY * np.sqrt(2 * CHARGE / ARGON_MASS) * 1000**1.5 / gap**2
    stopped, passed = (CHARGE * last_flux(history, f"ions_absorbed_{at}", 600) / pitch for at in ["grid", "x_high"])
    assert stopped + passed == pytest.approx(current, rel=0.02)
    assert stopped / (stopped + passed) == pytest.approx(1 / 8, abs=0.01)


def test_the_coaxial_diode_follows_langmuir_and_blodgett(sparsepic):
    """A quarter of it, whose cathode offers a third more than the gap can carry. The field is steep at a cold
    cathode, so the error is of first order in the cell."""
    ratio, beta_squared = 5, 0.7666
    current = 2 * np.pi / 9 * np.sqrt(2) / beta_squared
    history = sparsepic.history(
        sparsepic.small, "domain.length=[1.02, 1.02]", "mesh={level=9, method='full'}", *walls("field='symmetry'"),
        "time={dt=0.008, steps=650}", f"objects.cathode.inside='hypot(x, y) < 1/{ratio}'",
        "objects.anode={inside='hypot(x, y) > 1', potential=1}", "species.e={mean_density=0, weight=2e-4}",
        f"sources.s={{species='e', wall='cathode', flux={4 / 3 * current * 2 * ratio / np.pi}}}")
    assert last_flux(history, "e_absorbed_anode", 300) == pytest.approx(current, rel=0.02)


def test_the_example_has_the_self_bias_of_equal_sheaths(sparsepic):
    history = run_example(sparsepic, "self-bias")
    assert history["x_low_potential"][-50 * 40:].mean() == pytest.approx(-43.75, rel=0.1)


@pytest.mark.parametrize("drive, sign", [
    ("cos(w*t + pi/2) + cos(2*w*t)", 1), ("1.5*cos(w*t)", 0)])
def test_the_self_bias_follows_the_phase_and_no_mean_current_flows(sparsepic, drive, sign):
    """The example has the other sign. A smaller capacitor settles sooner, but also takes a part of the drive."""
    last = 20 * 400
    history = sparsepic.history(
        SCENES / "self-bias.toml", "constants.w='2*pi*f'", "mesh.level=7", "time={dt='1/(400*f)', end='60/f'}",
        f"walls.x_low={{potential='U*({drive})', circuit={{capacitance=4e-9}}}}", "species.electrons.particles=4000",
        "species.ions.every=10", "output={history_every=1}")
    assert history["x_low_potential"][-last:].mean() == pytest.approx(sign * 40, abs=10)
    ions = CHARGE * last_flux(history, "ions_absorbed_x_low", last)
    assert abs(history["x_low_current"][-last:].mean()) < 0.1 * ions
