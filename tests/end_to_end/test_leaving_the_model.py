"""Runs that the model does not describe say so."""
import json
import re
import resource

import numpy as np
import pytest
from devices import walls
from driver import read_history, settings

GAP = ["units.system=si", "domain.length=[0.01]", "time={dt=1e-13, steps=500}", *walls("", "x"),
       "species.e={particles=100, number_density='1e9*(x < 1e-4)'}"]
THERMAL = ["domain.length=[24, 24]", "mesh={level=4, method='full', field='slope'}", "time={dt=0.3, end=1500}",
           "species.e={particles=5000, temperature=1}", "output.history_every=50"]


def run(sparsepic, *changes, **options):
    return sparsepic("run", "small.toml", "--overwrite", "--quiet", *settings(changes), **options).stderr


@pytest.mark.parametrize("changes, ranks", [
    ([*GAP, "walls.x_high.potential=1e6"], 1),
    ([*GAP, "walls.x_high.potential=1e6", "species.e.every=3", "output.history_every=0"], 2),
    ([*GAP, "species.e.drift=[0, 0, 6e7]", "time.steps=1"], 1),
    (["units={density=1e18, temperature=5000}"], 1),
])
def test_speeds_near_that_of_light_draw_one_warning(sparsepic, changes, ranks):
    assert run(sparsepic, *changes, ranks=ranks).count("not relativistic") == 1


def test_four_kilovolts_draw_none(sparsepic):
    assert "relativistic" not in run(sparsepic, *GAP, "walls.x_high.potential=4000", "time.dt=2e-12")


@pytest.mark.parametrize("changes", [
    [*GAP, "walls.x_high.potential=1e200"],
    [*GAP, "walls.x_high.potential=1e200", "output.history_every=0"],
    ["external.electric=[0, 0, 1e200]"],
    ["external.electric=[0, 0, 1e200]", "output={history_every=0, profiles_every=2}"],
])
def test_a_result_that_overflows_ends_the_run_and_is_not_written(sparsepic, changes):
    assert "no longer finite" in run(sparsepic, *changes, status=1)
    assert not any(re.search("inf|nan", path.read_text()) for path in sparsepic.folder.rglob("*.csv"))


def within_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


@pytest.mark.parametrize("maker", [
    ["walls.x_high.emit=[{from='e', species='n', yield=1}]"],
    ["gases.g={density=1e20, kelvin=300, mass='4*amu'}",
     "collisions.e={ions='n', processes=[{kind='ionization', threshold=1, cross_section=1e-19}]}"],
])
def test_products_that_are_far_too_light_are_named_before_the_run(sparsepic, maker):
    def check(weight, status):
        changes = [*GAP, *maker, "species.e={weight=1e9, mean_density=1e13}",
                   f"species.n={{mean_density=0, weight={weight}, charge=1, mass='4*amu'}}"]
        return sparsepic("check", "small.toml", "--threads", 1, *settings(changes), status=status,
                         preexec_fn=within_a_gigabyte).stderr

    assert "raise the 'weight' of 'n'" in check(1, 2)
    assert "raise the 'weight' of 'n'" in check(1e5, 0)
    assert "'weight'" not in check(1e7, 0)


def test_a_burst_of_births_that_outgrows_the_memory_names_its_species(sparsepic):
    changes = [*walls("", "x"), "species.e={particles=100000, drift=[100, 0, 0]}",
               "species.n={mean_density=0, weight=6e-5}", "walls.x_high.emit=[{from='e', species='n', yield=500}]"]
    message = sparsepic("run", "small.toml", "--threads", 1, *settings(changes), status=1,
                        preexec_fn=within_a_gigabyte).stderr
    assert "particles of 'n' are created at once" in message and "'weight'" in message


def test_a_growing_plasma_stops_with_a_checkpoint_before_its_means_outgrow_the_memory(sparsepic):
    """The particles alone would take 400 MB, and the mean at the last step more than as much again."""
    changes = ["species.e={weight=6e-6, mean_density=0}", "sources.s={species='e', rate=2.4}", "time.steps=34",
               "systems={solve='none', sort='none'}", "output={profiles_every=34, history_every=0}"]
    message = sparsepic("run", "small.toml", "--threads", 1, *settings(changes), status=1,
                        preexec_fn=within_a_gigabyte).stderr
    assert "stopped with a checkpoint" in message


@pytest.mark.parametrize("changes", [
    ["mesh.level=10"], ["domain.length=[9]", "mesh.level=17"], ["species.e.particles=1e6"],
    ["domain.length=[3, 2, 2]", "mesh.level=6", *walls("", "xyz")],
])
def test_the_estimate_of_memory_holds_with_means(sparsepic, changes):
    changes = [*changes, "output.profiles_every=4"]
    said = sparsepic("check", "small.toml", "--threads", 1, *settings(changes)).stdout
    out = sparsepic.run(sparsepic.small, *changes, options=["--threads", 1])
    peak = json.loads((out / "summary.json").read_text())["peak_memory_bytes"]
    assert 0.88 < 1e6 * float(re.search(r"memory: about ([\d.]+) MB", said)[1]) / peak < 1.25


@pytest.mark.parametrize("changes", [[], ["mesh={level=5, method='hsg', min_level=1}", "domain.length=[32, 32]"]])
def test_the_slope_of_degree_one_warns_of_about_the_heat_that_it_gives(sparsepic, changes):
    foretold = float(re.search(r"roughly (\d+)% .* mesh.degree = 2", run(sparsepic, *THERMAL, *changes))[1]) / 100
    energy = read_history(sparsepic.folder / "out/small")["total_energy"]
    assert 0.5 < foretold / (energy[-1] / energy[0] - 1) < 2


@pytest.mark.parametrize("change", ["mesh.degree=2", "mesh.field=nodes", "time.end=50"])
def test_other_fields_and_short_runs_do_not(sparsepic, change):
    assert "heats" not in sparsepic("check", "small.toml", *settings([*THERMAL, change])).stderr


def test_a_plasma_that_a_source_builds_up_is_warned_of_as_it_grows(sparsepic):
    changes = [*THERMAL, "species.e={weight=0.5, mean_density=0}", "time.end=600",
               "sources.s={species='e', rate='0.1*(t < 10)', temperature=1}"]
    message = run(sparsepic, *changes)
    assert message.count("mesh.degree = 2") == 1 and "by step 512" in message
    assert np.isclose(read_history(sparsepic.folder / "out/small")["e_number"][-1], 576, rtol=0.02)
