"""The example scenes against theory, and against an independent code's diocotron run."""
import numpy as np
import pytest
from driver import SCENES, read_history

both_methods = pytest.mark.parametrize("method", ["mesh.method=sgct", "mesh.method=hsg"])


def peaks(time, values):
    """Times and heights of the local maxima, each from a parabola through three samples."""
    at = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    before, top, after = values[at - 1], values[at], values[at + 1]
    shift = (before - after) / (2 * (before - 2 * top + after))
    return time[at] + shift * (time[1] - time[0]), top - (before - after) * shift / 4


def energy_drift(history):
    return np.abs(history["total_energy"] / history["total_energy"][0] - 1).max()


def ring_wave_of_four(out, step):
    """|mean of rho exp(-4 i theta) [r < 28]|, over the mean of rho."""
    density = np.load(out / "pictures" / "data" / f"density_{step:06}.npy")["values"].astype(float)
    x, y = np.meshgrid(*[np.arange(256) * 60 / 256 - 30] * 2, indexing="ij")
    inside = np.hypot(x, y) < 28
    return abs(np.mean(density * np.exp(-4j * np.arctan2(y, x)) * inside) / density.mean())


@both_methods
def test_diocotron(sparsepic, method):
    out = sparsepic.run(SCENES / "diocotron.toml", method, "species.electrons.particles=400000")
    history = read_history(out)
    assert history["field_energy"][0] == pytest.approx(2.127e5, rel=3e-3)
    assert energy_drift(history) <= 4e-4
    assert ring_wave_of_four(out, 2250) == pytest.approx(0.33, abs=0.03)
    assert ring_wave_of_four(out, 3000) == pytest.approx(0.50, abs=0.03)
    assert set(history["particles"]) == {400000}
    assert np.abs(history["charge"] / -3600 - 1).max() <= 1e-12


def test_diocotron_on_the_papers_mesh(sparsepic):
    history = sparsepic.history(SCENES / "diocotron-paper.toml", "output.pictures_every=0")
    assert set(history["particles"]) == {294400}
    assert energy_drift(history) <= 4e-3


LANDAU = {
    "axis": ["landau.toml"],
    "diagonal": ["landau.toml", "constants.k=0.5/sqrt(2)", "species.electrons.density=1 + 0.05*cos(k*(x + y))",
                 "output.modes=[[1, 1]]"],
    "3d": ["landau-3d.toml"],
}


@both_methods
@pytest.mark.parametrize("case", LANDAU)
def test_landau_damping(sparsepic, method, case):
    history = sparsepic.history(SCENES / LANDAU[case][0], method, *LANDAU[case][1:])
    times, heights = peaks(history["time"], history[history.dtype.names[-1]])
    assert len(times) >= 6
    assert np.pi / np.polyfit(range(len(times)), times, 1)[0] == pytest.approx(1.4156, rel=0.01)
    assert np.polyfit(times, np.log(heights), 1)[0] == pytest.approx(-0.1533, rel=0.05)


@both_methods
def test_two_streams(sparsepic, method):
    history = sparsepic.history(SCENES / "two-stream.toml", method, "time.end=22")
    late = history[history["time"] >= 14]
    assert np.polyfit(late["time"], np.log(late["mode_1_0"]), 1)[0] == pytest.approx(0.2845, rel=0.02)


@both_methods
@pytest.mark.parametrize("magnetic", [0, 2])
def test_cold_oscillation(sparsepic, method, magnetic):
    history = sparsepic.history(SCENES / "upper-hybrid.toml", method, f"constants.B={magnetic}")
    square = 1 + magnetic**2
    times, _ = peaks(history["time"], history["mode_1_0"])
    # Without B the amplitude passes through zero, so its modulus peaks twice a period.
    assert (2 if magnetic else 1) * np.pi / np.diff(times).mean() == pytest.approx(square**0.5, rel=2e-3)
    # hsg's force at degree 1 is constant in each cell, too rough to hold a cold wave's phase this closely.
    if "hsg" in method:
        history = sparsepic.history(SCENES / "upper-hybrid.toml", method, f"constants.B={magnetic}", "mesh.degree=2")
    expected = 0.01 * np.abs(magnetic**2 + np.cos(square**0.5 * history["time"])) / square
    assert np.abs(history["mode_1_0"] - expected).max() < 1e-4


def test_ion_acoustic_wave(sparsepic):
    history = sparsepic.history(SCENES / "ion-acoustic.toml")
    time, amplitude = history["time"], history["mode_1_0"]
    fluid = 0.5 / np.sqrt(100 * 1.25)
    # Electron Landau damping, to first order in the mass ratio's root.
    envelope = 0.004 * np.exp(-fluid * np.sqrt(np.pi / 8 / 100) / 1.25**1.5 * time)
    trials = np.linspace(0.5, 1.5, 1001) * fluid
    misfits = [np.std(amplitude - envelope * np.abs(np.cos(trial * time))) for trial in trials]
    assert trials[np.argmin(misfits)] == pytest.approx(fluid, rel=0.02)
    assert min(misfits) < 4e-4
    assert np.abs(history["charge"]).max() <= 1e-12 * 2 * (4 * np.pi) ** 2


def test_penning_trap(sparsepic):
    history = sparsepic.history(SCENES / "penning-trap.toml", "species.electrons.particles=5e4")
    # Leapfrog runs fast by dt^2 / 24, which is 0.002 radians by the end.
    assert np.abs(history["momentum_z"] + 100 * np.sin(history["time"])).max() < 0.3


def test_beam_from_a_file(sparsepic):
    history = sparsepic.history(SCENES / "beam.toml")
    assert history["charge"] == pytest.approx(-np.pi, rel=1e-6)
    assert history["momentum_z"] == pytest.approx(np.pi, rel=1e-6)
    assert history["kinetic_energy"] == pytest.approx(np.pi / 2 * (1 + 0.2758**2 / 2), rel=0.01)


@pytest.mark.parametrize("scene", sorted(path.name for path in SCENES.glob("*.toml")))
def test_examples_draw_no_warning(sparsepic, scene):
    assert sparsepic("check", SCENES / scene).stderr == ""
