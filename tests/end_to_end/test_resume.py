import json
import shutil

import numpy as np
import pytest
from driver import ROOT, file_contents, read_history, results, settings

SCENE = ["species.e.particles=40003", "species.i={particles=500, charge=1, mass=9}", "species.none.particles=0",
         "mesh.level=6", "domain.length=[30, 20]", "external.magnetic=[0, 0, 1]", "time.steps=30",
         "output={checkpoint_every=10, fields_every=10, particles_every=10, modes=[[1, 0]], history_every=3}"]


def resume(sparsepic, out, *changes, status=0, options=()):
    return sparsepic("run", "small.toml", "--out", out, "--resume", *options, *settings([*SCENE, *changes]),
                     status=status).stderr


def checkpoints(out):
    return sorted(out.glob("checkpoints/*"))


@pytest.mark.parametrize("variant", ["seed=1", "mesh.method=hsg", "mesh.method=full", "domain.length=[30, 20, 9]",
                                     "external.electric=['sin(t)', 0, 'y']", "systems.chain=false"])
def test_an_extended_run_is_the_longer_run_on_any_threads(sparsepic, variant):
    scene = [*SCENE, variant, "output.level=4", "output.modes=[]", "mesh.level=5"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", "1"])
    assert [path.name for path in checkpoints(whole)] == ["step_000020.checkpoint", "step_000030.checkpoint"]
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=10", options=["--threads", "2"])
    assert "Resuming at step 10" in resume(sparsepic, out, *scene, options=["--threads", "3"])
    assert results(out) == results(whole)
    assert json.loads((out / "summary.json").read_text())["steps"] == 30


def test_resuming_a_finished_run_changes_nothing(sparsepic):
    for interval in [0, 10]:
        out = sparsepic.run(sparsepic.small, *SCENE, f"output.checkpoint_every={interval}")
        before = file_contents(out)
        assert "finished already" in resume(sparsepic, out)
        assert file_contents(out) == before


def test_without_a_checkpoint_a_resume_starts_at_step_0_and_loses_nothing(sparsepic):
    whole = sparsepic.run(sparsepic.small, *SCENE)
    assert "step 0" in resume(sparsepic, sparsepic.folder / "new")
    assert results(sparsepic.folder / "new") == results(whole)

    out = sparsepic.run(sparsepic.small, *SCENE, "output.checkpoint_every=0", "time.steps=20")
    history = (out / "history.csv").read_bytes()
    assert "20 steps are taken again" in resume(sparsepic, out, status=1, options=["--max-time", "0", "--quiet"])
    assert (out / "history-before-resume.csv").read_bytes() == history and len(list(out.glob("openpmd/*"))) == 3
    resume(sparsepic, out)
    assert results(out) == results(whole) and not (out / "history-before-resume.csv").exists()


def test_a_finished_run_is_not_taken_for_that_of_other_particles(sparsepic):
    scene = [sparsepic.particle_file(x=[1, 2], y=[1, 1]), "output.checkpoint_every=0"]
    out = sparsepic.run(sparsepic.small, *SCENE, *scene)
    (sparsepic.folder / "particles.csv").rename(sparsepic.folder / "moved.csv")
    assert "finished already" in resume(sparsepic, out, "species.e.file=moved.csv")
    assert "species.e.file" in resume(sparsepic, out, sparsepic.particle_file(x=[1, 3], y=[1, 1]), status=2)


@pytest.mark.parametrize("change, key", [
    ("time.dt=0.05", "time.dt"), ("seed=2", "seed"), ("species.i.mass=10", "species.i.mass"),
    ("external.magnetic=[0, 0, 2]", "external.magnetic"), ("species.more.particles=1", "species.more"),
    ("systems.solve=spectral", "systems.solve"), ("time.steps=5", "time.steps"),
])
def test_a_change_of_physics_is_refused_by_name(sparsepic, change, key):
    out = sparsepic.run(sparsepic.small, *SCENE, "time.steps=10")
    for lost in [[], ["scene.toml", "summary.json"]]:  # the checkpoint alone is enough to tell
        for name in lost:
            (out / name).unlink()
        before = file_contents(out)
        assert key in resume(sparsepic, out, change, status=2)
        assert file_contents(out) == before


def test_a_particle_file_may_move_but_not_change(sparsepic):
    x, y, weight = np.random.default_rng(1).random((3, 500))
    whole = sparsepic.run(sparsepic.small, *SCENE, sparsepic.particle_file(x=x, y=y, weight=weight))
    out = sparsepic.run(sparsepic.small, *SCENE, sparsepic.particle_file(x=x, y=y, weight=weight), "time.steps=10")
    (sparsepic.folder / "particles.csv").rename(sparsepic.folder / "moved.csv")
    assert "species.e.file" in resume(sparsepic, out, sparsepic.particle_file(x=y, y=x, weight=weight), status=2)
    resume(sparsepic, out, "species.e.file=moved.csv")
    assert results(out) == results(whole)


def test_a_resume_may_change_the_output(sparsepic):
    whole = read_history(sparsepic.run(sparsepic.small, *SCENE, "output.modes=[[1,0],[0,1]]", "output.history_every=1"))
    out = sparsepic.run(sparsepic.small, *SCENE, "time.steps=10")
    resume(sparsepic, out, "output.modes=[[0, 1]]", "output.history_every=5", "output.pictures_every=10")
    history = read_history(out)
    steps = [0, 3, 6, 9, 10, 15, 20, 25, 30]
    assert list(history["step"]) == steps and (history["total_energy"] == whole["total_energy"][steps]).all()
    assert (history["mode_1_0"][:4] == whole["mode_1_0"][steps[:4]]).all() and np.isnan(history["mode_1_0"][4:]).all()
    assert (history["mode_0_1"][4:] == whole["mode_0_1"][steps[4:]]).all() and np.isnan(history["mode_0_1"][:4]).all()
    assert (out / "pictures" / "density_000020.png").exists()


def test_a_copied_folder_with_a_resaved_history_resumes(sparsepic):
    whole = sparsepic.run(sparsepic.small, *SCENE)
    copy = sparsepic.folder / "copy"
    shutil.copytree(sparsepic.run(sparsepic.small, *SCENE, "time.steps=10"), copy, ignore=shutil.ignore_patterns(".*"))
    (copy / "history.csv").write_text((copy / "history.csv").read_text(), encoding="utf-8-sig", newline="\r\n")
    resume(sparsepic, copy)
    assert results(copy) == results(whole)


def test_a_damaged_checkpoint_is_reported_and_the_older_one_used(sparsepic):
    whole = sparsepic.run(sparsepic.small, *SCENE)
    out = sparsepic.run(sparsepic.small, *SCENE, "time.steps=20")
    newest = bytearray(checkpoints(out)[1].read_bytes())
    newest[len(newest) // 2] ^= 1
    checkpoints(out)[1].write_bytes(newest)
    message = resume(sparsepic, out)
    assert "step_000020.checkpoint is damaged: the checksum" in message and "Resuming at step 10" in message
    assert results(out) == results(whole)

    for path in checkpoints(out):
        path.write_bytes(path.read_bytes()[:-1])
    before = file_contents(out)
    assert "no checkpoint is left" in resume(sparsepic, out, "time.steps=40", status=2)
    assert file_contents(out) == before


def test_the_checkpoint_of_every_format_version_resumes(sparsepic):
    stored = sorted((ROOT / "tests" / "data" / "checkpoints").iterdir())
    assert [path.name for path in stored] == ["version-1", "version-2"]
    for folder in stored:
        out = sparsepic.folder / folder.name
        shutil.copytree(folder, out)
        scene = shutil.copy(out / "scene.toml", sparsepic.folder)
        assert "Resuming at step 3" in sparsepic("run", scene, "--out", out, "--resume", "--set", "time.steps=9").stderr
        resumed, whole = read_history(out), sparsepic.history(scene, "time.steps=9")
        assert resumed.dtype.names == read_history(folder).dtype.names
        for name in resumed.dtype.names:
            # The stored rows of version 2 have the slow ions' momentum half a push late, as that release wrote it.
            rows = slice(3 if folder.name == "version-2" and name.startswith("momentum") else 0, None)
            assert np.allclose(resumed[name][rows], whole[name][rows], rtol=1e-10, atol=1e-12), name
