"""Snapshots whose momenta are at the time of the positions."""
import numpy as np
import pytest
from devices import particles, walls
from driver import read_history

CENTRED = ["output={particles_every=2, momenta='centred'}", "species.e.mass=2"]


@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
def test_they_have_the_historys_kinetic_energy(sparsepic, method):
    out = sparsepic.run(sparsepic.small, *CENTRED, f"mesh.method={method}", *walls("particles='reflect'", "x"),
                        "walls.x_low.potential='5*t + y'", "external.electric=['y', 1, 't']")
    for step in (0, 2, 4):
        found = particles(out, step)
        energy = sum(np.sum(found[f"momentum/{axis}"]**2) for axis in "xyz") * 0.006 / (2 * 2)
        assert np.isclose(energy, read_history(out)["kinetic_energy"][step], rtol=1e-10)
        assert found["momentum@timeOffset"] == 0


def test_they_start_as_the_scene_gives_them_in_any_field(sparsepic):
    start = particles(sparsepic.run(sparsepic.small, *CENTRED, "species.e.thermal_speed=0", "species.e.drift=[1, 2, 3]",
                                    "external={electric=[1, 'x', 0], magnetic=['y', 2, 3]}"), 0)
    assert all(np.allclose(start[f"momentum/{axis}"], 2 * v, rtol=1e-10) for axis, v in zip("xyz", [1, 2, 3]))


@pytest.mark.parametrize("length, mesh", [
    ("[3]", "degree=3"), ("[3, 2]", "degree=2, field='slope'"), ("[3, 2, 1]", "degree=1"),
    ("[3, 2, 1]", "degree=2, method='hsg'")])
def test_they_are_half_way_between_the_staggered_ones(sparsepic, length, mesh):
    scene = [f"domain.length={length}", f"mesh={{level=3, {mesh}}}", "output.particles_every=1"]
    centred = particles(sparsepic.run(sparsepic.small, *scene, "output.momenta=centred"), 2)
    staggered = sparsepic.run(sparsepic.small, *scene)
    before, after = particles(staggered, 2), particles(staggered, 3)
    for name in ["momentum/x", "momentum/y", "momentum/z"]:
        assert np.allclose(centred[name], (before[name] + after[name]) / 2, rtol=0, atol=1e-12)
