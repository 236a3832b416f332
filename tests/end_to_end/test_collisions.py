"""Collisions with a gas, against theory and Reid's ramp gas."""
import numpy as np
import pytest
from devices import assert_balanced, assert_follows, particles, walls
from driver import read_history, results, settings

Q, M_E, AMU, K_B = 1.602176634e-19, 9.1093837015e-31, 1.66053906660e-27, 1.380649e-23
COUNT = 20000
SWARM = f"""
units.system = "si"
domain.length = [1]
mesh.level = 1
time = {{ dt = 1e-9, steps = 1 }}
systems.solve = "none"
output.particles_every = 100000
gases.G = {{ density = 1e20, kelvin = 0, mass = "4*amu" }}
species.e = {{ weight = 1, mean_density = {COUNT} }}
species.i = {{ weight = 1, mean_density = 0, charge = 1, mass = "4*amu" }}
"""
BOTH = pytest.mark.parametrize("system", ["null", "plain"])


@pytest.fixture
def swarm(sparsepic):
    path = sparsepic.folder / "swarm.toml"
    path.write_text(SWARM)
    return path


def speed(energy, mass=M_E, gas=4 * AMU):
    """Of a projectile with this many eV in the centre-of-mass frame."""
    return np.sqrt(2 * energy * Q * (1 / mass + 1 / gas))


def velocities(out, step, species="e", mass=M_E):
    end = particles(out, step, species)
    return np.array([end[f"momentum/{axis}"] for axis in "xyz"]) / mass


def assert_count(found, trials, chance):
    assert abs(found - trials * chance) < 4 * np.sqrt(trials * chance * (1 - chance))


@BOTH
@pytest.mark.parametrize("kind, loss", [("elastic", 0), ("backscatter", 0), ("excitation", 3)])
def test_a_collision_keeps_the_centre_of_mass_and_loses_its_threshold(sparsepic, swarm, system, kind, loss):
    mass, threshold = 2 * AMU, f", threshold={loss}" if loss else ""
    start = speed(10, mass)
    out = sparsepic.run(swarm, f"species.e.mass={mass}", f"species.e.drift=[{start}, 0, 0]", "time.dt=1e-6",
                        f"collisions.e.processes=[{{kind='{kind}', cross_section=1e-19{threshold}}}]",
                        f"systems.collide={system}")
    after, history = velocities(out, 1, mass=mass), read_history(out)
    hit = ~np.isclose(after[0], start, rtol=1e-13)
    assert hit.sum() == history[f"e_G_{kind}"][1]
    assert_count(hit.sum(), COUNT, 1 - np.exp(-1e20 * 1e-19 * start * 1e-6))
    relative = (after[:, hit] - [[start / 3], [0], [0]]) * 3 / 2
    assert np.allclose(np.linalg.norm(relative, axis=0), speed(10 - loss, mass), rtol=1e-12)
    for component in relative / speed(10 - loss, mass) if kind != "backscatter" else []:
        assert_follows(component, lambda cosine: (cosine + 1) / 2)
    assert kind != "backscatter" or np.allclose(relative[0], -start, rtol=1e-12)
    assert np.isclose(history["e_energy_gas"][1], -np.diff(history["kinetic_energy"])[0], rtol=1e-9)


@pytest.mark.parametrize("sharing", ["'equal'", 8])
def test_ionization_shares_what_is_left_and_adds_no_charge(sparsepic, swarm, sharing):
    process = f"{{kind='ionization', threshold=20, cross_section=1e-18, sharing={sharing}}}"
    out = sparsepic.run(swarm, f"species.e.drift=[0, {speed(100)}, 0]", "gases.G.kelvin=1e-3",
                        f"collisions.e={{ions='i', processes=[{process}]}}")
    history, share = read_history(out), 4 * AMU / (4 * AMU + M_E)
    relative = (velocities(out, 1) - [[0], [speed(100) * (1 - share)], [0]]) / share
    energy = (relative**2).sum(axis=0) / speed(1)**2
    parents, children = energy[:COUNT][energy[:COUNT] < 99], energy[COUNT:]
    assert len(parents) == len(children) == history["i_created"][1] == history["e_G_ionization"][1] > 5000
    assert np.allclose(np.sort(parents), np.sort(80 - children), rtol=0, atol=1e-3)
    if sharing == 8:
        assert_follows(children, lambda e: np.arctan(e / 8) / np.arctan(5))
    else:
        assert np.allclose(children, 40, rtol=1e-5)
    assert np.array_equal(particles(out, 1)["position/x"][COUNT:], particles(out, 1, "i")["position/x"])
    assert abs(np.var(velocities(out, 1, "i", 4 * AMU)) / (K_B * 1e-3 / 4 / AMU) - 1) < 0.04
    assert np.isclose(history["charge"][1], history["charge"][0], rtol=1e-12)


