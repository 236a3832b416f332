"""Records the cases of device_cases.py and picmi_script.py that have no data yet. See README.md."""
import contextlib
import gzip
import json
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import cases
import device_cases
import picmi_script

sys.path.insert(0, str(cases.HERE.parent / "end_to_end"))
from driver import Driver  # noqa: E402
from python_package import import_picmi  # noqa: E402


def keep_checkpoint(sparsepic, name):
    scene, changes = device_cases.RUNS[name]
    out = sparsepic.run(cases.scene(scene), *changes, f"output.checkpoint_every={device_cases.CHECKPOINT_STEP}")
    checkpoint = out / "checkpoints" / f"step_{device_cases.CHECKPOINT_STEP:06}.checkpoint"
    kept = cases.HERE / "checkpoints" / name
    kept.mkdir()
    (kept / f"{checkpoint.name}.gz").write_bytes(gzip.compress(checkpoint.read_bytes(), mtime=0))
    shutil.copy(out / "history.csv", kept)


def record(sparsepic, cathode):
    data = json.loads(device_cases.RECORDED.read_text()) if device_cases.RECORDED.exists() else {}
    for name, (scene, changes) in {**device_cases.RUNS, "cathode": device_cases.CATHODE}.items():
        if f"results {name}" not in data:
            options = ["--plugin", cathode] if name == "cathode" else []
            out = sparsepic.run(cases.scene(scene), *changes, options=options)
            data[f"results {name}"] = device_cases.digest(out)
            data[f"scene {name}"] = cases.flattened(tomllib.loads((out / "scene.toml").read_text()))
    for name in device_cases.CHECKPOINTS:
        if not (cases.HERE / "checkpoints" / name).exists():
            keep_checkpoint(sparsepic, name)
    if "picmi" not in data:
        with contextlib.chdir(sparsepic.folder):
            picmi_script.run(import_picmi())
        data["picmi"] = picmi_script.layout(sparsepic.folder / "diags")
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    device_cases.RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Driver(Path(folder)), Path(sys.argv[1]).resolve())
