"""When in the step particles collide, and with what probability."""
import numpy as np
import pytest
from devices import assert_balanced, particles, walls
from driver import read_history, results, settings
from test_collisions import AMU, BOTH, COUNT, M_E, SWARM, Q, assert_count, speed, velocities

EPSILON = 8.8541878128e-12
FIELD = 1e4
KICK = -Q / M_E * FIELD * 1e-9  # in one step


@pytest.fixture
def scene(sparsepic):
    path = sparsepic.folder / "swarm.toml"
    path.write_text(SWARM)
    return path


def rules(system="null", **options):
    return f"systems.collide={{use='{system}', " + ", ".join(f"{k}='{v}'" for k, v in options.items()) + "}"


def moved(out, species="e"):
    start, end = (particles(out, step, species) for step in [0, 1])
    return (end["position/x"][np.argsort(end["id"])] - start["position/x"][np.argsort(start["id"])] + 0.5) % 1 - 0.5


@BOTH
def test_mid_push_reverses_the_velocity_that_belongs_to_the_position(sparsepic, scene, system):
    """Off atoms that are too heavy to recoil. The particle then has half a kick, and a whole drift."""
    start = 1e6
    out = sparsepic.run(scene, f"species.e.drift=[{start}, 0, 0]", f"external.electric=[{FIELD}, 0, 0]",
                        "gases.G.mass=1e-16", "collisions.e.processes=[{kind='backscatter', cross_section=5e-18}]",
                        rules(system, when="mid-push"))
    after = velocities(out, 1)[0][np.argsort(particles(out, 1)["id"])]
    hit = ~np.isclose(after, start + KICK / 2, rtol=1e-9)
    assert_count(hit.sum(), COUNT, 1 - np.exp(-1e20 * 5e-18 * start * 1e-9))
    assert np.allclose(after[hit], -start + KICK / 2, rtol=1e-9)
    assert np.allclose(moved(out), after * 1e-9, rtol=1e-8)


def test_mid_push_turns_half_way_round_the_magnetic_field(sparsepic, scene):
    """A reversal commutes with the rotation, and without E it is the same at any point of the push."""
    changes = ["species.e.drift=[1e6, 0, 2e5]", "external.magnetic=[0, 0.002, 0.004]", "gases.G.mass=1e-16"]
    free = velocities(sparsepic.run(scene, *changes), 1)
    after = velocities(sparsepic.run(scene, *changes, rules(when="mid-push"),
                                     "collisions.e.processes=[{kind='backscatter', cross_section=5e-18}]"), 1)
    signs = np.sign(after[0] * free[0])
    assert 0.3 < np.mean(signs < 0) < 0.5 and np.allclose(after, signs * free, rtol=1e-9)


def test_mid_push_sees_the_true_drift_in_crossed_fields(sparsepic, scene):
    """A particle that only drifts is reversed, and then circles the drift at twice its speed."""
    changes = [f"external={{electric=[0, {FIELD}, {FIELD}], magnetic=[0, 0, 0.005]}}", "species.e.drift=[2e6, 0, 0]",
               "gases.G.mass=1e-16", "collisions.e.processes=[{kind='backscatter', cross_section=2e-18}]"]
    after = velocities(sparsepic.run(scene, *changes, rules(when="mid-push")), 1)
    circling = np.hypot(after[0] - 2e6, after[1])
    hit = circling > 1
    assert_count(hit.sum(), COUNT, 1 - np.exp(-1e20 * 2e-18 * 2e6 * 1e-9))
    assert np.allclose(circling[hit], 4e6, rtol=1e-9) and np.allclose(after[2], KICK / 2, rtol=1e-9)
    refusal = sparsepic("check", scene, *settings([*changes, rules(when="mid-push"), "systems.push=exact"]), status=2)
    assert '"mid-push"' in refusal.stderr and '"exact"' in refusal.stderr


def test_a_drift_across_a_strong_field_is_not_taken_for_false_heat(sparsepic, scene):
    changes = ["external={electric=[0, 1e5, 0], magnetic=[0, 0, 0.1]}", "time={dt=5e-11, steps=600}",
               "gases.G.density=1e21", "species.e={weight=1, mean_density=2000, temperature=2}",
               "collisions.e.processes=[{kind='elastic', cross_section=3e-20}]"]
    assert "heated" not in sparsepic("run", scene, *settings(changes)).stderr


