"""Released devices: their scenes, their checkpoints and the cathode plug-in. Never edited to pass: see README.md."""
import gzip
import shutil
import tomllib

import pytest
from cases import HERE, flattened, scene
from device_cases import CATHODE, CHECKPOINT_STEP, CHECKPOINTS, RUNS, assert_same_results, recorded
from driver import settings, shell


@pytest.mark.parametrize("name", RUNS)
def test_a_released_device_keeps_its_results_and_its_keys(sparsepic, name):
    file, changes = RUNS[name]
    for isa in ["", "avx2", "sse2"]:
        out = sparsepic.run(scene(file), *changes, isa=isa)
        assert_same_results(out, recorded(f"results {name}"))
    resolved, expected = flattened(tomllib.loads((out / "scene.toml").read_text())), recorded(f"scene {name}")
    assert {key: resolved.get(key) for key in expected} == expected


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_released_checkpoint_resumes_within_a_window_of_means(sparsepic, name):
    stored, out = HERE / "checkpoints" / name, sparsepic.folder / "resumed"
    (out / "checkpoints").mkdir(parents=True)
    shutil.copy(stored / "history.csv", out)
    for packed in stored.glob("*.gz"):
        (out / "checkpoints" / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    file, changes = RUNS[name]
    done = sparsepic("run", scene(file), *settings(changes), "--out", out, "--resume")
    assert f"step {CHECKPOINT_STEP}" in done.stderr
    assert_same_results(out, recorded(f"results {name}"))


def test_the_released_cathode_builds_and_keeps_its_results(installed, prefix):
    build = installed.folder / "build"
    shell("cmake", "-S", HERE / "plugins" / "cathode", "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", build)
    file, changes = CATHODE
    out = installed.run(scene(file), *changes, options=["--plugin", build / "libcathode.so"])
    assert_same_results(out, recorded("results cathode"))
