"""Species that are pushed once in several steps."""
import json

import numpy as np
import pytest
from devices import assert_balanced, particles, walls
from driver import SCENES, coupling, read_history, results, settings
from test_open_runs import DEVICE, WEIGHT


@pytest.mark.parametrize("every", [2, 5])
def test_a_slow_species_moves_as_it_would_with_a_longer_step(sparsepic, every):
    scene = ["species.e={particles=100, thermal_speed=1, mean_density=1e-30}", "external.electric=['sin(x)', 1, 't']",
             "external.magnetic=[0, 0.5, 1]", "output.particles_every=1000"]
    slow = sparsepic.run(sparsepic.small, *scene, f"species.e.every={every}", f"time.steps={3 * every}")
    long = sparsepic.run(sparsepic.small, *scene, f"time.dt={0.1 * every}", "time.steps=3")
    for name in ["position/x", "position/y", "momentum/z"]:
        assert np.allclose(particles(slow, 3 * every)[name], particles(long, 3)[name], rtol=0, atol=1e-12)


@pytest.mark.parametrize("changes", [[], coupling("direct"), ["mesh.method=hsg"]])
def test_a_slow_species_feels_the_mean_of_a_fast_field(sparsepic, changes):
    """The walls' field is 1 + 50 cos(2 pi n / 4) at step n, so its mean over any four steps is 1."""
    scene = ["species.e={particles=64, mean_density=1e-30, every=4, mass=100, density='1 < x < 2'}", "walls.x_low={}",
             "walls.x_high.potential='-3*(1 + 50*cos(2*pi*t/0.4))'", "time.steps=12", "output.particles_every=4"]
    out = sparsepic.run(sparsepic.small, *scene, *changes)
    assert np.allclose(particles(out, 12)["momentum/x"] - particles(out, 4)["momentum/x"], -0.8, rtol=1e-9)


@pytest.mark.parametrize("magnetic", ["[0, 0, 0]", "[0, 0.5, 1]", "['y', 0, 'x']"])
def test_the_history_of_a_slow_species_is_that_of_a_longer_step(sparsepic, magnetic):
    scene = ["species.e={particles=100, thermal_speed=1, mean_density=1}", "external.electric=['sin(x)', 1, 2]",
             f"external.magnetic={magnetic}", "systems.solve=none"]
    slow = sparsepic.history(sparsepic.small, *scene, "species.e.every=4", "time.steps=12")[::4]
    long = sparsepic.history(sparsepic.small, *scene, "time.dt=0.4", "time.steps=3")
    for name in ["kinetic_energy", "momentum_x", "momentum_y", "momentum_z"]:
        assert np.allclose(slow[name], long[name], rtol=0, atol=1e-11), name


@pytest.mark.parametrize("average, last, ranks", [(1, 200, 1), (4, 213, 1), (30, 200, 2), (40, 200, 1), (50, 207, 1)])
def test_the_wall_spectrum_of_a_slow_species_gives_its_steady_flux(sparsepic, average, last, ranks):
    """The beam crosses the gap in 100 steps. Its particles arrive at random within a push, 20,000 at a time."""
    out = sparsepic.run(sparsepic.small, "domain.length=[10]", "systems.solve=none", *walls("", "x"),
                        "species.e={mean_density=0, weight=1, every=20}", f"time.steps={last}",
                        "sources.s={species='e', wall='x_high', flux=10000, drift=[-1, 0, 0]}",
                        f"output={{profiles_every=100, average={average}, history_every=0}}", ranks=ranks)
    spectrum = np.genfromtxt(out / f"spectra/e_{last:06}.csv", delimiter=",", names=True)
    assert np.isclose(np.trapz(spectrum["x_low"], spectrum["energy"]), 10000, rtol=0.01)


@pytest.mark.parametrize("average, ranks, chain", [(1, 1, "true"), (11, 2, "true"), (16, 1, "true"), (20, 1, "false")])
def test_the_creation_rate_of_a_slow_species_products_is_steady(sparsepic, average, ranks, chain):
    """A source makes 2,000 in each unit of time, and the beam's impacts 5,000 more."""
    out = sparsepic.run(sparsepic.small, "domain.length=[2]", f"systems={{solve='none', chain={chain}}}",
                        "species.e={mean_density=0, weight=1}", "species.i={mean_density=0, weight=0.2, every=8}",
                        "walls.x_low.emit=[{from='i', species='e', yield=0.5}]", "walls.x_high={}", "time.steps=50",
                        "sources.s={species='i', wall='x_high', flux=10000, drift=[-1, 0, 0]}",
                        "sources.v={species='e', rate=1000}", f"output={{profiles_every=50, average={average}}}",
                        ranks=ranks)
    profile = np.genfromtxt(out / "profiles/x_000050.csv", delimiter=",", names=True)
    assert np.isclose(np.trapz(profile["e_creation_rate"], profile["x"]), 7000, rtol=0.03)


