"""Species that have the same number of particles in each cell."""
import numpy as np
import pytest
from devices import assert_follows, particles, walls
from driver import lattice, read_history, results, settings

SLOPE = "species.e={layout={cells=[100, 64], lattice=[3, 2]}, number_density='x*(y > 1)', thermal_speed=1}"


def test_a_lattice_has_its_particles_where_the_density_is_with_weights_that_follow_it(sparsepic):
    out = sparsepic.run(sparsepic.small, SLOPE, "output.particles_every=4")
    start = particles(out, 0)
    x, y = start["position/x"], start["position/y"]
    assert np.allclose(np.unique(x.round(12)), 3 * lattice(300, 1)[0], atol=1e-11)
    assert np.allclose(np.unique(y.round(12)), 1 + lattice(64, 1)[0], atol=1e-11)
    assert len(set(zip(x, y))) == len(x) == 300 * 64
    assert np.allclose(start["weighting"], x * 6 / (300 * 128), rtol=1e-12)
    assert np.allclose(read_history(out)["charge"], -4.5, rtol=1e-12)
    assert abs(np.std(start["momentum/z"]) - 1) < 0.02


@pytest.mark.parametrize("sides, levels", [([3], [4]), ([3, 2], [4, 3]), ([3, 2, 1], [3, 2, 4])])
def test_each_cell_of_the_mesh_gets_its_random_particles(sparsepic, sides, levels):
    out = sparsepic.run(sparsepic.small, f"domain.length={sides}", f"mesh.level={levels}", "output.particles_every=4",
                        "species.e.layout={random=50}", "species.e.mean_density=2",
                        "species.i={positions='e', charge=1}")
    start = particles(out, 0)
    cells = np.array([start[f"position/{axis}"] / side * 2**level for axis, side, level in zip("xyz", sides, levels)])
    counts = np.unique(cells.astype(int), axis=1, return_counts=True)[1]
    assert len(counts) == 2**sum(levels) and set(counts) == {50}
    assert_follows(cells.ravel() % 1, lambda fraction: fraction)
    assert np.isclose(start["weighting@value"] * cells.shape[1], 2 * np.prod(sides), rtol=1e-12)
    assert np.array_equal(particles(out, 0, "i")["position/x"], start["position/x"])


def test_a_layout_is_the_same_on_any_threads_and_ranks_and_after_a_resume(sparsepic):
    scene = [SLOPE.replace("lattice=[3, 2]", "random=6"), *walls(), "output={particles_every=2, checkpoint_every=2}"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=2", options=["--threads", 3])
    sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene))
    assert results(out) == results(whole)
    shared = particles(sparsepic.run(sparsepic.small, *scene, ranks=2), 0)
    assert all(np.array_equal(shared[name], particles(whole, 0)[name]) for name in ["position/y", "weighting", "id"])


@pytest.mark.parametrize("keys, message", [
    ("layout={}", "exactly one of 'lattice' and 'random'"), ("layout={lattice=[2]}", "layout.lattice"),
    ("layout={random=0}", "layout.random"), ("layout={random=1e9}", "too many"),
    ("layout={random=1}, particles=5", "exactly one"), ("layout={random=1}, positions='e'", "given with layout"),
    ("layout={lattice=[1, 1]}, number_density='x < 0.01'", "no site"),
    ("layout={lattice=[1, 1]}, number_density='x - 1'", "negative"),
])
def test_a_bad_layout_is_named(sparsepic, keys, message):
    assert message in sparsepic("check", "small.toml", "--set", f"species.f={{{keys}}}", status=2).stderr
