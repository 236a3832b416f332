"""Orders of accuracy, on weighted particles on a lattice, which have no noise."""
import numpy as np
import pytest
from driver import lattice, read_history

TURN = 2 * np.pi


def test_second_order_in_time(sparsepic):
    x, y = lattice(64)
    seed = 1e-6
    scene = [
        sparsepic.particle_file(x=3 * x, y=2 * y, weight=6 / x.size * (1 + seed * np.cos(TURN * x))),
        "mesh={level=5, degree=3}", "systems.solve=spectral", "external.magnetic=[0, 0, 1.5]",
        "output.modes=[[1, 0]]", "time.end=6",
    ]
    errors = []
    for dt in [0.2, 0.1, 0.05]:
        history = sparsepic.history(sparsepic.small, *scene, f"time.dt={dt}")
        exact = (2.25 + np.cos(np.sqrt(3.25) * history["time"])) / 3.25
        errors.append(np.abs(history["mode_1_0"] / history["mode_1_0"][0] - exact).max())
    assert -np.diff(np.log2(errors)) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("method, solver", [
    *[(method, solver) for method in ["sgct", "full"] for solver in ["fd", "cholesky", "spectral"]],
    ("hsg", "cg"), ("hsg", "cholesky"),
])
def test_order_in_space(sparsepic, method, solver, degree):
    errors = []
    for level in [6, 7]:  # with min_level 4, the combination's logarithmic term is small
        x, y = lattice(2 << level)
        phase, wave = TURN * (x + y) + 0.4, TURN / np.array([3, 2])
        particles = sparsepic.particle_file(x=3 * x, y=2 * y, weight=6 / x.size * (1 + 0.5 * np.cos(phase)))
        exact = -0.5 * np.outer(np.sin(phase), wave) / (wave @ wave)
        field = sparsepic.field(
            particles, f"mesh={{method='{method}', level={level}, min_level=4, degree={degree}}}",
            f"systems.solve={solver}",
        )
        errors.append(np.linalg.norm(field - exact) / np.linalg.norm(exact))
    expected = degree if method == "hsg" else degree + 1 if solver == "spectral" else 2
    assert np.log2(errors[0] / errors[1]) == pytest.approx(expected, abs=0.25)


@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_energy_and_modes_of_a_known_wave(sparsepic, method, degree):
    x, y, z = lattice(32, 3)
    weight = 6 / x.size * (1 + 0.5 * np.sin(TURN * (x - z) + 0.3))
    out = sparsepic.run(
        sparsepic.small, sparsepic.particle_file(x=3 * x, y=2 * y, z=z, weight=weight), "domain.length=[3, 2, 1]",
        f"mesh={{method='{method}', level=5, min_level=3, degree={degree}}}", "time.steps=0",
        "output.modes=[[1, 0, -1], [1, 0, 1], [0, 0, 0]]",
    )
    energy, wave, mirrored, mean = (read_history(out)[0][column] for column in (2, 10, 11, 12))
    # Deposit and interpolation each smooth by sinc^(degree + 1) per axis; a projection does not.
    smoothing = 1 if method == "hsg" else np.sinc(1 / 32) ** (4 * (degree + 1))
    assert wave == pytest.approx(0.5 * smoothing, rel=0.02)
    assert energy == pytest.approx(6 * 0.25 / 4 / (TURN**2 * (1 / 9 + 1)) * smoothing**0.5, rel=0.03)
    assert mirrored < 1e-12
    assert mean == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("mesh", ["{level=5}", "{level=4, degree=2}", "{level=4, degree=3, method='full'}"])
@pytest.mark.parametrize("solver", ["fd", "spectral"])
@pytest.mark.parametrize("length", ["[3, 2]", "[3, 2, 2.5]"])
def test_momentum_is_constant(sparsepic, mesh, solver, length):
    history = sparsepic.history(
        sparsepic.small, f"mesh={mesh}", f"domain.length={length}", f"systems.solve={solver}", "time.steps=50",
        "species.e.density=1 + x*y", "species.e.drift=[0.3, -0.2, 0.1]",
        "species.ions={particles=333, charge=2, mass=5, mean_density=0.3, density='1 + y'}",
    )
    assert np.ptp(history["kinetic_energy"]) > 1e-3
    for axis in "xyz":
        assert np.ptp(history[f"momentum_{axis}"]) < 1e-13 * 6  # the electrons' mass, at speeds above 1