def test_a_wall_sends_in_a_slow_species_for_the_span_of_each_push(sparsepic):
    history = sparsepic.history(sparsepic.small, *walls("", "x"), "systems.solve=none", "time.steps=12",
                                "species.e={mean_density=0, weight=1, every=4}",
                                "sources.s={species='e', wall='x_low', flux='1000*t'}")[::4]
    assert np.allclose(history["e_created"], 1000 * history["time"]**2, rtol=0, atol=1)


def test_a_source_need_not_hold_beyond_the_end_although_the_last_push_reaches_there(sparsepic):
    history = sparsepic.history(sparsepic.small, *walls("", "x"), "systems.solve=none", "time.steps=30",
                                "species.e={mean_density=0, weight=1, every=20}",
                                "sources.s={species='e', wall='x_low', flux='1000*(1 - t/3)'}")
    assert abs(history["e_created"][-1] - 3000) <= 1


def test_a_mean_that_needs_a_push_from_before_a_resume_says_that_it_lacks_it(sparsepic):
    scene = [*DEVICE, "species.i.every=8", "output={checkpoint_every=100}"]
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=5")
    changes = settings([*scene, "time.steps=7", "output.profiles_every=7"])
    assert "lack the impacts" in sparsepic("run", "small.toml", "--out", out, "--resume", *changes).stderr
    assert "lack the impacts" not in sparsepic("run", "small.toml", *changes).stderr


def test_a_window_without_a_push_has_the_births_from_before_a_change_of_grids(sparsepic):
    out = sparsepic.run(sparsepic.small, *walls("", "x"), "mesh={level=6, grids='auto'}", "time.steps=7",
                        "systems={solve='none', choose={use='estimate', every=1}}", "output.profiles_every=7",
                        "species.e={mean_density=0, weight=1, every=8}",
                        "sources.s={species='e', wall='x_low', flux='2e4*(1 + sin(4*pi*y))', drift=[1, 1, 0]}")
    assert 4 in [use["step"] for use in json.loads((out / "summary.json").read_text())["grids"]]
    profile = np.genfromtxt(out / "profiles/x_000007.csv", delimiter=",", names=True)
    assert np.isclose(np.trapz(profile["e_creation_rate"], profile["x"]), 2e4, rtol=1e-4)


def test_an_ion_acoustic_wave_keeps_its_period(sparsepic):
    scene = [SCENES / "ion-acoustic.toml", "species.electrons.particles=8192", "species.ions.particles=8192",
             "mesh.level=4", "time.steps=240"]
    usual, slow = (sparsepic.run(*scene, f"species.ions.every={every}", "output.particles_every=1000")
                   for every in [1, 4])
    start = particles(usual, 0, "ions")["momentum/x"]
    waves = [np.mean((end["momentum/x"] - start) * np.exp(2j * np.pi * end["position/x"] / end["position/x"].max()))
             for end in (particles(out, 240, "ions") for out in (usual, slow))]
    assert abs(waves[1] / waves[0] - 1) < 0.05


@pytest.mark.parametrize("changes", [[], ["mesh.method=full"], ["systems.chain=false", "species.e.every=2"]])
def test_threads_and_resumes_give_the_same_bytes_at_any_point_of_the_cycle(sparsepic, changes):
    scene = [*DEVICE, "species.i.every=3", "species.i.particles=30000", "output.history_every=2", *changes]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=4", "output.fields_every=0", "output.particles_every=0")
    for steps in [6, 8, 12]:
        sparsepic("run", "small.toml", "--out", out, "--resume", *settings([*scene, f"time.steps={steps}"]))
    assert all(value == results(whole)[name] for name, value in results(out).items() if "000008" not in name)
    history = read_history(whole)
    assert_balanced(history, "i", WEIGHT)
    assert np.allclose(history["charge"], history["i_number"] - history["e_number"], rtol=0, atol=1e-11)


def test_the_kept_charge_is_that_of_a_fresh_deposit_on_any_rank_count(sparsepic):
    scene = [*DEVICE, "species.i.every=3", "time.steps=6"]
    kept, fresh = (sparsepic.history(sparsepic.small, *scene, f"systems.p2m={p2m}") for p2m in ["vector", "scalar"])
    assert np.allclose(kept["field_energy"], fresh["field_energy"], rtol=1e-9)
    history = read_history(sparsepic.run(sparsepic.small, *scene, ranks=2))
    assert np.allclose(history["charge"], history["i_number"] - history["e_number"], rtol=0, atol=1e-11)


def test_a_growing_plasma_draws_each_warning_once(sparsepic):
    scene = ["domain.length=[10]", "mesh.level=3", "species.e={weight=0.2, mean_density=0}", "time.steps=1600",
             "species.i={weight=0.2, mean_density=0, charge=1, mass=1000}", "output.history_every=0",
             "sources.s={species=['e', 'i'], rate=0.4, temperature=0.01}"]
    message = sparsepic("run", "small.toml", "--quiet", *settings(scene)).stderr
    assert message.count("by step 1024, time.dt = 0.1 is too long") == message.count("too long") == 1
    assert message.count("Debye length") == 1 and "raise mesh.level" in message
