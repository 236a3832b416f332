"""What walls do to particles. Most of these have no charge, so theory gives every path."""
import math

import numpy as np
import pytest
from devices import assert_balanced, assert_follows, particles, walls
from driver import read_history, settings

NEUTRAL = ["species.e.charge=0", "output.particles_every=1000"]
erf = np.vectorize(math.erf)


def normal(sigma):
    return lambda v: (1 + erf(v / sigma / np.sqrt(2))) / 2


def straight_paths(sparsepic, count=3000):
    random = np.random.default_rng(3)
    start, velocity = random.random((2, count)) * [[3], [2]], random.normal(size=(3, count)) * 4
    velocity[:, :30] *= 50  # these cross the domain many times in a step
    weight = random.random(count) + 0.5
    change = sparsepic.particle_file(x=start[0], y=start[1], vx=velocity[0], vy=velocity[1], vz=velocity[2],
                                     weight=weight)
    return change, start, velocity, weight


@pytest.mark.parametrize("more", [[], ["systems.push=exact", "systems.chain=false"]])
def test_each_particle_is_absorbed_by_the_wall_that_it_meets_first(sparsepic, more):
    change, start, velocity, weight = straight_paths(sparsepic)
    out = sparsepic.run(sparsepic.small, change, *NEUTRAL, *walls(), "species.e.mass=3", *more)
    history = read_history(out)
    times = np.array([(side - start[axis]) / velocity[axis] for axis in (0, 1) for side in (0, (3, 2)[axis])])
    times[times < 0] = np.inf
    energy = 1.5 * weight * (velocity**2).sum(axis=0)
    for k, wall in enumerate(["x_low", "x_high", "y_low", "y_high"]):
        gone = (times.argmin(axis=0) == k) & (times.min(axis=0) < history["time"][:, None])
        assert np.allclose(history[f"e_absorbed_{wall}"], gone @ weight, rtol=1e-12)
        assert np.allclose(history[f"e_energy_{wall}"], gone @ energy, rtol=1e-12)
    left = times.min(axis=0) > history["time"][:, None]
    assert np.allclose(history["e_number"], left @ weight, rtol=1e-12)
    assert np.allclose(history["e_kinetic_energy"], left @ energy, rtol=1e-12)
    assert np.allclose(history["momentum_z"], left @ (3 * weight * velocity[2]), rtol=1e-10)
    end = particles(out, 4)
    assert np.array_equal(end["id"], np.flatnonzero(left[-1]))
    assert np.allclose(end["position/x"], (start[0] + 0.4 * velocity[0])[left[-1]], rtol=0, atol=1e-13)


def test_a_reflecting_wall_mirrors_as_often_as_needed(sparsepic):
    change, start, velocity, _ = straight_paths(sparsepic)
    end = particles(sparsepic.run(sparsepic.small, change, *NEUTRAL, *walls("field='symmetry'", "x")), 4)
    unfolded = (start[0] + 0.4 * velocity[0]) % 6
    assert np.allclose(end["position/x"], np.minimum(unfolded, 6 - unfolded), rtol=0, atol=1e-11)
    assert np.array_equal(end["momentum/x"], np.where(unfolded > 3, -velocity[0], velocity[0]))
    assert np.allclose(end["position/y"], (start[1] + 0.4 * velocity[1]) % 2, rtol=0, atol=1e-11)


def test_rules_differ_by_species_and_a_mirror_can_send_a_particle_to_the_other_wall(sparsepic):
    change = sparsepic.particle_file(x=[1, 1], y=[1, 1], vx=[-50, -15])
    history = sparsepic.history(sparsepic.small, change, *NEUTRAL, "time.steps=1", "walls.x_high={}",
                                "walls.x_low.particles={e='reflect'}",
                                "species.i={particles=6, charge=0, drift=[-50, 0, 0]}")
    assert [history[name][1] for name in ["e_absorbed_x_low", "e_absorbed_x_high", "i_absorbed_x_low"]] == [0, 3, 6]


