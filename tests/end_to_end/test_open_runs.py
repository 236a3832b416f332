"""Runs whose particles come and go still repeat: on any threads, after a resume, and across ranks."""
import json
import random
import time

import numpy as np
import pytest
from devices import assert_balanced, particles, walls
from driver import coupling, read_history, results, settings

WEIGHT = 6 / 30000
DEVICE = [
    "time.steps=12", "species.e.particles=30000", "systems.sort={use='cells', every=5}",
    "species.i={particles=30000, charge=1, mass=4, thermal_speed=0.5}",
    "walls.x_low.emit=[{from='i', species='e', yield=0.5, temperature=1}]", "walls.x_high.potential='sin(t)*y'",
    *walls("particles={e='thermal'}, temperature=1", "y"),
    "sources.pairs={species=['e', 'i'], rate='0.3*x', temperature={e=1}}",
    "sources.beam={species='e', wall='x_high', flux='y*t', drift=[-1, 0, 0]}",
    "output={checkpoint_every=4, fields_every=6, particles_every=6}",
]


@pytest.mark.parametrize("changes", [[], ["mesh.method=hsg", "mesh.degree=2"], ["mesh.method=full"],
                                     ["systems.chain=false"]])
def test_threads_and_resumes_give_the_same_bytes(sparsepic, changes):
    scene = [*DEVICE, *changes]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=7", options=["--threads", 3])
    sparsepic("run", "small.toml", "--out", out, "--resume", "--threads", 2, *settings(scene))
    (out / "openpmd/data_000007.h5").unlink()
    assert results(out) == results(whole)
    history = read_history(whole)
    for species in "ei":
        assert_balanced(history, species, WEIGHT)
    assert np.allclose(history["charge"], history["i_number"] - history["e_number"], rtol=0, atol=1e-11)


def test_kills_resume_to_the_same_bytes(sparsepic):
    started = time.monotonic()
    expected = results(sparsepic.run(sparsepic.small, *DEVICE))
    duration, moments = time.monotonic() - started, random.Random(7)
    for trial in range(6):
        arguments = ["run", "small.toml", "--out", f"killed{trial}", "--resume", "--quiet", *settings(DEVICE)]
        process = sparsepic.start(*arguments)
        time.sleep(moments.random() * duration)
        process.kill()
        process.communicate()
        sparsepic(*arguments)
        assert results(sparsepic.folder / f"killed{trial}") == expected


@pytest.mark.parametrize("changes", [coupling("direct"), ["systems.chain=false"], ["systems.p2m=scalar"]])
def test_the_newborn_reach_every_kind_of_deposit(sparsepic, changes):
    scene = [*DEVICE, "time.steps=1"]
    usual, other = sparsepic.history(sparsepic.small, *scene), sparsepic.history(sparsepic.small, *scene, *changes)
    assert np.allclose(other["field_energy"], usual["field_energy"], rtol=1e-10)


def test_ranks_stay_balanced_when_one_loses_all_its_particles(sparsepic):
    x = (np.arange(6000) + 0.5) / 2000
    scene = [sparsepic.particle_file(x=x, y=x * 997 % 2, vx=np.where(x < 1.5, -1, 0)), "species.e.charge=-1e-3",
             *walls(axes="x"), "time.steps=20", "mesh.level=6", "output={checkpoint_every=10, particles_every=20}"]
    alone, shared = (sparsepic.run(sparsepic.small, *scene, ranks=ranks) for ranks in [1, 3])
    assert read_history(alone)["particles"][-1] == 3000
    for name in ["particles", "field_energy", "kinetic_energy", "e_absorbed_x_low"]:
        assert np.allclose(read_history(shared)[name], read_history(alone)[name], rtol=1e-9), name
    assert 0.05 < json.loads((shared / "summary.json").read_text())["largest_rank_imbalance"] < 0.2
    for ranks in [3, 2]:
        out = sparsepic.run(sparsepic.small, *scene, "time.steps=10", "output.particles_every=0", ranks=3)
        sparsepic("run", "small.toml", "--out", out, "--resume", *settings(scene), ranks=ranks)
        assert np.allclose(read_history(out)["field_energy"], read_history(shared)["field_energy"], rtol=1e-9)
        assert ranks != 3 or (out / "history.csv").read_bytes() == (shared / "history.csv").read_bytes()


def test_ranks_share_the_births_and_keep_ids_unique(sparsepic):
    alone, shared = (sparsepic.run(sparsepic.small, *DEVICE, ranks=ranks) for ranks in [1, 2])
    history = read_history(shared)
    assert np.array_equal(history["i_created"], read_history(alone)["i_created"])
    assert np.allclose(history["e_number"], read_history(alone)["e_number"], rtol=0.02)
    assert_balanced(history, "e", WEIGHT)
    assert len(set(particles(shared, 12)["id"])) == history["e_particles"][-1]
