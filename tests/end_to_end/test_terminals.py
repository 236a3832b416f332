"""Watching a run, and going away."""
import json
import os
import signal
import subprocess

import pytest
from driver import read_history, wait_until

ENDLESS = ["run", "small.toml", "--out", "out", "--set", "time.steps=1e9"]


def rows(path):
    return path.read_text().count("\n") if path.exists() else 0


def test_a_closed_terminal_leaves_a_checkpoint(sparsepic):
    screen, terminal = os.openpty()
    process = subprocess.Popen(sparsepic.command(*ENDLESS), cwd=sparsepic.folder, pass_fds=[terminal],
                               preexec_fn=lambda: os.login_tty(terminal))
    os.close(terminal)
    wait_until(lambda: rows(sparsepic.folder / "out/history.csv") > 1)
    os.close(screen)
    assert process.wait(timeout=120) == 1
    summary = json.loads((sparsepic.folder / "out/summary.json").read_text())
    assert summary["status"] == "interrupted"
    assert (sparsepic.folder / f"out/checkpoints/step_{summary['steps']:06}.checkpoint").exists()


def test_under_nohup_a_hangup_changes_nothing(sparsepic):
    history = sparsepic.folder / "out/history.csv"
    process = subprocess.Popen(["nohup", *sparsepic.command(*ENDLESS, "--quiet")], cwd=sparsepic.folder)
    try:
        wait_until(lambda: rows(history) > 1)
        process.send_signal(signal.SIGHUP)
        seen = rows(history)
        wait_until(lambda: rows(history) > seen + 50 or process.poll() is not None)
        assert process.poll() is None
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize("reader", ["gone", "full"])
def test_progress_that_cannot_be_printed_ends_no_run(sparsepic, reader):
    end, sink = os.pipe()
    os.close(end)
    with open("/dev/full", "wb") as full:
        done = subprocess.run(sparsepic.command("run", "small.toml", "--out", "out"), cwd=sparsepic.folder,
                              stderr=sink if reader == "gone" else full)
    os.close(sink)
    assert done.returncode == 0 and len(read_history(sparsepic.folder / "out")) == 5


def test_tail_follows_the_history_through_checkpoints(sparsepic):
    history, followed = sparsepic.folder / "out/history.csv", sparsepic.folder / "followed"
    process = sparsepic.start(*ENDLESS, "--quiet", "--set", "output.checkpoint_every=100")
    wait_until(history.exists)
    with followed.open("w") as copy:
        tail = subprocess.Popen(["tail", "-n", "+1", "-s", "0.05", "-f", f"--pid={process.pid}", history], stdout=copy)
    seen = rows(history)
    wait_until(lambda: rows(history) > seen + 500)
    process.terminate()
    process.communicate()
    tail.wait(timeout=120)
    assert followed.read_bytes() == history.read_bytes()