def assert_uniform_and_maxwellian(end, sigma):
    assert_follows(end["position/x"], lambda x: x / 3)
    assert_follows(end["position/y"], lambda y: y / 2)
    for axis in "xyz":
        assert_follows(end[f"momentum/{axis}"], normal(sigma))
    near = np.minimum(end["position/x"], 3 - end["position/x"]) < 0.1  # within one step of a wall
    assert abs(near.mean() * 15 - 1) < 4 / np.sqrt(near.sum())


def test_a_domain_with_thermal_walls_stays_uniform_and_maxwellian(sparsepic):
    out = sparsepic.run(sparsepic.small, *NEUTRAL, *walls("particles='thermal', temperature=4"), "time.steps=60",
                        "species.e.particles=40000", "species.e.thermal_speed=2")
    assert_uniform_and_maxwellian(particles(out, 60), 2)


def test_a_domain_with_a_flux_through_both_walls_stays_uniform_and_maxwellian(sparsepic):
    sources = [f"sources.{wall}={{species='e', wall='{wall}', flux='2/sqrt(2*pi)', temperature=4}}"
               for wall in ["x_low", "x_high"]]
    out = sparsepic.run(sparsepic.small, *NEUTRAL, *walls(axes="x"), *sources, "time.steps=60",
                        "species.e.particles=40000", "species.e.thermal_speed=2")
    assert_uniform_and_maxwellian(particles(out, 60), 2)
    history = read_history(out)
    assert np.all(np.abs(history["e_number"] / 6 - 1) < 4 / np.sqrt(40000)) and history["e_created"][-1] > 18
    assert_balanced(history, "e", 6 / 40000)


def test_secondaries_have_the_mean_yield_and_a_thermal_flux(sparsepic):
    out = sparsepic.run(sparsepic.small, *NEUTRAL, "walls.x_low={}", "time.steps=1",
                        "species.e={particles=20000, charge=0, drift=[30, 0, 0]}",
                        "species.s={weight=1e-4, mean_density=0, charge=0, mass=4}",
                        "walls.x_high.emit=[{from='e', species='s', yield=0.4, temperature=1}]")
    history, born = read_history(out), particles(out, 1, "s")
    assert history["e_number"][1] == 0 and abs(history["s_created"][1] / (0.4 * 6) - 1) < 4 * 0.4 / 1.2 / 20000**0.5
    assert_follows(-born["momentum/x"] / 4, lambda v: 1 - np.exp(-2 * v**2))
    assert_follows(born["momentum/z"] / 4, normal(0.5))
    assert_follows((born["position/x"] - 3) / (born["momentum/x"] / 4), lambda flight: flight / 0.1)
    assert_balanced(history, "s", 1e-4)


@pytest.mark.parametrize("changes, cause", [
    (walls("particles='thermal'"), "a thermal wall needs a 'temperature'"),
    (walls("particles={ions='reflect'}"), "particles.ions: unknown key"),
    (walls("particles='reflect', emit=[{from='e', species='e', yield=1}]"), "does not absorb these"),
    (walls("emit=[{from='e', species='f', yield=1}]"), "there is no species 'f'"),
    ([*walls("emit=[{from='e', species='f', yield=1}]"), "species.f.particles=0"], "needs a 'weight'"),
])
def test_a_wall_that_makes_no_sense_is_refused(sparsepic, changes, cause):
    assert cause in sparsepic("check", "small.toml", *settings(changes), status=2).stderr


def test_a_particle_that_is_absorbed_between_two_bounces_releases_others_where_it_struck(sparsepic):
    """It passes x = 3 and comes back to x = 2, where it meets y = 2. The whole step would take it past x = 0."""
    change = sparsepic.particle_file(x=[2], y=[1], vx=[60], vy=[30], weight=[1])
    out = sparsepic.run(sparsepic.small, change, *NEUTRAL, *walls("particles='reflect'", "x"), "walls.y_low={}",
                        "walls.y_high={emit=[{from='e', species='s', yield=1}]}",
                        "species.s={weight=1, mean_density=0, charge=0}")
    assert np.allclose(particles(out, 4, "s")["position/x"], [2], rtol=1e-12)
