"""Particles that are born."""
import json
import math
import resource

import numpy as np
import pytest
from devices import assert_balanced, assert_follows, particles, walls
from driver import read_history, settings

EMPTY = ["species.e={weight=1e-3, mean_density=0, charge=0}", "output.particles_every=1000"]


@pytest.mark.parametrize("rate, total", [("0.0037", lambda t: 0.0037 * t), ("2*t", lambda t: t**2),
                                         ("x*y/1.5", lambda t: t)])
def test_the_fraction_left_over_is_carried(sparsepic, rate, total):
    history = sparsepic.history(sparsepic.small, *EMPTY, f"sources.s={{species='e', rate='{rate}'}}", "time.steps=20")
    short = 6 * total(history["time"]) / 1e-3 - history["e_particles"]
    assert np.all((short > -1e-6) & (short < 1 + 1e-6))
    assert_balanced(history, "e", 1e-3)


@pytest.mark.parametrize("rate, along_x", [
    ("8*x*(y > 1)", lambda x: (x / 3)**2),
    ("(y > 1)*(t < 0.2 ? 24*(x < 1) : 24*(x > 1))", lambda x: x / 3),
])
def test_births_follow_the_rate_in_space(sparsepic, rate, along_x):
    end = particles(sparsepic.run(sparsepic.small, *EMPTY, f"sources.s={{species='e', rate='{rate}'}}"), 4)
    assert abs(len(end["id"]) / 14400 - 1) < 0.02 and len(set(end["id"])) == len(end["id"])
    assert_follows(end["position/x"], along_x)
    assert_follows(end["position/y"], lambda y: y - 1)


@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
def test_the_charge_of_an_empty_start_is_deposited_as_it_grows_and_pairs_add_none(sparsepic, method):
    scene = [f"mesh.method={method}", "species.e={weight=1e-3, mean_density=0}", "time.steps=8"]
    history = sparsepic.history(sparsepic.small, *scene, "sources.s={species='e', rate='1e-3*exp(10*t)'}")
    assert history["e_particles"][-1] > 1000
    assert np.allclose(history["charge"], -history["e_number"], rtol=1e-12, atol=0)
    pairs = sparsepic.history(sparsepic.small, *scene, "species.i={weight=1e-3, mean_density=0, charge=1}",
                              "sources.s={species=['e', 'i'], rate='x'}")
    assert pairs["particles"][-1] > 10000 and np.all(np.abs(pairs["field_energy"]) < 1e-25)


@pytest.mark.parametrize("drift", [-2.5, -0.5, 0, 0.7, 5])
def test_a_wall_source_draws_from_the_flux_of_a_drifting_maxwellian(sparsepic, drift):
    source = f"sources.s={{species='e', wall='y_high', flux='50*x', temperature=4, drift=[1, {-2 * drift}, 0]}}"
    end = particles(sparsepic.run(sparsepic.small, *EMPTY, *walls(axes="y"), source, "time.steps=1"), 1)
    speeds = np.linspace(0, 30, 30001)
    cumulative = np.cumsum(speeds * np.exp(-(speeds / 2 - drift)**2 / 2))
    assert len(end["id"]) in (22499, 22500)
    assert_follows(-end["momentum/y"], lambda v: np.interp(v, speeds, cumulative / cumulative[-1]))
    flight = (end["position/y"] - 2) / end["momentum/y"]
    assert_follows(flight, lambda t: t / 0.1)
    assert_follows((end["position/x"] - flight * end["momentum/x"]) % 3, lambda x: (x / 3)**2)
    assert abs(end["momentum/x"].mean() - 1) < 4 * 2 / 150


