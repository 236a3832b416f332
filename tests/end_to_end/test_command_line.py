import json
import os
import pty
import subprocess
import tomllib

import pytest
from driver import BINARY, SCENES, SMALL_SCENE, read_history


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_leaves_its_files_and_says_where(sparsepic):
    result = sparsepic("run", "--set", "output.pictures_every=3", "small.toml")
    out = sparsepic.folder / "out" / "small"
    assert result.stdout == ""
    assert "100%" in result.stderr and "\r" not in result.stderr
    assert "l2p" in result.stderr and "out/small" in result.stderr
    assert (out / "pictures" / "density.gif").exists() and (out / "report.html").exists()
    assert (out / "history.csv").read_text().startswith(
        "step,time,field_energy,kinetic_energy,total_energy,momentum_x,momentum_y,momentum_z,charge,particles\n"
    )
    assert list(read_history(out)["step"]) == [0, 1, 2, 3, 4]
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["particles"], summary["steps"], summary["ranks"]) == (1000, 4, 1)
    assert sparsepic("--version").stdout == f"sparsepic {summary['version']}\n"
    assert summary["ns_per_particle_step"] > 0 and summary["peak_memory_bytes"] > 0
    assert {"sort", "p2m", "m2m", "m2g", "solve", "g2l", "l2l", "l2p", "push"} <= set(summary["seconds"])


def test_the_first_row_has_the_scenes_own_velocities(sparsepic):
    particles = sparsepic.particle_file(x=[1, 2], y=[1, 0.5], vx=[1, -3], vz=[2, 0], weight=[0.5, 2])
    row = sparsepic.history(sparsepic.small, particles, "species.e.mass=3", "external.electric=[1, 2, 3]")[0]
    assert row["kinetic_energy"] == pytest.approx(3 * (0.5 * 5 + 2 * 9) / 2, rel=1e-14)
    assert [row[f"momentum_{axis}"] for axis in "xyz"] == pytest.approx([3 * (0.5 - 6), 0, 3], abs=1e-13)


def test_a_terminal_gets_a_progress_bar(sparsepic):
    reader, writer = pty.openpty()
    subprocess.run([BINARY, "run", "small.toml"], cwd=sparsepic.folder, stderr=writer, check=True,
                   env={**os.environ, "TERM": "xterm"})
    os.close(writer)
    text = ""
    while "Results" not in text:
        text += os.read(reader, 65536).decode()
    os.close(reader)
    assert "\r[####" in text and "steps/s" in text and "left" in text


def test_an_existing_folder_is_kept_unless_overwritten(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=1")
    (out / "notes.txt").write_text("mine")
    (out / "pictures" / "best.png").write_text("mine")
    before = contents(out)
    assert "--overwrite" in sparsepic("run", "small.toml", "--out", out, status=2).stderr
    sparsepic("run", "small.toml", "--out", out, "--overwrite", "--set", "species.e.density=-x", status=2)
    assert contents(out) == before

    sparsepic("run", "small.toml", "--out", out, "--overwrite", "--set", "time.steps=1")
    assert len(read_history(out)) == 2
    assert [path.name for path in (out / "pictures").iterdir()] == ["best.png"]
    assert (out / "notes.txt").read_text() == "mine"


def test_the_users_own_scene_is_never_replaced(sparsepic):
    (sparsepic.folder / "scene.toml").write_text(SMALL_SCENE)
    before = contents(sparsepic.folder)
    assert "did not write" in sparsepic("run", "scene.toml", "--out", ".", "--overwrite", status=2).stderr
    assert contents(sparsepic.folder) == before


@pytest.mark.parametrize("arguments, message", [
    (["run", "small.toml", "--set", "mesh.levl=3"], "mesh.levl: unknown key; did you mean 'level'?"),
    (["run", "absent.toml"], "absent.toml"),
    (["run", "small.toml", "--threads", "0"], "--threads"),
    (["run", "small.toml", "--out", "small.toml/x"], "cannot write in the output folder"),
    (["run"], "scene"),
    (["chekc", "small.toml"], "did you mean 'check'?"),
    ([], "Usage"),
])
def test_bad_input_stops_with_status_2_and_writes_nothing(sparsepic, arguments, message):
    assert message in sparsepic(*arguments, status=2).stderr
    assert list(sparsepic.folder.iterdir()) == [sparsepic.small]


def test_a_syntax_error_shows_its_line(sparsepic):
    sparsepic.small.write_text(SMALL_SCENE + "density = exp(x)\n")
    message = sparsepic("check", "small.toml", status=2).stderr
    assert "small.toml:11:" in message and "density = exp(x)" in message


def test_an_unknown_instruction_set_is_refused(sparsepic):
    assert "SPARSEPIC_ISA" in sparsepic("check", "small.toml", isa="avx", status=2).stderr


def test_a_failed_run_has_status_1_and_keeps_its_rows(sparsepic):
    result = sparsepic("run", "small.toml", "--set", "external.electric=['sqrt(0.25 - t)', 0, 0]", status=1)
    assert "step 3" in result.stderr
    assert list(read_history(sparsepic.folder / "out" / "small")["step"]) == [0, 1, 2]


@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
def test_no_particles_is_a_run_like_any_other(sparsepic, method):
    history = sparsepic.history(sparsepic.small, "species.e.particles=0", f"mesh.method={method}",
                                "output.pictures_every=1")
    assert tuple(history[-1])[2:] == (0,) * 8


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_scene_reads_the_same_however_it_was_saved(sparsepic, encoding, line_end):
    path = sparsepic.folder / "ma scène.toml"
    path.write_bytes(("# 5 µm, à peu près\n" + SMALL_SCENE).replace("\n", line_end).encode(encoding))
    assert sparsepic("check", path).stdout == sparsepic("check", "small.toml").stdout


def test_check_prints_a_scene_with_its_counts(sparsepic):
    text = sparsepic("check", SCENES / "diocotron-paper.toml", "--set", "mesh.leaves=2").stdout
    assert tomllib.loads(text)["mesh"]["degree"] == 1
    for line in ["grids: 15", "particles: 294,400", "leaf layers: (8,4) (4,8)", "memory: about"]:
        assert line in text


def test_the_graph_is_valid_dot_with_one_fused_pass(sparsepic):
    dot = sparsepic("graph", "small.toml").stdout
    assert dot.count("fused pass") == 1
    assert "solve (4,1)" in subprocess.run(["dot", "-Tsvg"], input=dot, text=True, capture_output=True).stdout
    mermaid = sparsepic("graph", "small.toml", "--format", "mermaid").stdout
    assert mermaid.startswith("flowchart") and mermaid.count("-->") == dot.count("->")


def test_systems_lists_options_and_access(sparsepic):
    text = sparsepic("systems").stdout
    assert "\nsolve\n" in text and "direct (default for full)" in text
    assert 'options  every = "auto"' in text
    assert "writes   moments, occupancy" in text