def test_attachment_removes_electrons_and_products_keep_their_mean_number(sparsepic, swarm):
    history = sparsepic.history(
        swarm, f"species.e.drift=[{speed(1)}, 0, 0]", "time.steps=5",
        "species.n={weight=2.5, mean_density=0, charge=-1, mass='4*amu'}",
        "collisions.e={negative_ions='n', processes=[{kind='attachment', cross_section=1e-18}]}")
    assert_count(history["e_attached"][-1], COUNT, 1 - np.exp(-1e20 * 1e-18 * speed(1) * 5e-9))
    assert_count(history["n_particles"][-1], history["e_attached"][-1], 1 / 2.5)
    assert_balanced(history, "e", 1)


@BOTH
def test_the_rate_does_not_depend_on_the_bound(sparsepic, swarm, system):
    """Every 100th particle is so fast that it sets the bound of all the others."""
    fast = np.arange(COUNT) % 100 == 0
    vx = np.where(fast, speed(1e4), speed(1))
    process = "{kind='elastic', cross_section='1e-18*(1 + energy)/(1 + energy/2)/8'}"
    out = sparsepic.run(swarm, sparsepic.particle_file(x=np.full(COUNT, 0.5), vx=vx), f"systems.collide={system}",
                        f"collisions.e.processes=[{process}]")
    hit = velocities(out, 1)[1] != 0
    for group, energy in [(fast, 1e4), (~fast, 1)]:
        area = 1e-18 * (1 + energy) / (1 + energy / 2) / 8
        assert_count(hit[group].sum(), group.sum(), 1 - np.exp(-1e20 * area * speed(energy) * 1e-9))


@BOTH
def test_several_gases_add_up_and_a_density_may_vary_in_space(sparsepic, swarm, system):
    process = "processes=[{kind='elastic', cross_section=1e-18}]"
    out = sparsepic.run(swarm, f"species.e.drift=[0, {speed(1)}, 0]", f"systems.collide={system}",
                        "gases.H={density='9e20*(x > 0.75)', kelvin=0, mass='4*amu'}",
                        f"collisions.e={{gas='G', {process}}}", f"collisions.more={{species='e', gas='H', {process}}}")
    hit, dense = velocities(out, 1)[0] != 0, particles(out, 0)["position/x"] > 0.75
    per_step = 1e20 * 1e-18 * speed(1) * 1e-9
    assert_count(hit[~dense].sum(), (~dense).sum(), 1 - np.exp(-per_step))
    assert_count(hit[dense].sum(), dense.sum(), 1 - np.exp(-10 * per_step))
    assert_count(read_history(out)["e_H_elastic"][1], hit[dense].sum(), 0.9)


@pytest.mark.parametrize("kind, every", [("elastic", 1), ("backscatter", 4)])
def test_ions_relax_to_the_temperature_of_the_gas(sparsepic, swarm, kind, every):
    out = sparsepic.run(swarm, "species.e.mean_density=0", "gases.G.kelvin=300", f"time.dt={4e-7 / every}",
                        f"species.i={{weight=1, mean_density={COUNT}, charge=1, mass='4*amu', temperature=0.2}}",
                        f"species.i.every={every}", f"time.steps={1000 * every}", "output.history_every=0",
                        f"collisions.i.processes=[{{kind='{kind}', cross_section=3e-19}}]")
    assert abs(np.var(velocities(out, 1000 * every, "i", 4 * AMU)) / (K_B * 300 / 4 / AMU) - 1) < 0.025


