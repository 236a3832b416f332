import json

import numpy as np
import pytest
from driver import SCENES, coupling, read_history

SHORT = ["species.electrons.particles=100003", "time.steps=40", "output.modes=[[1, 2]]", "output.pictures_every=20"]
VARIANTS = {
    "default": [],
    "often sorted": ["systems.sort.every=7", "mesh.leaves=1", "external.magnetic=[0, 1, 'x/4']"],
    "hsg": ["mesh.method=hsg", "mesh.degree=2", "species.electrons.loading=quiet"],
    "direct": [*coupling("direct"), "mesh.level=6"],
    "full": ["mesh.method=full", "mesh.level=9"],
    "full by sweeps": ["mesh.method=full", *coupling("hierarchical")],
    "monomials": ["systems.shortcuts=false"],
    "3d": ["domain.length=[60, 60, 20]", "mesh={level=6}", "output.modes=[[1, 0, 1]]"],
}


def results(folder):
    return [path.read_bytes() for path in [folder / "history.csv", *sorted(folder.glob("pictures/**/*.*"))]]


@pytest.mark.parametrize("variant", VARIANTS)
def test_threads_change_no_byte(sparsepic, variant):
    runs = []
    for threads in [1, 2, 5]:
        out = sparsepic.run(SCENES / "diocotron.toml", *SHORT, *VARIANTS[variant], options=["--threads", threads])
        assert json.loads((out / "summary.json").read_text())["threads"] == threads
        runs.append(results(out))
    assert runs[0] == runs[1] == runs[2]


def test_chaining_changes_no_byte(sparsepic):
    scene = [SCENES / "diocotron.toml", *SHORT, *VARIANTS["often sorted"]]
    assert results(sparsepic.run(*scene)) == results(sparsepic.run(*scene, "systems.chain=false"))


@pytest.mark.parametrize("more", [[], ["mesh.method=full"], ["mesh.method=hsg", "mesh.degree=3"],
                                  ["external.magnetic=[1, 0, 'x/4']"], VARIANTS["3d"]])
def test_shortcuts_change_only_the_rounding(sparsepic, more):
    scene = [SCENES / "diocotron.toml", *SHORT, "mesh.level=5", "time.steps=10", "output.pictures_every=0", *more]
    quick, plain = sparsepic.history(*scene), sparsepic.history(*scene, "systems.shortcuts=false")
    for name in plain.dtype.names:
        scale = abs(plain["charge"][0]) if name.startswith("momentum") else np.abs(plain[name]).max()
        assert np.abs(quick[name] - plain[name]).max() < 1e-11 * scale, name


def test_another_seed_changes_positions_and_velocities(sparsepic):
    first, second = (sparsepic.history(sparsepic.small, f"seed={seed}")[0] for seed in [1, 2])
    assert first["field_energy"] != second["field_energy"]
    assert first["momentum_z"] != second["momentum_z"]


@pytest.mark.parametrize("scene, changes", [("diocotron.toml", SHORT), ("beam.toml", ["time.steps=20"])])
def test_the_resolved_scene_repeats_the_run(sparsepic, scene, changes):
    first = sparsepic.run(SCENES / scene, "seed=5", *changes)
    assert results(sparsepic.run(first / "scene.toml")) == results(first)


def test_a_row_does_not_depend_on_the_interval_or_the_end(sparsepic):
    scene = [SCENES / "diocotron.toml", *SHORT, "systems.sort.every=5"]
    every_step = sparsepic.history(*scene)
    sparse = read_history(sparsepic.run(*scene, "output.history_every=8", "time.steps=30"))
    assert np.array_equal(sparse, every_step[[0, 8, 16, 24, 30]])
