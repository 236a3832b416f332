"""Spots, shells, slits and pulses in formulas, which samples alone would miss. Every total is an exact integral."""
import math

import numpy as np
import pytest
from devices import assert_follows, particles, walls
from driver import read_history, settings

CENTRE = (0.513, 0.33, 0.71)
SQUARES = ["(x-0.513)^2", "(y-0.33)^2", "(z-0.71)^2"]


def unit_box(dimension, steps):
    """Particles stand still, and a rate that integrates to 1 makes one of them in each step."""
    return [f"domain.length={[1] * dimension}", "mesh.level=2", "systems.solve=none", f"time={{dt=0.1, steps={steps}}}",
            "species.e={weight=0.1, mean_density=0, charge=0}", f"output.particles_every={max(steps, 1)}"]


def radius(dimension):
    return f"sqrt({'+'.join(SQUARES[:dimension])})"


def distance(found, dimension):
    return np.sqrt(sum((found[f"position/{axis}"] - centre)**2 for axis, centre in zip("xyz"[:dimension], CENTRE)))


def assert_share(inside, share):
    assert abs(inside.mean() - share) <= 4 * math.sqrt(share * (1 - share) / len(inside))


# Each has the dimension, a formula that integrates to 1, and a test that its particles pass.
SHAPES = {
    "slit": (1, "(abs(x-0.513) < 1e-8)/2e-8", lambda p: distance(p, 1) < 1.1e-8),
    "disc": (2, f"({radius(2)} < 1e-4)/(pi*1e-8)", lambda p: distance(p, 2) < 1.001e-4),
    "ring": (2, f"(0.3 < {radius(2)} < 0.3001)/(pi*(0.3001^2 - 0.3^2))", lambda p: abs(distance(p, 2) - 0.3) < 1.1e-4),
    "gaussian": (3, f"exp(-({'+'.join(SQUARES)})/1e-8)/(pi*1e-8)^1.5", lambda p: distance(p, 3) < 5e-4),
    "sheet": (3, "if(abs(y-0.5) < 1e-6, x/1e-6, 0)", lambda p: abs(p["position/y"] - 0.5) < 1.1e-6),
    "shell": (3, f"(abs({radius(3)} - 0.02) < 1e-4)/(4/3*pi*(0.0201^3 - 0.0199^3))",
              lambda p: abs(distance(p, 3) - 0.02) < 1.1e-4),
}


@pytest.mark.parametrize("gate", ["", "*(t >= 0)"], ids=["steady", "gated"])
@pytest.mark.parametrize("shape, background", [*((name, 1) for name in SHAPES), ("disc", 0)])
def test_a_small_feature_of_a_source_gets_its_births(sparsepic, shape, background, gate):
    dimension, formula, is_inside = SHAPES[shape]
    source = f"sources.s={{species='e', rate='200*({formula}){gate} + 200*{background}'}}"
    result = sparsepic("run", "small.toml", "--out", "out", *settings([*unit_box(dimension, 10), source]))
    found = particles(sparsepic.folder / "out", 10)
    assert "sources.s.rate" not in result.stderr
    assert abs(len(found["id"]) / (2000 * (1 + background)) - 1) < 0.03
    assert_share(is_inside(found), 1 / (1 + background))


@pytest.mark.parametrize("surface", ["wall='x_low'", "plane={at=0.5, towards='+x'}"])
@pytest.mark.parametrize("per_step, gate, share", [(10, "t % 5 < 1", 0.2), (0.3, "t >= 0", 1)])
def test_a_pulsed_spot_on_a_surface(sparsepic, surface, per_step, gate, share):
    flux = f"{per_step}*(hypot(y-0.5, z-0.5) < 0.01)/(pi*1e-4)*({gate})"
    history = sparsepic.history(sparsepic.small, *unit_box(3, 500), *walls(axes="x"),
                                f"sources.s={{species='e', {surface}, flux='{flux}', drift=[0.001, 0, 0]}}")
    assert abs(history["e_particles"][-1] / (500 * per_step * share) - 1) < 0.03


def gaussian_pulse(width):
    return (f"exp(-((t - 0.93)/{width})^2)/({width}*sqrt(pi))",
            lambda t: (1 + np.vectorize(math.erf)((t - 0.93) / width)) / 2)


