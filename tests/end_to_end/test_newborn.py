"""A newborn flies for a random part of its own step, and meets walls like any other particle."""
import numpy as np
import pytest
from devices import assert_balanced, assert_follows, particles, walls
from driver import read_history, results

GAP = ["domain.length=[10]", "mesh.level=5", "systems.solve=none", *walls("", "x"),
       "species.e={mean_density=0, weight=1}", "output.particles_every=1000"]
CHAINS = pytest.mark.parametrize("chain", ["true", "false"])


def beam(gap, species="'e'", flux=40000):
    """Starts this far from x_high, and crosses 0.2 in a step."""
    return f"sources.s={{species={species}, plane={{at={10 - gap}, towards='+x'}}, flux={flux}, drift=[2, 0, 0]}}"


def assert_share(found, total, chance):
    assert abs(found - total * chance) <= 4 * np.sqrt(total * chance * (1 - chance))


@CHAINS
@pytest.mark.parametrize("every, gap", [(1, 0), (1, 0.05), (5, 0.05)])
def test_a_wall_absorbs_those_that_reach_it_in_their_first_flight(sparsepic, chain, every, gap):
    history = sparsepic.history(sparsepic.small, *GAP, beam(gap, flux=40000 / every), f"time.steps={every}",
                                f"species.e.every={every}", f"systems.chain={chain}")
    last = history[-1]
    assert last["e_created"] == 4000 and last["e_absorbed_x_low"] == 0
    assert_share(last["e_absorbed_x_high"], 4000, 1 - gap / (0.2 * every))
    assert np.isclose(last["e_energy_x_high"], 2 * last["e_absorbed_x_high"], rtol=1e-12)
    assert np.isclose(last["charge"], -last["e_number"], rtol=0, atol=1e-9)
    assert_balanced(history, "e", 1)


def test_a_thermal_wall_gives_them_its_temperature(sparsepic):
    out = sparsepic.run(sparsepic.small, *GAP, beam(0), "time.steps=1",
                        "walls.x_high={particles='thermal', temperature=4}")
    assert_follows(-particles(out, 1)["momentum/x"], lambda v: 1 - np.exp(-v * v / 8))


@CHAINS
def test_they_release_secondaries_which_can_strike_a_wall_in_turn(sparsepic, chain):
    """The secondaries are so fast that all but one in a thousand cross the gap in what is left of the step."""
    scene = [*GAP, beam(0), "time.steps=1", f"systems.chain={chain}", "species.f={mean_density=0, weight=1}",
             "species.g={mean_density=0, weight=1, charge=3}",
             "walls.x_high.emit=[{from='e', species='f', yield=2, temperature=1e12}]",
             "walls.x_low.emit=[{from='f', species='g', yield=50, temperature=0}]"]
    one, three = (sparsepic.run(sparsepic.small, *scene, options=["--threads", threads]) for threads in [1, 3])
    last = read_history(one)[-1]
    assert last["f_created"] == 8000 and last["f_absorbed_x_low"] > 7990
    assert last["g_number"] == 50 * last["f_absorbed_x_low"]
    assert np.isclose(last["charge"], 3 * last["g_number"] - last["f_number"], rtol=1e-12)
    assert results(one) == results(three)


def test_their_births_and_impacts_are_in_the_means(sparsepic):
    out = sparsepic.run(sparsepic.small, *GAP, beam(0), "time.steps=6", "species.e.every=4",
                        "output={profiles_every=6, average=3}")
    spectrum = np.genfromtxt(out / "spectra/e_000006.csv", delimiter=",", names=True)
    assert np.isclose(np.trapz(spectrum["x_high"], spectrum["energy"]), 40000, rtol=1e-3)
    profile = np.genfromtxt(out / "profiles/x_000006.csv", delimiter=",", names=True)
    assert np.isclose(np.trapz(profile["e_creation_rate"], profile["x"]), 40000, rtol=1e-9)


def test_species_that_are_born_together_each_fly_for_their_own_step(sparsepic):
    out = sparsepic.run(sparsepic.small, *GAP, "species.i={mean_density=0, weight=1, every=7}", "time.steps=7",
                        beam(10, "['e', 'i']", 4000))
    for species in "ei":
        place = particles(out, 7, species)["position/x"]
        assert len(place) == 2800
        assert_follows(place, lambda x: np.minimum(x / 1.4, 1))


def test_a_beam_of_a_slow_species_has_its_density_up_to_the_wall(sparsepic):
    """It crosses five cells in a push."""
    out = sparsepic.run(sparsepic.small, *GAP, beam(10, flux=40000), "species.e.every=8", "time.steps=80",
                        "output={profiles_every=80, average=4}")
    profile = np.genfromtxt(out / "profiles/x_000080.csv", delimiter=",", names=True)
    assert np.allclose(profile["e_density"], 20000, rtol=0.05)
    assert np.isclose(read_history(out)["e_number"][-1], 200000, rtol=0.003)


@pytest.mark.parametrize("parent, own", [(20, 1), (1, 3)])
def test_secondaries_feel_the_whole_sheath(sparsepic, parent, own):
    """They leave with twice the temperature, and gain the gap's voltage."""
    history = sparsepic.history(
        sparsepic.small, *GAP, "time={dt=0.02, steps=600}", f"species.e.every={own}",
        f"species.i={{charge=1, mass=1e4, weight=0.01, mean_density=4, density='x < 0.1', drift=[-1, 0, 0], "
        f"every={parent}}}", "species.e.weight=0.01",
        "walls.x_low={potential=-100, emit=[{from='i', species='e', yield=1, temperature=1}]}")[-1]
    assert history["e_number"] == 0
    assert abs(history["e_energy_x_high"] / history["e_absorbed_x_high"] - 102) < 0.15


def test_a_magnetic_field_returns_the_secondaries_of_slow_ions(sparsepic):
    history = sparsepic.history(
        sparsepic.small, *GAP, "time={dt=0.02, steps=300}", "external.magnetic=[0, 0, 4]",
        "species.i={charge=1, mass=1e4, weight=1, mean_density=200, density='x < 0.1', drift=[-1, 0, 0], every=50}",
        "walls.x_low.emit=[{from='i', species='e', yield=1, temperature=1}]")[-1]
    # Only one that starts almost along the wall can skip past it between two steps.
    assert history["e_created"] == 2000 and history["e_number"] < 4
