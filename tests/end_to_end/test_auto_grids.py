"""Grids that a run chooses from its particles, and advice on fixed ones."""
import re
import resource
import shutil
import sys

import numpy as np
import pytest
from devices import assert_balanced, particles
from driver import ROOT, SCENES, read_history, results, settings, snapshot_contents, snapshot_path, wall_fields
from test_open_runs import DEVICE, WEIGHT

sys.path.append(str(ROOT / "tests" / "benchmarks"))
from hindsight import DENSITIES, at_the_start, summary_of  # noqa: E402

# A flow shears stripes into ever shorter oblique waves.
SHEAR = [
    "domain.length=[1, 1]", "mesh.level=6", "time={dt=0.25, steps=12}", "mesh.grids=auto",
    "species.e={particles=40000, mean_density=1e-3, density='1 + 0.9*cos(8*pi*x)', drift=['sin(2*pi*y)/6', 0, 0]}",
    "systems.choose={use='estimate', every=2}", "output={checkpoint_every=1, fields_every=1, particles_every=1}",
]
# A beam crosses a device obliquely, while means are taken and the ions are pushed in every third step.
BEAM = [
    *DEVICE, "mesh.level=6", "mesh.grids=auto", "systems.choose={use='estimate', every=1}", "species.i.every=3",
    "sources.beam={species='e', wall='x_high', flux='60*(0.3 + t)*exp(-((y - 0.5)/0.1)^2)', drift=[-4, 3, 0]}",
    "output.profiles_every=4", "output.average=2",
]


def first_steps(out):
    return [use["step"] for use in summary_of(out)["grids"]]


def members(grids):
    return {level for grid in grids for level in np.ndindex(*np.add(grid, 1))}


@pytest.mark.parametrize("name, method, degree", [
    *((name, "sgct", 1) for name in DENSITIES), ("ring", "hsg", 1), ("sheaths", "hsg", 2), ("stripes", "sgct", 3),
    ("oblique wave in 3D", "hsg", 2),
])
def test_the_choice_is_about_as_good_as_the_best_min_level(sparsepic, name, method, degree):
    density = DENSITIES[name]
    chosen, fixed = at_the_start(lambda *changes: sparsepic.run(sparsepic.small, *changes), density,
                                 6 if density.dimension == 2 else 4, 5e4, method, degree)
    assert chosen < 1.1 * min(fixed)


@pytest.mark.parametrize("method", ["sgct", "hsg"])
def test_the_set_follows_the_plasma_and_gives_the_field_of_a_fixed_one(sparsepic, method):
    out = sparsepic.run(sparsepic.small, *SHEAR, f"mesh.method={method}")
    uses = summary_of(out)["grids"]
    assert len(uses) > 2 and members(uses[0]["levels"]) < members(uses[-1]["levels"])
    page = (out / "report.html").read_text()
    for use in uses:
        assert f"<td>{use['step']}</td>" in page and str(use["levels"]).replace(" ", "") in page
    step, grids = uses[-1]["step"], uses[-1]["levels"]
    fixed = sparsepic.run(sparsepic.small, "domain.length=[1, 1]", f"mesh={{grids={grids}, method='{method}'}}",
                          f"species.e={{file='{snapshot_path(out, step)}'}}", "time.steps=0", "output.fields_every=1")
    for name in ["rho", "E/x"]:
        changed = snapshot_contents(snapshot_path(out, step))[f"data/{step}/meshes/{name}"]
        fresh = snapshot_contents(snapshot_path(fixed, 0))[f"data/0/meshes/{name}"]
        assert np.allclose(changed, fresh, rtol=0, atol=1e-9 * np.abs(fresh).max())
    assert list(read_history(out)["step"]) == list(range(13))


@pytest.mark.parametrize("scene", [[*SHEAR, "output.pictures_every=4"], BEAM,
                                   [*BEAM, "mesh.method=hsg", "output.average=4"]])
def test_threads_and_resumes_give_the_same_bytes(sparsepic, scene):
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=4", options=["--threads", 3])
    sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene))
    resumed = results(out)
    assert all(value == resumed[name] for name, value in results(whole).items())
    assert summary_of(out)["grids"] == summary_of(whole)["grids"]
    assert first_steps(whole)[1] < 4 <= first_steps(whole)[-1]


@pytest.mark.parametrize("early_end", [6, 7])
def test_a_run_whose_last_mean_held_the_grids_extends_to_the_longer_run(sparsepic, early_end):
    scene = [*BEAM, "output={profiles_every=12, average=3, checkpoint_every=1}"]
    whole = sparsepic.run(sparsepic.small, *scene)
    out = sparsepic.run(sparsepic.small, *scene, f"time.steps={early_end}")
    assert first_steps(out) != [step for step in first_steps(whole) if step < early_end]
    said = sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene)).stderr
    assert all(value == results(out)[name] for name, value in results(whole).items())
    assert "Resuming at step" in said and "differ" not in said