@pytest.mark.parametrize("shape", ["1", "2*x", "(abs(x - 0.3) < 1e-5)/2e-5"])
@pytest.mark.parametrize("pulse, integral", [
    ("(0.71 < t < 0.71 + 1e-7)/1e-7", lambda t: t > 0.71),
    ("(t % 0.1 < 0.01)*5", lambda t: t / 2),
    ("(abs(t % 0.1 - 0.05) < 0.01)*2.5", lambda t: t / 2),
    ("0.4 + 0.2*(t > 0.333)", lambda t: 0.4 * t + 0.2 * np.maximum(t - 0.333, 0)),
    ("0.5 + 0.05*cos(20*pi*t)", lambda t: t / 2),
    ("exp(-1e4*(t - 0.93)*(t - 0.93))*100/sqrt(pi)", gaussian_pulse(0.01)[1]),
    gaussian_pulse(1e-5), gaussian_pulse(0.1),
])
def test_a_step_makes_the_integral_of_a_pulse(sparsepic, shape, pulse, integral):
    history = sparsepic.history(sparsepic.small, *unit_box(1, 20),
                                f"sources.s={{species='e', rate='500*({shape})*({pulse})'}}")
    assert np.abs(history["e_particles"] - 5000 * integral(history["time"])).max() < 15


@pytest.mark.parametrize("rate, value", [
    ("t^2", lambda t: t**2), ("t*exp(-t)", lambda t: t * np.exp(-t)), ("t/(t + 0.5)", lambda t: t / (t + 0.5)),
    ("max(0, sin(3*t))", lambda t: np.maximum(0, np.sin(3 * t))), ("t % 1 < 0.3", lambda t: t % 1 < 0.3),
    ("exp(-((t - 2)/0.4)^2)", lambda t: np.exp(-((t - 2) / 0.4)**2)),
])
def test_a_rate_that_the_steps_resolve_is_taken_at_their_middles(sparsepic, rate, value):
    history = sparsepic.history(sparsepic.small, *unit_box(1, 40), f"sources.s={{species='e', rate='3000*({rate})'}}")
    short = np.cumsum(3000 * value(history["time"][1:] - 0.05)) - history["e_particles"][1:]
    assert np.all((short > -1e-6) & (short < 1 + 1e-6))


def test_a_short_pulse_in_a_spot_shows_on_a_far_stronger_background(sparsepic):
    rate = "2e4 + 10*(abs(x - 0.3) < 1e-7)/2e-7*(0.01 < t < 0.02)*10"
    found = particles(sparsepic.run(sparsepic.small, *unit_box(1, 1), f"sources.s={{species='e', rate='{rate}'}}"), 1)
    assert abs(np.sum(np.abs(found["position/x"] - 0.3) < 1e-7) - 10) <= 3


def test_births_follow_a_spot_that_crosses_many_of_its_widths_in_a_step(sparsepic):
    rate = "300*(hypot(x - 0.1 - 0.8*t, y - 0.33) < 2e-3)/(pi*4e-6)"
    found = particles(sparsepic.run(sparsepic.small, *unit_box(2, 10), f"sources.s={{species='e', rate='{rate}'}}"), 10)
    assert abs(len(found["id"]) / 3000 - 1) < 0.02 and np.abs(found["position/y"] - 0.33).max() < 2e-3
    assert_follows(found["position/x"], lambda x: (x - 0.1) / 0.8)