def test_the_products_of_mid_push_start_together_and_finish_the_push(sparsepic, scene):
    out = sparsepic.run(scene, f"species.e.drift=[0, {speed(20 + 1e-12)}, 0]", f"external.electric=[{FIELD}, 0, 0]",
                        "collisions.e={ions='i', processes=[{kind='ionization', threshold=20, cross_section=1e-18}]}",
                        rules(when="mid-push"))
    electrons, ions = particles(out, 1), particles(out, 1, "i")
    born = electrons["id"] >= COUNT
    assert born.sum() == len(ions["id"]) > 1000
    assert np.allclose(velocities(out, 1)[0][born], KICK / 2, rtol=1e-5)
    assert np.allclose(velocities(out, 1, "i", 4 * AMU)[0], -KICK * M_E / (4 * AMU) / 2, rtol=1e-9)
    apart = (electrons["position/x"][born] - ions["position/x"] + 0.5) % 1 - 0.5
    assert np.allclose(apart, KICK / 2 * (1 + M_E / (4 * AMU)) * 1e-9, rtol=1e-5)


def test_mid_push_works_between_walls_with_slow_ions_and_repeats(sparsepic, scene):
    changes = [*walls("", "x"), "domain.length=[0.01]", "species.e={weight=1, mean_density=2e6, temperature=30}",
               "species.i.every=3", "time={dt=1e-10, steps=12}", "external.magnetic=[0, 0, 'x']", "gases.G.kelvin=300",
               "gases.G.density='1e21*(1 + sqrt(x*(0.01 - x)))'", rules(when="mid-push", probability="bound"),
               "collisions.e={ions='i', processes=[{kind='ionization', threshold=5, cross_section=1e-19}]}",
               "collisions.i.processes=[{kind='elastic', cross_section=1e-18}]", "output.checkpoint_every=5"]
    whole = sparsepic.run(scene, *changes, options=["--threads", 1])
    out = sparsepic.run(scene, *changes, "time.steps=5", options=["--threads", 3])
    sparsepic("run", scene, "--out", out, "--resume", *settings(changes))
    (out / "openpmd/data_000005.h5").unlink()
    assert results(out) == results(whole)
    history = read_history(whole)
    for species in "ei":
        assert_balanced(history, species, 1)
    taken = sum(history[f"{species}_energy_{sink}"] for species in "ei" for sink in ["gas", "x_low", "x_high"])
    assert history["e_G_ionization"][-1] > 1000
    assert np.allclose(history["kinetic_energy"] + taken, history["kinetic_energy"][0], rtol=1e-10)


def test_mid_push_does_not_heat_a_plasma_and_the_default_says_that_it_does(sparsepic, scene):
    """Thermal electrons scatter off heavy atoms, at 0.3 of the plasma frequency."""
    thermal, frequency = np.sqrt(2 * Q / M_E), np.sqrt(1e16 * Q * Q / EPSILON / M_E)
    changes = [f"domain.length=[{64 * thermal / frequency}]", "mesh.level=7", "systems={}",
               f"time={{dt={0.2 / frequency}, steps=4000}}", "output={history_every=20}",
               "species={e={particles=2560, number_density=1e16, temperature=2}}",
               f"gases.G={{density={0.3 * frequency / (1.6 * thermal * 1e-19)}, kelvin=0, mass=1e-21}}",
               "collisions.e.processes=[{kind='elastic', cross_section=1e-19}]"]
    gains, messages = [], []
    for when in ["after-push", "mid-push"]:
        messages.append(sparsepic("run", scene, "--out", when, *settings([*changes, rules(when=when)])).stderr)
        energy = read_history(sparsepic.folder / when)["total_energy"]
        gains.append(energy[-10:].mean() / energy[1:11].mean() - 1)
    assert gains[0] > 0.01 and messages[0].count('when = "mid-push"') == 1
    assert abs(gains[1]) < 0.003 and "heated" not in messages[1]


@BOTH
@pytest.mark.parametrize("energy, share", [(25, 0.5), (100, 1), (400, 2)])
def test_the_bound_rule_scales_the_probability_at_the_highest_rate(sparsepic, scene, system, energy, share):
    """The table ends at 100 eV. A particle beyond it keeps its own probability."""
    (sparsepic.folder / "flat.txt").write_text("0 4e-18\n100 4e-18\n")
    changes = [f"species.e.drift=[{speed(energy)}, 0, 0]", rules(system, probability="bound"),
               "collisions.e.processes=[{kind='elastic', file='flat.txt'}]"]
    assert "misses 62% of its collisions" in sparsepic("check", scene, *settings(changes)).stderr
    top = 1e20 * 4e-18 * speed(100) * 1e-9
    chance = share * (1 - np.exp(-top)) if share <= 1 else 1 - np.exp(-share * top)
    assert_count(sparsepic.history(scene, *changes)["e_G_elastic"][1], COUNT, chance)


def test_a_misspelt_rule_is_refused(sparsepic, scene):
    assert "mid-push" in sparsepic("check", scene, *settings([rules(when="midpush")]), status=2).stderr