def test_without_the_earlier_checkpoint_it_says_that_it_will_differ(sparsepic):
    scene = [*BEAM, "output={profiles_every=12, average=3, checkpoint_every=100}"]
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=7")
    min(out.glob("checkpoints/*")).unlink()
    said = sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene)).stderr
    assert "Resuming at step 7" in said and "will differ by noise" in said


def test_a_resume_at_the_step_of_a_change_makes_it_again(sparsepic):
    whole = sparsepic.run(sparsepic.small, *SHEAR)
    out = sparsepic.run(sparsepic.small, *SHEAR, f"time.steps={first_steps(whole)[1] + 1}")
    max(out.glob("checkpoints/*")).unlink()
    said = sparsepic("run", "small.toml", "--out", out, "--resume", *settings(SHEAR)).stderr
    assert f"Resuming at step {first_steps(whole)[1]}." in said and results(out) == results(whole)


def test_a_change_loses_no_particle_tally_or_mean(sparsepic):
    """With no field, the grids cannot matter to the particles."""
    scene = [*BEAM, "systems.solve=none", "walls.x_high.potential=0"]
    chosen, fixed = (sparsepic.run(sparsepic.small, *scene, f"systems.choose.every={every}") for every in (1, 100))
    assert len(first_steps(chosen)) > 2 and first_steps(fixed) == [0]
    assert all(step % 4 in (1, 2) for step in first_steps(chosen)[1:])
    assert_balanced(read_history(chosen), "i", WEIGHT)
    for species in "ei":
        for name, values in particles(fixed, 12, species).items():
            assert np.array_equal(values, particles(chosen, 12, species)[name]), name
    for step in [4, 8, 12]:
        name = f"spectra/i_{step:06}.csv"
        assert (chosen / name).read_bytes() == (fixed / name).read_bytes()
        # Every set has the finest level along x, and so the same mean over y.
        a, b = (np.loadtxt(out / f"profiles/x_{step:06}.csv", delimiter=",", skiprows=1) for out in (chosen, fixed))
        assert np.allclose(a, b, rtol=1e-7, atol=1e-7, equal_nan=True)


def test_ranks_choose_together(sparsepic):
    one, two = (sparsepic.run(sparsepic.small, *SHEAR, ranks=ranks) for ranks in (1, 2))
    assert summary_of(one)["grids"] == summary_of(two)["grids"]
    assert np.allclose(read_history(one)["field_energy"], read_history(two)["field_energy"], rtol=1e-9, atol=0)
    device = sparsepic.run(sparsepic.small, *BEAM, ranks=2)
    history = read_history(device)
    assert len(first_steps(device)) > 1
    assert np.allclose(history["charge"], history["i_number"] - history["e_number"], rtol=0, atol=1e-10)


def test_a_swinging_plasma_does_not_flip_between_sets(sparsepic):
    """A cloud in a trap is narrow along x and y by turns, ten times. The best set swings with it."""
    out = sparsepic.run(
        sparsepic.small, "domain={length=[2, 2], origin=[-1, -1]}", "mesh.level=6", "mesh.grids=auto",
        "species.e={particles=5000, mean_density=1e-9, density='exp(-(x/0.3)^2 - (y/0.08)^2)',"
        "thermal_speed=[0.06, 0.21, 0]}", "external.electric=['x', 'y', 0]", "time.steps=320",
        "systems.choose={use='estimate', every=4}")
    sets = [members(use["levels"]) for use in summary_of(out)["grids"]]
    dropped = [level for before, after in zip(sets, sets[1:]) for level in before - after]
    assert len(dropped) == len(set(dropped)) and 1 < len(sets) < 10


def test_a_start_that_is_empty_or_uniform_keeps_the_least_grids(sparsepic):
    least = summary_of(sparsepic.run(sparsepic.small, "mesh.min_level=2"))["grids"]
    for changes in [[], ["species.e={weight=1, mean_density=0}"], ["species.e.loading=quiet"], ["species.e.charge=0"]]:
        out = sparsepic.run(sparsepic.small, "mesh.min_level=2", "mesh.grids=AUTO", *changes)
        assert summary_of(out)["grids"] == least


def test_a_box_of_conductors_starts_from_min_level_2(sparsepic):
    box = ["domain.length=[1, 1, 1]", *wall_fields("cc", "cc", "cc"), "time.steps=0"]
    chosen, fixed = (summary_of(sparsepic.run(sparsepic.small, *box, change))["grids"]
                     for change in ["mesh.grids=auto", "mesh.min_level=2"])
    assert chosen == fixed


def test_particles_from_a_file_outlast_a_change(sparsepic):
    x = np.random.default_rng(1).random(4000)
    out = sparsepic.run(sparsepic.small, sparsepic.particle_file(x=3 * x, y=2 * x, weight=1 + x), "mesh.grids=auto")
    assert summary_of(out)["grids"][0] == {"step": 0, "levels": [[4, 4]]}


