"""Records the cases that have no data yet. See README.md."""
import json
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import cases

sys.path.insert(0, str(cases.HERE.parent / "end_to_end"))
from driver import Driver  # noqa: E402


def record_checkpoint(sparsepic, name, options):
    scene, changes, ranks = cases.CHECKPOINTS[name]
    out = sparsepic.run(cases.scene(scene).name, *changes, "time.steps=3", "output.checkpoint_every=3",
                        options=options, ranks=ranks)
    kept = cases.HERE / "checkpoints" / name
    shutil.copytree(out / "checkpoints", kept / "checkpoints")
    shutil.copy(out / "history.csv", kept)
    return sparsepic.run(cases.scene(scene), *changes, f"time.steps={cases.LAST_STEP}", options=options)


def record(sparsepic, drag):
    data = json.loads(cases.RECORDED.read_text()) if cases.RECORDED.exists() else {}
    shutil.copytree(cases.HERE / "scenes", sparsepic.folder, dirs_exist_ok=True)
    for name, (scene, changes) in cases.RUNS.items():
        if f"history {name}" not in data:
            out = sparsepic.run(cases.scene(scene), *changes)
            data[f"history {name}"] = cases.history_columns(out)
            data[f"scene {name}"] = cases.flattened(tomllib.loads((out / "scene.toml").read_text()))
    for name in cases.CHECKPOINTS:
        if f"resumed {name}" not in data:
            options = ["--plugin", drag] if name == "plug-in-column" else []
            data[f"resumed {name}"] = cases.history_columns(record_checkpoint(sparsepic, name, options))
    if "resumed version-1" not in data:
        out = sparsepic.run(cases.FIRST_FORMAT / "scene.toml", f"time.steps={cases.LAST_STEP}")
        data["resumed version-1"] = cases.history_columns(out)
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    cases.RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Driver(Path(folder)), Path(sys.argv[1]).resolve())