@pytest.mark.parametrize("source, cause", [
    ("rate=-1", "sources.s.rate: must not be negative"), ("rate='1/0'", "sources.s.rate: must be finite"),
    ("rate='x - 1'", "negative"), ("rate='sqrt(x - 1)'", "not finite"), ("rate='0.2 - t'", "is negative"),
    ("rate='sqrt(x - 10*t)'", "not finite"), ("flux=1", "both 'wall' and 'flux'"),
    ("wall='x_low', flux=1", "no [walls.x_low]"), ("rate=1e20", "raise the species' weight"),
])
def test_a_source_that_makes_no_sense_is_refused(sparsepic, source, cause):
    message = sparsepic("check", "small.toml", "--set", f"sources.s={{species='e', {source}}}", status=2).stderr
    assert cause in message and "sources.s" in message


def test_species_born_together_need_one_weight(sparsepic):
    changes = ["species.i.particles=10", "sources.s={species=['e', 'i'], rate=1}"]
    assert "need the same weight" in sparsepic("check", "small.toml", *settings(changes), status=2).stderr


def test_a_population_that_outgrows_the_memory_stops_with_a_checkpoint(sparsepic):
    arguments = ["run", "small.toml", "--out", "out", "--resume", "--threads", 1,
                 *settings([EMPTY[0], "sources.s={species='e', rate=100}", "output.history_every=0"])]
    failed = sparsepic(*arguments, "--set", "time.steps=1000", status=1,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 * 10**8, 4 * 10**8)))
    assert "limited to 400 MB" in failed.stderr and "stopped with a checkpoint" in failed.stderr
    steps = json.loads((sparsepic.folder / "out/summary.json").read_text())["steps"]
    resumed = sparsepic(*arguments, "--set", f"time.steps={steps + 1}", "--set", "output.history_every=1")
    assert f"Resuming at step {steps}." in resumed.stderr
    assert abs(read_history(sparsepic.folder / "out")["particles"][-1] - 60000 * (steps + 1)) <= 1


@pytest.mark.parametrize("changes", [[], walls()], ids=["periodic", "walls"])
def test_a_plane_sends_a_beam_one_way(sparsepic, changes):
    source = "sources.s={species='e', plane={at=1.5, towards='-y'}, flux='2*x', drift=[0, -2, 0]}"
    end = particles(sparsepic.run(sparsepic.small, *EMPTY, source, *changes), 4)
    assert abs(len(end["id"]) - 9 * 0.4 / 1e-3) <= 1
    assert_follows(end["position/x"], lambda x: (x / 3)**2)
    assert_follows(end["position/y"], lambda y: (y - 0.7) / 0.8)


@pytest.mark.parametrize("surface, lowest", [("wall='x_low'", -1), ("plane={at=1.5, towards='+x'}", -np.inf)])
def test_gaussian_velocities_lose_only_those_that_point_out_through_a_wall(sparsepic, surface, lowest):
    def normal(v):
        return (1 + np.vectorize(math.erf)(v / np.sqrt(2))) / 2

    source = f"sources.s={{species='e', {surface}, flux=10, velocities='gaussian', temperature=0.25, drift=[0.5,0,0]}}"
    end = particles(sparsepic.run(sparsepic.small, *EMPTY, source, *walls(axes="x")), 4)
    kept = 1 - normal(lowest)
    assert abs(len(end["id"]) / 8000 - kept) < 0.015
    assert_follows(end["momentum/x"], lambda v: (normal((v - 0.5) / 0.5) - normal(lowest)) / kept)


@pytest.mark.parametrize("keys, message", [
    ("plane={at=4, towards='+x'}", "outside the domain"), ("plane={at=1, towards='+z'}", "plane.towards"),
    ("plane={at=1, towards='+x'}, drift=[-1, 0, 0]", "against the plane's direction"),
    ("plane={at=1, towards='+x'}, wall='x_low'", "both 'plane' and 'flux'"),
])
def test_a_bad_plane_is_named(sparsepic, keys, message):
    changes = settings([*EMPTY, f"sources.s={{species='e', flux=1, {keys}}}"])
    assert message in sparsepic("check", "small.toml", *changes, status=2).stderr
