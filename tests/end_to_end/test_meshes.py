"""One dimension, a level per axis, listed grids and the origin."""
import json

import numpy as np
import pytest
from driver import coupling, read_history, snapshot_contents, snapshot_path


@pytest.mark.parametrize("push", ["boris", "exact"])
@pytest.mark.parametrize("name", ["hierarchical", "direct"])
@pytest.mark.parametrize("external", ["{}", "{magnetic=[0.3, 0, 1]}", "{electric=[0, 'sin(x)', 0]}"])
def test_a_1d_run_is_a_2d_run_with_nothing_along_y(sparsepic, external, name, push):
    x, vx, vy = np.random.default_rng(1).random((3, 3001))
    scene = [sparsepic.particle_file(x=3 * x, y=0 * x, vx=vx, vy=vy), f"external={external}", *coupling(name),
             f"systems.push={push}", "time.steps=20", "systems.sort={use='cells', every=3}"]
    line = sparsepic.history(sparsepic.small, *scene, "domain.length=[3]", "mesh.level=5", "output.modes=[[1]]")
    plane = sparsepic.history(sparsepic.small, *scene, "domain.length=[3, 1]", "mesh.level=[5, 0]",
                              "output.modes=[[1, 0]]")
    assert np.array(line.tolist()) == pytest.approx(np.array(plane.tolist()), rel=1e-10, abs=1e-12)


def test_the_origin_only_shifts_the_coordinates(sparsepic):
    def run(x, y, origin):
        out = sparsepic.run(
            sparsepic.small, f"domain.origin={origin}", f"species.e.number_density=1 + {x}*{y}",
            f"species.e.drift=['{y}', 0, 0]", f"external.electric=['sin({x})', '{y}', 0]", "output.particles_every=4",
        )
        return out, snapshot_contents(snapshot_path(out, 4))

    (plain, before), (shifted, after) = run("x", "y", [0, 0]), run("(x + 5)", "(y - 0.5)", [-5, 0.5])
    assert read_history(shifted)["total_energy"] == pytest.approx(read_history(plain)["total_energy"], rel=1e-8)
    for axis, shift in [("x", -5), ("y", 0.5)]:
        record = f"data/4/particles/e/position/{axis}"
        assert after[record] == pytest.approx(before[record] + shift, abs=1e-7)
    assert sparsepic.field("domain.origin=[-5, 0.5]", f"species.e={{file='{snapshot_path(shifted, 4)}'}}") == (
        pytest.approx(sparsepic.field(f"species.e={{file='{snapshot_path(plain, 4)}'}}"), abs=1e-6))


def test_a_1d_snapshot_starts_a_run(sparsepic):
    out = sparsepic.run(sparsepic.small, "domain.length=[3]", "output.particles_every=4")
    path = snapshot_path(out, 0)
    assert sparsepic.field("domain.length=[3]", f"species.e={{file='{path}'}}") == (
        pytest.approx(sparsepic.field("domain.length=[3]"), abs=1e-12))


@pytest.mark.parametrize("changes, shape, grids", [
    (["mesh.level=[5, 3]"], (32, 8), [[5, 1], [3, 2], [1, 3]]),
    (["mesh={grids=[[1, 1], [2, 4], [5, 0]]}"], (32, 16), [[5, 0], [2, 4]]),
    (["mesh.level=[4, 2]", "mesh.min_level=3", "output.level=[1, 6]"], (2, 64), [[4, 2]]),
    (["domain.length=[3]"], (16,), [[4]]),
])
def test_outputs_follow_the_levels(sparsepic, changes, shape, grids):
    out = sparsepic.run(sparsepic.small, "output.fields_every=4", *changes)
    contents = snapshot_contents(snapshot_path(out, 4))
    assert contents["data/4/meshes/rho"].shape == shape
    assert (contents["data/4/meshes/rho@gridSpacing"] * shape).tolist() == [3, 2][:len(shape)]
    assert json.loads((out / "summary.json").read_text())["grids"] == [{"step": 0, "levels": grids}]
    assert read_history(sparsepic.run(out / "scene.toml")).tolist() == read_history(out).tolist()


@pytest.mark.parametrize("change, message", [
    ("mesh.level=[4]", "mesh.level: expected 2 values, not 1"),
    ("mesh.level=[4, 21]", "mesh.level[1]: must be from 0 to 20"),
    ("mesh.level=[0, 0]", "mesh.level: needs a level of at least 1"),
    ("mesh={level=[4, 2], min_level=[1, 3]}", "mesh.min_level[1]: must be from 0 to 2"),
    ("mesh={level=[20, 9], method='full'}", "mesh.level: gives a grid of 2^29 nodes"),
    ("mesh={grids=[]}", "mesh.grids: needs at least one grid"),
    ("mesh={grids=[4, 3]}", "mesh.grids[0]: expected a list"),
    ("mesh={grids=[[4, -1]]}", "mesh.grids[0][1]: must be from 0 to 20"),
    ("mesh={grids=[[15, 15]]}", "mesh.grids: gives a grid of 2^30 nodes"),
    ("mesh={grids=[[4, 3]], method='full'}", "the method 'full' has one grid"),
    ("mesh.grids=best", 'write "auto"'),
    ("domain.origin=[1]", "domain.origin: expected 2 values, not 1"),
    ("domain.origin=[1e12, 0]", "too few digits"),
    ("output.level=[20, 5]", "output.level: gives 2^25 points"),
])
def test_bad_meshes_are_refused(sparsepic, change, message):
    assert message in sparsepic("check", sparsepic.small, "--set", change, status=2).stderr


def test_runs_on_different_levels_can_be_compared(sparsepic):
    listed = "mesh={grids=[[5, 1], [3, 2], [1, 3]]}"
    sparsepic("compare", sparsepic.small, "--set", "mesh.level=[5, 3]", "--with", listed, "--tolerance", 1e-12)
    assert "domain.origin" in sparsepic("compare", sparsepic.small, "--with", "domain.origin=[1, 0]", status=2).stderr


def test_a_count_of_cells_in_place_of_a_level_is_the_one_fault_named(sparsepic):
    message = sparsepic("check", "small.toml", "--set", "mesh={level=[256, 5], min_level=3}", status=2).stderr
    assert "write 8" in message and message.count("error") == 1
