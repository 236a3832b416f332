"""sgct and full with E taken from the slope of the potential, against what theory says."""
import numpy as np
import pytest
from driver import coupling, read_history, results, settings, wall_fields
from test_wall_fields import potentials_of, probes

SLOPE = "mesh.field=slope"
every_method = pytest.mark.parametrize("method", ["sgct", "full"])


def test_the_field_in_each_cell_of_a_gap_is_that_of_gausss_law(sparsepic):
    """A sheet on a node gives a field that is constant on each side, and the slope keeps the whole jump."""
    x = np.array([0.25, 0.01, 0.24, 0.26, 0.99])
    scene = ["domain.length=[1]", *wall_fields("cc"), sparsepic.particle_file(x=x, weight=[1, *[1e-20] * 4]), SLOPE]
    assert np.allclose(sparsepic.field(*scene)[1:, 0], [0.75, 0.75, -0.25, -0.25], rtol=0, atol=1e-12)


@every_method
@pytest.mark.parametrize("dimension, degree, walls, systems", [
    (2, 1, [], []), (2, 2, ["cc", "sc"], coupling("hierarchical")), (2, 3, ["ss"], ["systems.solve=spectral"]),
    (2, 2, ["cc"], ["systems.solve=cholesky", *coupling("direct")]), (3, 1, ["cc", "cs"], ["systems.shortcuts=false"]),
    (3, 2, [], []),
])
def test_the_force_is_minus_the_gradient_of_the_field_energy(sparsepic, method, dimension, degree, walls, systems):
    places = np.random.default_rng(1).uniform(0.05, 0.95, (dimension, 30))
    scene = [f"domain.length={[1] * dimension}", f"mesh={{method='{method}', level=3, degree={degree}}}", SLOPE,
             *wall_fields(*walls), *systems, "time.steps=0", "species.e={}"]

    def loaded(positions):
        return [*scene, sparsepic.particle_file(**dict(zip("xyz", positions)), weight=np.ones(30))]

    shift = 1e-6 * np.random.default_rng(2).normal(size=places.shape)
    work = np.sum(-sparsepic.field(*loaded(places)).T * 2 * shift)
    before, after = (sparsepic.history(sparsepic.small, *loaded(places + sign * shift))["field_energy"][0]
                     for sign in (-1, 1))
    assert before - after == pytest.approx(work, rel=1e-6)


@every_method
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_linear_vacuum_field_is_exact(sparsepic, method, degree):
    places = np.random.default_rng(2).random((2, 20))
    scene = ["domain.length=[1, 1]", *probes(sparsepic, *places), f"mesh.method={method}", f"mesh.degree={degree}",
             SLOPE, *potentials_of("7 + 2*x - 3*y", [0, 0], [1, 1])]
    assert np.abs(sparsepic.field(*scene) - [-2, 3]).max() < 1e-11


@every_method
def test_the_energy_error_in_wide_cells_vanishes_with_the_time_step(sparsepic, method):
    def gain(dt, *changes):
        energy = sparsepic.history(sparsepic.small, "domain.length=[128, 128]", f"mesh.method={method}",
                                   "mesh.degree=2", f"time={{dt={dt}, end=40}}", *changes)["total_energy"]
        return np.abs(energy / energy[0] - 1).max()

    assert gain(0.05, SLOPE) < gain(0.2, SLOPE) / 10 and gain(0.05, SLOPE) < gain(0.05) / 30


def test_threads_and_resumes_give_the_same_bytes(sparsepic):
    scene = [SLOPE, "mesh.grids=auto", *wall_fields("cc"), "walls.x_low.potential=sin(t)",
             "output={checkpoint_every=2, fields_every=4, profiles_every=4, average=3}"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=2", options=["--threads", 3])
    sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene))
    resumed = results(out)
    assert len(read_history(out)) == 5 and all(value == resumed[name] for name, value in results(whole).items())


def test_hsg_refuses_a_field_on_the_nodes(sparsepic):
    said = sparsepic("check", "small.toml", *settings(["mesh.method=hsg", "mesh.field=nodes"]), status=2).stderr
    assert "mesh.field: the method 'hsg' has no field on its nodes" in said