def test_fine_sources_repeat_on_other_threads_and_when_a_run_is_extended(sparsepic):
    source = f"sources.s={{species='e', rate='3 + 9*{SHAPES['disc'][1]}*(t % 0.7 < 0.23)'}}"
    scene = [*unit_box(2, 20), source, "species.e.temperature=0", "sources.s.drift=['x', 'y', 0]"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    for steps in 8, 20:
        sparsepic("run", "small.toml", "--out", "out", "--resume", "--threads", 2,
                  *settings([*scene, f"time.steps={steps}"]))
    assert np.array_equal(particles(whole, 20)["position/x"], particles(sparsepic.folder / "out", 20)["position/x"])


@pytest.mark.parametrize("loading", ["random", "quiet"])
def test_a_species_starts_with_each_of_its_spots(sparsepic, loading):
    density = f"1 + 2*{SHAPES['gaussian'][1]} + (hypot(x-0.9, y-0.1, z-0.2) < 1e-3)/(4/3*pi*1e-9)"
    out = sparsepic.run(sparsepic.small, *unit_box(3, 0),
                        f"species.e={{particles=20000, loading='{loading}', number_density='{density}'}}")
    found = particles(out, 0)
    assert -read_history(out)["charge"][0] == pytest.approx(4, rel=2e-3)
    assert_share(distance(found, 3) < 5e-4, 1 / 2)
    assert_share(np.hypot(found["position/x"] - 0.9, found["position/y"] - 0.1) < 1e-3, 1 / 4)


@pytest.mark.parametrize("amount, scale", [("density", 1), ("pressure", 1.380649e-23 * 300)])
def test_null_collisions_see_a_spot_of_gas(sparsepic, amount, scale):
    out = sparsepic.run(
        sparsepic.small, *unit_box(3, 20), "units.system=si", "time.dt=1e-11",
        f"species.e={{particles=4000, number_density='{radius(3)} < 1e-4', drift=[1e6, 0, 0]}}",
        f"gases.g={{{amount}='{scale}*(1e16 + 1e22*({radius(3)} < 1e-3))', kelvin=300, mass='4*amu'}}",
        "collisions.e.processes=[{kind='elastic', cross_section=1e-19}]")
    end = read_history(out)[-1]
    expected = 20 * (1 - math.exp(-1e22 * 1e-19 * 1e6 * 1e-11))
    assert abs(end["e_g_elastic"] / end["e_number"] - expected) < 4 * math.sqrt(expected / 4000)


GAS = ["units.system=si", "time.dt=1e-11", "collisions.e.processes=[{kind='elastic', cross_section=1e-19}]",
       "gases.g={density=1e18, kelvin=300, mass='4*amu'}"]
SOURCE = "sources.s={species='e', rate=1}"


@pytest.mark.parametrize("changes, key", [
    ([SOURCE], "sources.s.rate"), (GAS, "gases.g.density"),
    (["species.i={weight=1, charge=1}"], "species.i.number_density"),
])
def test_a_scan_of_a_strength_may_include_zero(sparsepic, changes, key):
    scene = [*changes, "constants.S=0", f"{key}='S*sin(x)*exp(y)'"]
    assert key not in sparsepic("run", "small.toml", "--out", "out", *settings(scene)).stderr
    assert np.all(read_history(sparsepic.folder / "out")["particles"] == 1000)


@pytest.mark.parametrize("changes, key, formula, words", [
    ([SOURCE], "sources.s.rate", "x > 9", "makes no macro-particle"),
    ([SOURCE], "sources.s.rate", "sin(x)/x", "no upper bound"),
    ([SOURCE], "sources.s.rate", "t/sqrt(x)", "no upper bound"),
    ([SOURCE], "sources.s.rate", "1 + 1e11*(abs(hypot(x - 1, y - 1) - 0.7) < 1e-11)", "too thin"),
    ([SOURCE], "sources.s.rate", "1 + t*1e11*(abs(hypot(x - 1, y - 1) - 0.7) < 1e-11)", "too thin"),
    (GAS, "gases.g.density", "1e18*(x > 9)", "is zero throughout"),
    (GAS, "gases.g.density", "1e18/sqrt(x)", "no upper bound"),
    ([], "species.e.density", "sin(x)/x", "no upper bound"),
    (["species.e={layout={lattice=[2, 2]}}"], "species.e.density", "1 + 1e6*(abs(x - 1.1) < 1e-6)", "the layout"),
])
def test_what_cannot_be_resolved_gets_a_warning_with_its_key(sparsepic, changes, key, formula, words):
    message = sparsepic("check", "small.toml", *settings([*changes, f"{key}='{formula}'"])).stderr
    assert any(key in line and words in line for line in message.splitlines()), message


@pytest.mark.parametrize("gate", ["", "*(t >= 0)"])
def test_a_small_negative_spot_is_refused(sparsepic, gate):
    source = f"sources.s={{species='e', rate='1 - 1e9*({radius(2)} < 1e-4){gate} + 1e9*(abs(x - 2) < 1e-9)'}}"
    assert "is negative" in sparsepic("check", "small.toml", "--set", source, status=2).stderr
