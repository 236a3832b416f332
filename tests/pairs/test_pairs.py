"""The quick set of scenes that hold every pair of features. See README.md."""
import itertools
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from agreement import beyond_noise, beyond_round_off
from checks import faults_of
from drafts import STEPS
from features import IDLE, MEETINGS, REFUSED, VALUES
from trials import QUICK_SEED, Program, Run, Trial, describe, scene_set

SCENES = scene_set(QUICK_SEED)
PLAINEST = {feature: values[0] for feature, values in VALUES.items()} | {"dimension": 2}


def name_of(pair):
    return " with ".join(sorted(f"{feature}={value}" for feature, value in pair))


@pytest.fixture(scope="session")
def program(prefix, tmp_path_factory):
    return Program.with_plugin(prefix, tmp_path_factory.mktemp("pairs-plugin"))


@pytest.mark.parametrize("seed", [QUICK_SEED, QUICK_SEED + 1])
def test_a_set_holds_every_pair_that_can_act(seed):
    scenes, left_out = scene_set(seed), [dict(pair) for pair in [*REFUSED, *IDLE]]
    for one, other in itertools.combinations(VALUES, 2):
        wanted = {(a, b) for a in VALUES[one] for b in VALUES[other] if {one: a, other: b} not in left_out}
        assert {(scene[one], scene[other]) for scene in scenes} == wanted, (one, other)
    assert all(any(meeting.items() <= scene.items() for scene in scenes) for meeting in MEETINGS)


def test_the_bound_on_noise_tells_a_shift_from_chance():
    chance = np.random.default_rng(1)

    def runs(shifts):
        return lambda _: SimpleNamespace(outcome={("history", "step"): np.array([STEPS // 2, STEPS]), **{
            ("spectra", f"figure {index}"): chance.normal([shift]) for index, shift in enumerate(shifts)}})

    assert not beyond_noise(runs([0] * 2000), runs([0] * 2000))
    assert len(beyond_noise(runs([0] * 100), runs([6] * 100))) > 90


@pytest.mark.parametrize("pair", REFUSED, ids=name_of)
def test_a_refused_pair_is_refused_by_name(program, tmp_path, pair):
    assert REFUSED[pair] in Run(Trial(program, tmp_path, PLAINEST | dict(pair), seed=1), "refused").call(status=2)


@pytest.mark.parametrize("pair", IDLE, ids=name_of)
def test_an_idle_pair_changes_nothing(program, tmp_path, pair):
    trial, (feature, _) = Trial(program, tmp_path, PLAINEST | dict(pair), seed=1), pair[0]
    assert not beyond_round_off(trial.original, trial.run("without", choice={feature: PLAINEST[feature]}))


@pytest.mark.parametrize("index", range(len(SCENES)))
def test_a_scene_balances_and_agrees_with_its_twins(program, tmp_path, index):
    trial = Trial(program, tmp_path / "runs", SCENES[index], seed=100 * QUICK_SEED + index)
    lines = [f"{check}: {fault}" for check, faults in faults_of(trial).items() for fault in faults[:5]]
    assert not lines, "\n".join([describe(trial.choice), f"The runs are in {trial.folder}", *lines])
    shutil.rmtree(trial.folder)
