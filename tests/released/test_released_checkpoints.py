"""Released checkpoints. Never edited to pass: see README.md."""
import shutil

import pytest
from cases import CHECKPOINTS, FIRST_FORMAT, HERE, LAST_STEP, assert_same_history, history_columns, recorded, scene
from driver import settings


def assert_resumes(sparsepic, stored, *arguments, ranks=1):
    out = shutil.copytree(stored, sparsepic.folder / "resumed")
    done = sparsepic("run", *arguments, "--out", out, "--resume", "--set", f"time.steps={LAST_STEP}", ranks=ranks)
    assert "step 3" in done.stderr
    assert_same_history(history_columns(out), recorded(f"resumed {stored.name}"))


@pytest.mark.parametrize("name, ranks", [("3d-hsg", 1), ("file-weights", 1), ("units", 1), ("units", 2),
                                         ("two-ranks", 1), ("two-ranks", 2)])
def test_a_released_checkpoint_resumes(sparsepic, name, ranks):
    file, changes, _ = CHECKPOINTS[name]
    assert_resumes(sparsepic, HERE / "checkpoints" / name, scene(file), *settings(changes), ranks=ranks)


def test_a_released_resolved_scene_resumes(sparsepic):
    assert_resumes(sparsepic, FIRST_FORMAT, FIRST_FORMAT / "scene.toml")


def test_a_checkpoint_with_a_plugins_column_resumes(installed, frozen_plugins):
    file, changes, _ = CHECKPOINTS["plug-in-column"]
    assert_resumes(installed, HERE / "checkpoints/plug-in-column", scene(file), *settings(changes),
                   *frozen_plugins["drag"])
