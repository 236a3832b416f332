"""The charge, potential and current of walls at given potentials, on every kind of mesh."""
import numpy as np
import pytest
from devices import walls
from driver import read_history, settings

MESHES = [["mesh.method=full"], ["mesh.method=sgct", "mesh.degree=2"], ["mesh.method=hsg", "mesh.degree=3"],
          ["systems.solve=spectral"]]


@pytest.mark.parametrize("mesh", MESHES)
def test_a_moving_charge_induces_the_current_of_shockley_and_ramo(sparsepic, mesh):
    charge = sparsepic.particle_file(x=[1.0], y=[0.7], vx=[0.5], weight=[1e-6])
    history = sparsepic.history(sparsepic.small, charge, *mesh, *walls(axes="x"))
    share = (1 + 0.5 * history["time"]) / 3
    assert np.allclose(history["x_high_charge"], 1e-6 * share, rtol=1e-6)
    assert np.allclose(history["x_low_charge"], 1e-6 * (1 - share), rtol=1e-6)
    assert np.allclose(history["x_high_current"][1:], 1e-6 * 0.5 / 3, rtol=1e-5, atol=0)


@pytest.mark.parametrize("mesh", MESHES)
def test_a_driven_gap_is_a_capacitor(sparsepic, mesh):
    history = sparsepic.history(sparsepic.small, "species.e.charge=0", *mesh, "walls.x_low={}",
                                "output.history_every=3", "walls.x_high={potential='(2 + cos(pi*y))*(1 + t)'}")
    assert np.allclose(history["x_high_potential"], 2 * (1 + history["time"]), rtol=1e-12)
    assert np.allclose(history["x_high_charge"], 2 / 3 * history["x_high_potential"], rtol=1e-12)
    assert np.allclose(history["x_low_current"][1:], -2 / 3 * 2, rtol=1e-11)


@pytest.mark.parametrize("mesh, ranks", [(mesh, 1) for mesh in MESHES] + [(["species.e.every=3"], 2)])
def test_the_walls_hold_the_opposite_of_the_plasmas_charge_and_their_currents_add_up_to_nothing(sparsepic, mesh, ranks):
    history = read_history(sparsepic.run(
        sparsepic.small, *mesh, *walls("emit=[{from='e', species='e', yield=0.4, temperature=1}]"), "time.steps=8",
        "walls.y_low.potential='sin(3*t)'", "sources.gun={species='e', wall='x_low', flux=2, temperature=1}",
        ranks=ranks))
    sides = ["x_low", "x_high", "y_low", "y_high"]
    assert np.allclose(sum(history[f"{side}_charge"] for side in sides), -history["charge"], rtol=1e-12)
    assert np.allclose(sum(history[f"{side}_current"] for side in sides), 0, atol=1e-11)
    assert np.allclose(sum(history[f"e_emitted_{side}"] for side in sides), history["e_created"], rtol=1e-13)
    assert history["e_emitted_y_low"][-1] > 0


def test_a_resume_with_other_rows_gives_no_current_that_it_does_not_know(sparsepic):
    scene = [*walls(axes="x"), "output.checkpoint_every=4", "output.history_every=3", "time.steps=6"]
    out = sparsepic.run(sparsepic.small, *scene)
    (out / "checkpoints/step_000006.checkpoint").unlink()
    sparsepic("run", sparsepic.small, "--out", out, "--resume",
              *settings([*scene, "output.history_every=1", "time.steps=7"]))
    resumed = read_history(out)
    straight = sparsepic.history(sparsepic.small, *scene, "output.history_every=1", "time.steps=7")
    assert resumed["step"][2] == 4 and np.isnan(resumed["x_low_current"][2])
    assert np.array_equal(resumed["x_low_current"][3:], straight["x_low_current"][5:])
