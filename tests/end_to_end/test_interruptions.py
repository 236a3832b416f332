"""Signals, kills and failing disks."""
import json
import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
import tomllib
import zlib
from pathlib import Path

import pytest
from driver import BINARY, Driver, checkpoint_body, file_contents, read_history, results, settings, snapshot_contents
from driver import wait_until
from PIL import Image

ENDLESS = ["run", "small.toml", "--out", "my run", "--quiet", "--set", "time.steps=1e9"]
BUSY = ["species.e.particles=6001", "mesh.level=6", "domain.length=[30, 20]", "time.steps=60",
        "systems.sort={use='cells', every=7}",
        "output={checkpoint_every=6, fields_every=10, particles_every=15, pictures_every=30, level=4}"]


def start_endless(sparsepic):
    process = sparsepic.start(*ENDLESS)
    wait_until((sparsepic.folder / "my run" / "history.csv").exists)
    return process, sparsepic.folder / "my run"


def newest_step(out):
    return max(int(path.stem.removeprefix("step_")) for path in out.glob("checkpoints/step_*"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_with_a_checkpoint_and_says_how_to_resume(sparsepic, stop):
    process, out = start_endless(sparsepic)
    process.send_signal(stop)
    message = process.communicate(timeout=120)[1]
    step = newest_step(out)
    assert process.returncode == 1 and f"Stopped at step {step} " in message
    assert json.loads((out / "summary.json").read_text())["status"] == "interrupted"

    longer = f"time.steps={step + 5}"
    subprocess.run([*shlex.split(message.splitlines()[-1]), "--set", longer], cwd=sparsepic.folder, check=True)
    assert (out / "history.csv").read_bytes() == (sparsepic.run(sparsepic.small, longer) / "history.csv").read_bytes()


def test_sigusr1_writes_a_checkpoint_and_goes_on_while_others_keep_out(sparsepic):
    process, out = start_endless(sparsepic)
    try:
        process.send_signal(signal.SIGUSR1)
        wait_until(lambda: list(out.glob("checkpoints/step_*")))
        wait_until(lambda: (out / "history.csv").read_text().count("\n") > newest_step(out) + 10)
        for flag in ["--resume", "--overwrite"]:
            assert "another run" in sparsepic(*ENDLESS, flag, status=2).stderr
        assert process.poll() is None and len(list(out.glob("checkpoints/*"))) == 1
    finally:
        process.kill()
        process.communicate()


def test_a_time_limit_stops_like_sigterm_and_always_makes_progress(sparsepic):
    arguments = ["run", "small.toml", "--resume", "--max-time", "0s"]
    for step in [1, 2, 3]:
        assert f"Stopped at step {step} of 4" in sparsepic(*arguments, status=1).stderr
    sparsepic(*arguments)
    whole = sparsepic.run(sparsepic.small, options=["--max-time", "1:00:00"])
    assert (sparsepic.folder / "out/small/history.csv").read_bytes() == (whole / "history.csv").read_bytes()
    assert "--max-time 12:30" in sparsepic("run", "small.toml", "--max-time", "12:30", status=2).stderr


def assert_whole(path):
    data = path.read_bytes()
    if path.suffix == ".csv":
        assert data.endswith(b"\n") and len({line.count(b",") for line in data.splitlines()}) == 1
    elif path.suffix == ".h5":
        assert snapshot_contents(path)
    elif path.suffix == ".checkpoint":
        assert zlib.crc32(checkpoint_body(path)[-8 * 6001 - 4:-4]) == int.from_bytes(data[-4:], "little")
    elif path.suffix in [".png", ".gif"]:
        Image.open(path).load()
    elif path.suffix == ".json":
        assert json.loads(data)
    elif path.suffix == ".toml":
        assert "level" in tomllib.loads(data.decode())["output"]
    elif path.suffix == ".html":
        assert data.rstrip().endswith(b"</html>")


def test_fifty_kills_each_resume_to_the_same_results(sparsepic):
    started = time.monotonic()
    expected = results(sparsepic.run(sparsepic.small, *BUSY))
    duration = time.monotonic() - started
    moments = random.Random(5)
    kills, states = 0, set()
    while kills < 50:
        out = sparsepic.folder / "killed"
        arguments = ["run", "small.toml", "--out", out, "--resume", "--quiet", *settings(BUSY)]
        for _ in range(moments.choice([1, 1, 2])):  # the resume itself may be killed
            process = sparsepic.start(*arguments, "--threads", moments.choice([1, 2]))
            time.sleep(moments.random() * duration)
            process.kill()
            process.communicate()
            killed = process.returncode == -signal.SIGKILL
            kills += killed
            duration *= 1.03 if killed else 0.8  # follows the run's length as the machine's load changes
            states.add(tuple(sorted(path.name for path in out.glob("checkpoints/step_*"))))
            for path in out.rglob("[!.]*.*"):
                assert_whole(path)
        sparsepic(*arguments)
        assert results(out) == expected and not list(out.rglob("*.partial"))
        shutil.rmtree(out)
    assert len(states) > 4


def test_no_kill_tears_a_row_that_spans_pages(sparsepic):
    wide = ["mesh.level=1", "species.e.particles=2", f"output.modes={[[i, 1] for i in range(1024)]}"]
    history = sparsepic.folder / "my run" / "history.csv"
    moments = random.Random(6)
    for _ in range(60):
        process = sparsepic.start(*ENDLESS, "--threads", 1, *settings(wide))
        wait_until(history.exists)
        time.sleep(0.03 * moments.random())
        process.kill()
        process.communicate()
        assert_whole(history)
        assert [int(row.split(",")[0]) for row in history.read_text().splitlines()[1:]] == [
            *range(history.read_text().count("\n") - 1)]
        shutil.rmtree(history.parent)


@pytest.mark.parametrize("change, victim", [
    ("output.checkpoint_every=1", "step_000005.checkpoint"), ("output.particles_every=1", "data_000004.h5"),
    ("output.fields_every=1", "data_000004.h5"), ("time.steps=1000", "history.csv"),
])
def test_a_full_disk_is_a_clear_error_that_harms_no_earlier_file(sparsepic, change, victim):
    out = sparsepic.run(sparsepic.small, "output={checkpoint_every=4, fields_every=2, particles_every=2}")
    earlier = {path: entry for path, entry in file_contents(out).items() if path.parent != out}
    arguments = ["run", "small.toml", "--out", out, "--resume", "--set", "time.steps=8", "--set", change]
    failed = sparsepic(*arguments, status=1,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (12000, 12000)))
    assert f"{victim}: File too large" in failed.stderr
    assert {path: entry for path, entry in file_contents(out).items() if path.parent != out} == earlier
    assert_whole(out / "history.csv")
    sparsepic(*arguments)
    assert list(read_history(out)["step"][:9]) == list(range(9))


def test_an_unwritable_or_unreadable_folder_is_refused_untouched():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        sparsepic = Driver(folder, shutil.copy(BINARY, folder))
        out = sparsepic.run(sparsepic.small, "output.checkpoint_every=2")
        before = file_contents(out)
        out.chmod(0o555)
        unprivileged = {"user": 65534} if os.geteuid() == 0 else {}
        for flag in ["--overwrite", "--resume"]:
            result = sparsepic("run", "small.toml", "--out", out, flag, "--set", "time.steps=9", status=2,
                               **unprivileged)
            assert "Permission denied" in result.stderr
        out.chmod(0o777)
        (out / "checkpoints" / "step_000004.checkpoint").chmod(0)  # unreadable is not damaged
        result = sparsepic("run", "small.toml", "--out", out, "--resume", "--set", "time.steps=9", status=2,
                           **unprivileged)
        assert "cannot read" in result.stderr
        (out / "checkpoints" / "step_000004.checkpoint").chmod(0o644)
        assert file_contents(out) == before


def test_a_run_that_would_not_fit_is_refused_with_both_figures(sparsepic):
    result = sparsepic("run", "small.toml", "--set", "species.e.particles=1e8", status=2,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9)))
    assert "needs about 6.02 GB" in result.stderr and "limited to 2 GB" in result.stderr
    assert "TB" in sparsepic("run", "small.toml", "--set", "species.e.particles=5e10", status=2).stderr
    assert not (sparsepic.folder / "out").exists()
