"""What a run makes of the launcher and the cores that it is given."""
import json
import os

import pytest
from driver import read_history

SRUN = {"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
COMMANDS = [["run", "small.toml"], ["sweep", "small.toml", "--vary", "seed=1,2"]]


def set_environment(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize("variables, cause", [
    ({"PMI_SIZE": "2"}, "PMI_SIZE=2"),
    (SRUN, "SLURM_STEP_NUM_TASKS=4"),
    ({**SRUN, "SLURM_PTY_PORT": "1", "SLURM_PROCID": "3"}, "--mpi=pmix"),
])
def test_copies_that_mpi_does_not_join_are_refused(sparsepic, monkeypatch, command, variables, cause):
    set_environment(monkeypatch, variables)
    message = sparsepic(*command, status=2).stderr
    assert cause in message and "whole problem" in message and "SPARSEPIC_ALONE=1" in message
    assert not (sparsepic.folder / "out").exists()
    sparsepic("check", "small.toml")


@pytest.mark.parametrize("variables", [
    {"SLURM_NTASKS": "4", "SLURM_PROCID": "0"},  # a batch script without srun
    {**SRUN, "SLURM_STEP_NUM_TASKS": "1"},
    {**SRUN, "SLURM_PTY_PORT": "1"},  # the shell of srun --pty
    {**SRUN, "OMPI_COMM_WORLD_SIZE": "1"},  # mpirun starts its daemons with srun
    {**SRUN, "PMI_SIZE": "4", "SPARSEPIC_ALONE": "1"},
])
def test_a_lone_copy_and_its_children_run(sparsepic, monkeypatch, variables):
    set_environment(monkeypatch, variables)
    for command in COMMANDS:
        sparsepic(*command)
    assert len(read_history(sparsepic.folder / "out/small")) == 5
    assert (sparsepic.folder / "out/small-sweep/sweep.csv").read_text().count("finished") == 2


def test_the_default_threads_keep_to_the_affinity(sparsepic):
    core = min(os.sched_getaffinity(0))
    sparsepic("run", "small.toml", preexec_fn=lambda: os.sched_setaffinity(0, [core]))
    assert json.loads((sparsepic.folder / "out/small/summary.json").read_text())["threads"] == 1