def test_reids_ramp_gas(sparsepic, swarm):
    """At 12 Td the mean energy is 0.269 eV and the drift 6.84e4 m/s (White et al. 1997)."""
    ramp = "{kind='excitation', threshold=0.2, cross_section='1e-19*(energy - 0.2)'}"
    history = sparsepic.history(
        swarm, "species.e.mean_density=4096", "species.e.temperature=0.18", "external.electric=[-1.2, 0, 0]",
        f"collisions.e.processes=[{{kind='elastic', cross_section=6e-20}}, {ramp}]", "time={dt=2.5e-9, steps=40000}",
        "output.history_every=40")[200:]
    assert abs(history["kinetic_energy"].mean() / 4096 / Q / 0.269 - 1) < 0.015
    assert abs(history["momentum_x"].mean() / 4096 / M_E / 6.84e4 - 1) < 0.015


DISCHARGE = ["domain.length=[0.02]", "mesh.level=5", "systems.solve=fd", "time={dt=2e-11, steps=30}",
             "gases.G={pressure=30, kelvin=300}", "species.e={weight=1e7, mean_density=2e13, temperature=20}",
             "species.i={positions='e', charge=1, mass='39.948*amu', temperature=0.1, every=4}",
             "collisions.e={builtin='argon', ions='i'}", "collisions.i.builtin=argon", *walls(axes="x"),
             "walls.x_low.potential='100*sin(1e9*t)'", "output.checkpoint_every=10"]


@BOTH
def test_a_discharge_repeats_on_any_threads_and_after_a_resume(sparsepic, swarm, system):
    scene = [*DISCHARGE, f"systems.collide={system}", "output.particles_every=0"]
    whole = sparsepic.run(swarm, *scene, options=["--threads", 1])
    out = sparsepic.run(swarm, *scene, "time.steps=15", options=["--threads", 3])
    sparsepic("run", swarm, "--out", out, "--resume", *settings(scene))
    assert results(out) == results(whole)
    history = read_history(whole)
    assert history["i_created"][-1] == history["e_G_ionization"][-1] > 0
    for species in "ei":
        assert_balanced(history, species, 1e7)


def test_check_lists_each_process_and_a_run_warns_of_frequent_collisions_once(sparsepic, swarm):
    scene = [f"species.e.drift=[{speed(1)}, 0, 0]", "time.steps=5",
             "collisions.e.processes=[{kind='elastic', cross_section=5e-18}]"]
    listing = sparsepic("check", swarm, *settings(scene)).stdout
    assert "e G_elastic: from" in listing and f"{500 * speed(1000):.3g} per second" in listing
    assert "mean free path of e in the densest gas is 0.002, " in listing
    message = sparsepic("run", swarm, "--quiet", *settings(scene)).stderr
    assert message.count("collision rate above 0.1 per step") == 1 and "divide time.dt by 4" in message
    assert "collision rate" not in sparsepic("run", swarm, "--overwrite", *settings([*scene, "time.dt=2.5e-10"])).stderr


def test_a_resume_refuses_other_cross_sections(sparsepic, swarm):
    table = sparsepic.folder / "elastic.csv"
    table.write_text("0,1e-19\n10,1e-19\n")
    scene = ["collisions.e.processes=[{kind='elastic', file='elastic.csv'}]", "output.checkpoint_every=1"]
    resume = ["run", swarm, "--out", sparsepic.run(swarm, *scene), "--resume", *settings(scene), "--set"]
    table.write_text("0;1.0E-19\r\n10;1.0E-19\r\n")
    sparsepic(*resume, "time.steps=2")
    table.write_text("0,2e-19\n10,1e-19\n")
    assert "other numbers" in sparsepic(*resume, "time.steps=3", status=2).stderr


@pytest.mark.parametrize("changes, warning", [
    (["gases.G.density=1e25", "species.e.temperature=2", "collisions.e={builtin='argon', ions='i'}"], "but can do so"),
    (["gases={Xe={density=1, kelvin=0}}", "collisions.e={builtin='argon', ions='i'}"], "argon's cross sections to"),
    (["species.e.temperature=116000"], "not in kelvin"), (["species.e.every=5"], "pushed once at most"),
    (["sources.s={species='e', rate=1}"], "makes no macro-particle"),
])
def test_check_warns_of_a_newcomers_slips(sparsepic, swarm, changes, warning):
    assert warning in sparsepic("check", swarm, *settings(changes)).stderr
