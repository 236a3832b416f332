import csv
import json
import signal
import subprocess
import time

import pytest
from driver import BINARY, read_history


def sweep(sparsepic, *varied, options=(), status=0):
    lists = [word for argument in varied for word in ("--vary", argument)]
    return sparsepic("sweep", "small.toml", "--out", "s", *lists, *options, status=status)


def table(sparsepic):
    with open(sparsepic.folder / "s" / "sweep.csv", newline="") as file:
        return list(csv.DictReader(file, strict=True))


def test_every_combination_runs_as_it_would_alone(sparsepic):
    result = sweep(sparsepic, "seed=1,2", "output.modes=[[1,0]],[[2,0],[0,1]]",
                   options=["--set", "time.steps=3", "--threads", 3, "--quiet"])
    assert result.stdout == result.stderr == ""
    rows = table(sparsepic)
    assert [(row["seed"], row["output.modes"]) for row in rows] == [
        (seed, modes) for seed in "12" for modes in ["[[1,0]]", "[[2,0],[0,1]]"]]
    for row in rows:
        out = sparsepic.folder / "s" / row["folder"]
        alone = sparsepic.run(sparsepic.small, "time.steps=3", "seed=" + row["seed"],
                              "output.modes=" + row["output.modes"])
        assert (out / "history.csv").read_bytes() == (alone / "history.csv").read_bytes()
        assert json.loads((out / "summary.json").read_text())["threads"] == 3
        history = read_history(out)
        assert (row["status"], row["steps"], row["error"]) == ("finished", "3", "")
        assert all(float(row[name]) == history[name][-1] for name in history.dtype.names[1:])
        energy = history["total_energy"]
        assert float(row["energy_drift"]) == pytest.approx(abs(energy / energy[0] - 1).max())
    assert rows[0]["mode_2_0"] == ""
    page = (sparsepic.folder / "s" / "sweep.html").read_text()
    assert page.count("</polyline>") == 4 + 4 + 3 * 2  # field energy, drift and three modes
    assert all(f'href="./{row["folder"]}/report.html"' in page for row in rows)


def test_finished_runs_are_skipped_unless_overwritten(sparsepic):
    sweep(sparsepic, "seed=1,2")
    history = sparsepic.folder / "s" / "seed=1" / "history.csv"
    first_rows, written = table(sparsepic), history.stat().st_mtime_ns
    assert sweep(sparsepic, "seed=1,2,3").stderr.count("already done") == 2
    assert table(sparsepic)[:2] == first_rows and history.stat().st_mtime_ns == written

    sweep(sparsepic, "seed=1", options=["--set", "time.dt=0.05"], status=1)
    [row] = table(sparsepic)
    assert "time.dt" in row["error"] and row["energy_drift"] == ""  # the folder's results are another scene's
    assert "already done" not in sweep(sparsepic, "seed=1", options=["--set", "time.dt=0.05", "--overwrite"]).stderr
    assert float(table(sparsepic)[0]["time"]) == 0.2


def test_a_sweep_goes_on_past_failures(sparsepic):
    result = sweep(sparsepic, "external.electric=[0,0],['sqrt(0.25 - t)',0,0],[1,0,0]", status=1)
    assert "2 of 3 runs failed" in result.stderr
    refused, failed, finished = table(sparsepic)
    assert [row["status"] for row in (refused, failed, finished)] == ["failed", "failed", "finished"]
    assert "external.electric" in refused["error"] and "step 3" in failed["error"] and "step 3" in result.stderr
    assert (refused["time"], float(failed["time"])) == ("", 0.2)


def test_values_stay_text_and_inside_the_folder(sparsepic):
    values = ["-1", "-2+1", "=1+1", "@x;=1", "../../../<b>x", '"a,\\"b"']
    sweep(sparsepic, "species.e.charge=" + ",".join(values), status=1)
    rows = table(sparsepic)
    assert [row["species.e.charge"] for row in rows] == ["-1", "'-2+1", "'=1+1", "'@x;=1", *values[4:]]
    assert [row["status"] for row in rows] == ["finished"] * 2 + ["failed"] * 4
    assert all(row["error"].startswith("'--set") for row in rows[2:])
    assert "<b>x" not in (sparsepic.folder / "s" / "sweep.html").read_text()
    assert sorted(path.name for path in sparsepic.folder.iterdir()) == ["s", "small.toml"]


@pytest.mark.parametrize("varied, message", [
    (["mesh.levl=3,4"], "did you mean 'level'?"),
    (["seed"], "expected KEY=A,B"),
    (["seed=1", "seed=2"], "varied twice"),
    ([f"constants.{name}=0,1,2,3,4,5" for name in "abcd"], "1296 combinations"),
    ([], "--vary"),
])
def test_bad_input_writes_nothing(sparsepic, varied, message):
    assert message in sweep(sparsepic, *varied, status=2).stderr
    assert list(sparsepic.folder.iterdir()) == [sparsepic.small]


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.html"])
def test_the_users_own_files_are_kept(sparsepic, name):
    mine = sparsepic.folder / "s" / name
    mine.parent.mkdir()
    mine.write_text("mine")
    assert "did not write" in sweep(sparsepic, "seed=1", options=["--overwrite"], status=2).stderr
    assert list(mine.parent.iterdir()) == [mine] and mine.read_text() == "mine"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_with_a_checkpoint_and_writes_the_table(sparsepic, stop):
    out = sparsepic.folder / "s" / "seed=1"
    command = [BINARY, "sweep", "small.toml", "--out", "s", "--vary", "seed=1,2", "--set", "time.steps=1e9"]
    with subprocess.Popen(command, cwd=sparsepic.folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 60
            while not (out / "history.csv").exists() and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.01)
            assert "another run" in sweep(sparsepic, "seed=3", status=2).stderr
            process.send_signal(stop)
            assert "repeat the command" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 1 and list(out.glob("checkpoints/*"))
    rows = table(sparsepic)
    assert [row["status"] for row in rows] == ["interrupted", "pending"]

    steps = int(rows[0]["steps"]) + 5
    sweep(sparsepic, "seed=1", options=["--set", f"time.steps={steps}"])
    alone = sparsepic.run(sparsepic.small, f"time.steps={steps}")
    assert (out / "history.csv").read_bytes() == (alone / "history.csv").read_bytes()
