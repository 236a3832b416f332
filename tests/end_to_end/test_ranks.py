import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from driver import read_history, results, settings, snapshot_contents, snapshot_path, wait_until

SCENE = ["species.e={particles=20003, thermal_speed=1, density='2 + sin(x)'}", "species.few={particles=2, charge=2}",
         "species.none.particles=0", "domain.length=[12, 9]", "time.steps=100", "external.magnetic=[0, 0.2, 1]",
         "output={modes=[[2, 0]], fields_every=10, particles_every=10, particles_stride=3, checkpoint_every=50}"]


def assert_same_history(found, expected):
    assert found.dtype == expected.dtype and len(found) == len(expected)
    for name in expected.dtype.names:
        assert np.abs(found[name] - expected[name]).max() <= 1e-9 * np.abs(expected[name]).max(), name


def assert_same_snapshot(found, expected, tolerance):
    found, expected = snapshot_contents(found), snapshot_contents(expected)
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        assert found[name].shape == value.shape
        if value.dtype.kind == "f" and value.size:
            assert np.abs(found[name] - value).max() <= tolerance * np.abs(value).max(), name
        else:
            assert (found[name] == value).all(), name


def names_in(folder):
    return sorted(path.relative_to(folder) for path in folder.rglob("*"))


@pytest.mark.parametrize("ranks, changes", [
    (2, ["output.pictures_every=100"]), (3, ["mesh.method=hsg", "mesh.degree=2"]),
    (3, ["domain.length=[12, 9, 5]", "species.e.loading=quiet", "output.modes=[]"]), (2, ["mesh.method=full"]),
])
def test_ranks_agree_with_one(sparsepic, ranks, changes):
    one = sparsepic.run(sparsepic.small, *SCENE, *changes)
    several = sparsepic.run(sparsepic.small, *SCENE, *changes, ranks=ranks, options=["--threads", 4 - ranks])
    assert_same_history(read_history(several), read_history(one))
    assert names_in(several) == names_in(one)
    for step in [0, 10]:  # single orbits part exponentially, so only totals are compared later
        assert_same_snapshot(snapshot_path(several, step), snapshot_path(one, step), 1e-11)
    summary = json.loads((several / "summary.json").read_text())
    assert (summary["ranks"], summary["particles"]) == (ranks, 20005)


def test_files_and_snapshots_are_shared_out(sparsepic):
    x, y, weight = np.random.default_rng(1).random((3, 1001))
    source = sparsepic.particle_file(x=3 * x, y=2 * y, weight=weight)
    for _ in ["text", "snapshot"]:
        one = sparsepic.run(sparsepic.small, source, "output.particles_every=4")
        several = sparsepic.run(sparsepic.small, source, "output.particles_every=4", ranks=3)
        assert_same_snapshot(snapshot_path(several, 4), snapshot_path(one, 4), 1e-11)
        source = f"species.e.file={snapshot_path(one, 4)}"


def test_no_rank_holds_all_the_particles(sparsepic):
    def first_ranks_peak(particles, ranks):
        out = sparsepic.run(sparsepic.small, f"species.e.particles={particles}", "time.steps=1",
                            "output={checkpoint_every=1, particles_every=1}", ranks=ranks)
        sparsepic("run", out / "scene.toml", "--out", out, "--resume", "--set", "time.steps=2", ranks=ranks)
        return json.loads((out / "summary.json").read_text())["peak_memory_bytes"]

    assert first_ranks_peak(3e6, 3) - first_ranks_peak(3, 3) < 0.6 * 3e6 * 48  # positions, velocities and ids


def test_a_checkpoint_resumes_on_any_rank_count(sparsepic):
    whole = sparsepic.run(sparsepic.small, *SCENE, ranks=2)
    for counts in [(2, 2), (2, 3, 1), (1, 3, 2)]:
        out = sparsepic.folder / str(counts)
        for ranks, steps in zip(counts, [20, 50, 100][-len(counts):]):
            sparsepic("run", "small.toml", "--out", out, "--resume", *settings([*SCENE, f"time.steps={steps}"]),
                      ranks=ranks)
        assert_same_history(read_history(out), read_history(whole))
        assert_same_snapshot(snapshot_path(out, 100), snapshot_path(whole, 100), 1e-9)
    assert results(whole).items() <= results(sparsepic.folder / "(2, 2)").items()


def test_damage_to_one_ranks_part_sends_all_to_the_older_checkpoint(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.checkpoint_every=2", ranks=2)
    newest = out / "checkpoints" / "step_000004.checkpoint"
    newest.write_bytes(newest.read_bytes()[:-12] + bytes(12))
    message = sparsepic("run", "small.toml", "--out", out, "--resume", "--set", "time.steps=6", ranks=2).stderr
    assert message.count("damaged") == 1 and "Resuming at step 2" in message


def test_an_error_on_one_rank_ends_all_with_one_message(sparsepic):
    runaway = sparsepic.particle_file(x=[1, 1, 2.5], y=[1, 1, 1], weight=[0, 0, 0])  # the last rank's
    for arguments, status, message in [
        (["--set", runaway, "--set", "external.electric=['x > 2 ? sqrt(0.15 - t) : 0', 0, 0]"], 1, "at step 2"),
        ([], 2, "--overwrite"),  # only the first rank looks at the folder
        (["--set", "mesh.levl=1"], 2, "unknown key"),
    ]:
        stderr = sparsepic("run", "small.toml", "--quiet", *arguments, ranks=3, status=status).stderr
        assert stderr.count("error:") == 1 and message in stderr


def test_a_signal_to_one_rank_stops_all_at_one_step(sparsepic):
    process = sparsepic.start("run", "small.toml", "--quiet", "--set", "time.steps=1e9", ranks=3)
    out = sparsepic.folder / "out" / "small"
    try:
        wait_until((out / "history.csv").exists)
        ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        os.kill(int(ranks.read_text().split()[-1]), signal.SIGTERM)
        message = process.communicate(timeout=120)[1]
    finally:
        process.terminate()
    assert process.returncode == 1 and message.count("Stopped at step") == 1 and "mpirun -n 3" in message
    steps = f"time.steps={len(read_history(out)) + 2}"
    assert "Resuming" in sparsepic("run", "small.toml", "--resume", "--set", steps).stderr
    assert list(read_history(out)["step"]) == list(range(len(read_history(out))))
