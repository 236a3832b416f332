"""The example devices against theory, and against independent codes."""
import json

import numpy as np
import pytest
from devices import assert_balanced, walls
from driver import SCENES, read_history

CHARGE, ELECTRON_MASS, PROTON_MASS, PERMITTIVITY = 1.602176634e-19, 9.1093837e-31, 1.67262192e-27, 8.85418781e-12
BOTH = ["electrons", "ions"]


def run_example(sparsepic, name, *changes):
    """The history, whose particles must balance, and the last profile along x."""
    out = sparsepic.run(SCENES / f"{name}.toml", "output.pictures_every=0", *changes)
    assert json.loads((out / "summary.json").read_text())["warnings"] == []
    history = read_history(out)
    for species in BOTH[:1 if name == "diode" else 2]:
        assert_balanced(history, species, history[f"{species}_number"][-1] / history[f"{species}_particles"][-1])
    return history, np.genfromtxt(max(out.glob("profiles/x_*.csv")), delimiter=",", names=True)


def last_flux(history, tally, steps):
    last = history[-1]
    [first] = history[history["step"] == last["step"] - steps]
    return (last[tally] - first[tally]) / (last["time"] - first["time"])


def shares_left(history):
    return [history[f"{species}_number"][-1] / history[f"{species}_number"][0] for species in BOTH]


def mean_potential(profile):
    phi = profile["phi"]
    return np.mean(phi[1:] + phi[:-1]) / 2


def test_the_sheath_is_that_of_tonks_and_langmuir(sparsepic):
    history, profile = run_example(sparsepic, "sheath")
    temperature, flux = 3, 5e20 * 2 * 0.025 / np.pi
    drop = temperature * np.log(np.sqrt(PROTON_MASS / ELECTRON_MASS / (2 * np.pi)) / 0.487)
    density = flux / (0.487 * np.sqrt(CHARGE * temperature / PROTON_MASS))
    assert profile["phi"][0] == pytest.approx(drop, rel=0.02)
    for species in BOTH:
        assert profile[f"{species}_density"][:8].mean() == pytest.approx(density, rel=0.05)
        assert last_flux(history, f"{species}_absorbed_x_high", 16000) == pytest.approx(flux, rel=0.05)


def test_the_diode_follows_child_and_langmuir(sparsepic):
    history, profile = run_example(sparsepic, "diode")
    gap, voltage = 0.01, 1000
    current = 4 / 9 * PERMITTIVITY * np.sqrt(2 * CHARGE / ELECTRON_MASS) * voltage**1.5 / gap**2
    assert CHARGE * last_flux(history, "electrons_absorbed_x_high", 2000) == pytest.approx(current, rel=0.01)
    expected = voltage * (profile["x"] / gap) ** (4 / 3)
    # The law is zero at the cathode, so near it the error is held to 1% of the value at a tenth of the gap.
    assert profile["phi"] == pytest.approx(expected, rel=0.01, abs=0.01 * voltage * 0.1 ** (4 / 3))


@pytest.mark.parametrize("changes", [
    [], ["mesh={level=7, min_level=3}"], ["mesh={method='hsg', level=7, min_level=2}"],
], ids=["auto", "sgct", "hsg"])
def test_the_decaying_square(sparsepic, changes):
    history, profile = run_example(sparsepic, "decaying-square", *changes, "output.history_every=1")
    assert shares_left(history) == pytest.approx([0.739, 0.747], abs=0.006)
    assert mean_potential(profile) == pytest.approx(0.98, rel=0.05)


@pytest.mark.parametrize("changes", [
    [], ["mesh={level=6, min_level=3}"], ["mesh={method='hsg', level=5, min_level=2}"],
], ids=["auto", "sgct", "hsg"])
def test_the_decaying_cube(sparsepic, changes):
    """The reference is WarpX's run of tests/data/warpx/decaying-cube.inputs."""
    history, profile = run_example(sparsepic, "decaying-cube", *changes)
    assert shares_left(history) == pytest.approx([0.518, 0.583], abs=0.006)
    assert mean_potential(profile) == pytest.approx(0.833, rel=0.05)


# hsg conserves energy and not momentum, so a lone charge also pushes itself. It takes the sheet below.
@pytest.mark.parametrize("method, degree", [("full", 1), ("sgct", 1), ("sgct", 3)])
def test_a_charge_falls_into_a_conductor_as_its_image_pulls_it(sparsepic, method, degree):
    start, length = 0.25, 4
    history = sparsepic.history(
        sparsepic.small, sparsepic.particle_file(x=[start], y=[0.5], weight=[1]), f"domain.length=[{length}, 1]",
        f"mesh={{method='{method}', degree={degree}, level=[8, 6], min_level=[7, 5]}}", *walls(axes="x"),
        "time.dt=0.004", "time.steps=300")

    # A row of line charges with period 1 is pulled by coth(2 pi x) / 2, less x / length for the far wall.
    def speed(x):
        work = np.log(np.sinh(2 * np.pi * start) / np.sinh(2 * np.pi * x)) / (4 * np.pi)
        return np.sqrt(2 * work - (start**2 - x**2) / length)

    # With x = start (1 - s^2), the time of the fall has no singularity at rest.
    s = (np.arange(1000) + 0.5) / 1000
    speeds = speed(start * (1 - s**2))
    delays = 2 * start * s / speeds / len(s)
    times = np.cumsum(delays) - delays / 2
    resolved = history[history["time"] < np.interp(0.8, s, times)][1:]  # six cells or more from the wall
    assert -resolved["momentum_x"] == pytest.approx(np.interp(resolved["time"], times, speeds), rel=0.01)
    assert history["time"][np.argmax(history["e_absorbed_x_low"])] == pytest.approx(delays.sum(), rel=0.01)


@pytest.mark.parametrize("method, degree", [("full", 2), ("sgct", 1), ("hsg", 3)])
def test_a_sheet_falls_into_the_nearer_conductor(sparsepic, method, degree):
    """In a gap of 1 its images give it the acceleration x - 1/2, so x = 1/2 - cosh(t) / 4.

    Its parts repel each other, so round-off may split it, and the law is that of its centre.
    """
    sheet = sparsepic.particle_file(x=[0.25] * 8, y=np.arange(8) / 8, weight=[1 / 8] * 8)
    history = sparsepic.history(sparsepic.small, sheet, "domain.length=[1, 1]", *walls(axes="x"), "time.dt=0.001",
                                f"mesh={{method='{method}', degree={degree}, level=[10, 2]}}", "time.end=1.5")
    assert history["time"][1:] @ np.diff(history["e_absorbed_x_low"]) == pytest.approx(np.arccosh(2), rel=0.01)
    assert history["e_energy_x_low"][-1] == pytest.approx(3 / 32, rel=0.01)