def test_thrift_buys_fewer_cells_with_more_error(sparsepic):
    shell = DENSITIES["shell in 3D"]
    free, thrifty = (sparsepic.run(sparsepic.small, *shell.scene(5, 5e4), "mesh.grids=auto",
                                   f"systems.choose={{use='estimate', thrift={thrift}}}") for thrift in (0, 1))
    cells = [sum(2**sum(level) for level in members(summary_of(out)["grids"][0]["levels"])) for out in (free, thrifty)]
    assert cells[1] < cells[0] and shell.error(thrifty) > shell.error(free)


def test_a_set_that_does_not_fit_in_memory_is_passed_over(sparsepic):
    scene = ["domain.length=[1, 1, 1]", "mesh={level=7, degree=3, grids='auto'}", "time.steps=1",
             "species.e={particles=20000, density='exp(-((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2)/0.0003)'}",
             "mesh.method=hsg", "systems.choose={use='estimate', thrift=0}",
             "output={profiles_every=2, average=32}"]  # sixteen windows of means, each with its own copy of the grids
    roomy = summary_of(sparsepic.run(sparsepic.small, *scene, options=["--threads", 1]))
    limit = 35 * 10**7
    said = sparsepic("run", "small.toml", "--out", "out", "--threads", 1, *settings(scene),
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit))).stderr
    tight = summary_of(sparsepic.folder / "out")
    assert "did not fit in memory" in said and tight["status"] == "finished"
    assert members(tight["grids"][0]["levels"]) < members(roomy["grids"][0]["levels"])


@pytest.mark.parametrize("changes, status, words", [
    (["mesh.leaves=2"], 2, 'mesh.leaves: must be "auto"'),
    (["systems.choose={use='estimate', every=0}"], 2, "must be at least 1"),
    (["systems.choose={use='estimate', thrift=2}"], 2, "must be from 0 to 1"),
    (["mesh={grids='auto'}"], 2, "mesh.level: is missing"),
    (["mesh.method=full"], 0, "ignored, since the method 'full' has one grid"),
    (["domain.length=[1]"], 0, "ignored, since a 1D mesh has one grid"),
    (["output.profiles_every=2", "output.average=3"], 0, "cannot change the grids while a mean is being taken"),
])
def test_what_cannot_be_done_is_named(sparsepic, changes, status, words):
    assert words in sparsepic("check", "small.toml", *settings(["mesh.grids=auto", *changes]), status=status).stderr


def test_compare_follows_a_run_across_its_changes(sparsepic):
    scene = settings([change for change in SHEAR if not change.startswith("output")])
    said = sparsepic("compare", "small.toml", *scene, "--with", "systems.l2p=scalar", "--tolerance", 1e-9).stdout
    assert "energy" in said and "nan" not in said


def advice_of(sparsepic, *changes, options=("--overwrite",)):
    said = sparsepic("run", "small.toml", "--out", "out", *options, *settings(changes)).stderr
    assert said.count("advice:") <= 1
    return summary_of(sparsepic.folder / "out").get("advice", "") if "advice:" in said else ""


@pytest.mark.parametrize("name, changes, cause", [
    ("ring", [], "blur"), ("short oblique wave", ["mesh.method=hsg"], "blur"),
    ("stripes", ["mesh.grids=[[2, 7], [7, 2]]"], "blur"), ("aligned waves", ["mesh.min_level=7"], "noise"),
])
def test_the_advised_line_halves_the_error_as_it_says(sparsepic, name, changes, cause):
    density = DENSITIES[name]
    scene = [*density.scene(7, 2e5), *changes]
    advice = advice_of(sparsepic, *scene)
    said = [float(figure) / 100 for figure in re.findall(r"about ([\d.]+)%", advice)]
    line = advice.splitlines()[1].strip()
    found = [density.error(sparsepic.folder / "out"),
             density.error(sparsepic.run(sparsepic.small, *scene, f"mesh.{line.replace(' = ', '=')}"))]
    assert cause in advice and found[1] < 0.55 * found[0] and np.allclose(said, found, rtol=0.25)
    assert line in (sparsepic.folder / "out/report.html").read_text()


def test_advice_comes_once_when_it_is_due_and_changes_nothing(sparsepic):
    scene = [change for change in SHEAR if change != "mesh.grids=auto"]
    assert re.match(r"at step [2-9]", advice_of(sparsepic, *scene))
    assert results(sparsepic.folder / "out") == results(sparsepic.run(sparsepic.small, *scene, "systems.choose=none"))
    assert not advice_of(sparsepic, *scene, "time.steps=16", options=["--resume"])
    assert "advice" in summary_of(sparsepic.folder / "out")


@pytest.mark.parametrize("scene, changes", [("diocotron", []), ("landau", []), ("two-stream", []),
                                            ("decaying-square", ["mesh={level=7, min_level=3}"])])
def test_a_well_chosen_mesh_gets_no_advice(sparsepic, scene, changes):
    shutil.copy(SCENES / f"{scene}.toml", sparsepic.small)
    assert not advice_of(sparsepic, *changes, "time.steps=1", "output={}", "systems.choose={use='estimate', every=1}")
