"""Released scenes, commands and flags. Never edited to pass: see README.md."""
import json
import tomllib

import pytest
from cases import RUNS, assert_same_history, flattened, history_columns, recorded, scene


@pytest.mark.parametrize("name", RUNS)
def test_a_released_scene_keeps_its_history_and_its_keys(sparsepic, name):
    file, changes = RUNS[name]
    for isa in ["", "avx2", "sse2"]:
        out = sparsepic.run(scene(file), *changes, isa=isa)
        assert_same_history(history_columns(out), recorded(f"history {name}"))
    resolved, expected = flattened(tomllib.loads((out / "scene.toml").read_text())), recorded(f"scene {name}")
    assert {key: resolved.get(key) for key in expected} == expected


def test_released_commands_and_flags_are_accepted(sparsepic):
    common = [scene("mixed-2d"), "--set", "time.steps=2", "--threads", 1]
    folder = sparsepic.folder
    assert "sparsepic" in sparsepic("--help").stdout
    assert any(letter.isdigit() for letter in sparsepic("--version").stdout)
    assert {file for file, _ in RUNS.values() if "mixed" not in file} <= set(sparsepic("new").stdout.split())
    sparsepic("new", "landau")
    assert "level" in sparsepic("check", "landau.toml", *common[1:]).stdout

    sparsepic("run", *common, "--quiet")
    sparsepic("run", *common, "--overwrite", "--trace", "trace.json", "--set", "output.checkpoint_every=2")
    assert json.loads((folder / "trace.json").read_text())
    sparsepic("run", *common, "--out", "out/mixed-2d", "--resume", "--max-time", "1h30m", "--set", "time.steps=4")
    assert history_columns(folder / "out/mixed-2d")["step"] == [0, 1, 2, 3, 4]
    assert json.loads((folder / "out/mixed-2d/summary.json").read_text())
    (folder / "out/mixed-2d/report.html").unlink()
    sparsepic("report", "out/mixed-2d")
    assert (folder / "out/mixed-2d/report.html").exists()

    sparsepic("compare", *common, "--with", "systems.deposit=direct", "--tolerance", 1e-9, "--every", 1)
    sparsepic("compare", *common, "--with", "mesh.degree=2", "--tolerance", 1e-9, status=1)
    sparsepic("sweep", *common, "--vary", "seed=1,2", "--out", "swept", "--overwrite", "--quiet")
    assert (folder / "swept/sweep.csv").read_text().count("finished") == 2
    assert len(sparsepic("field", *common).stdout.splitlines()) == 1001
    assert "digraph" in sparsepic("graph", *common, "--format", "dot").stdout
    assert "-->" in sparsepic("graph", *common, "--format", "mermaid").stdout
    assert "boris" in sparsepic("systems").stdout
    sparsepic("check", *common, "--set", "mesh.level=-1", status=2)
