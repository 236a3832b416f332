"""Sparse grids beside objects: the charge is projected onto the sparse space, and solved for on the finest grid."""
import functools
import itertools
import json
import math

import numpy as np
import pytest
from devices import walls
from driver import SCENES, read_history, results, settings, snapshot_contents, snapshot_path

SPECK = "objects.speck={inside='x < 0.13', permittivity=1}"


def splines(level, degree, walled, x):
    """[point, node] on an axis of length 1, from the truncated powers of a B-spline."""
    cells = 2**level
    table = np.zeros((len(x), cells + degree * walled))
    for node in range(cells + degree):
        t = x * cells - node + degree
        shape = sum((-1)**k * math.comb(degree + 1, k) * np.maximum(t - k, 0)**degree for k in range(degree + 2))
        inside = (t > 0) & (t < degree + 1)
        table[:, node if walled else (node - degree // 2) % cells] += inside * shape / math.factorial(degree)
    return table


def projected_loads(points, charges, grids, degree, walled):
    """The loads on the finest grid of the least-squares density among the splines of all the grids."""
    top = np.max(grids, axis=0)
    fine, bases, at_points = [], [], []
    for axis, level in enumerate(top):
        nodes, weights = np.polynomial.legendre.leggauss(4)
        x = ((np.arange(2**level)[:, None] + (nodes + 1) / 2) / 2**level).ravel()
        root = np.sqrt(np.tile(weights / 2, 2**level) / 2**level)[:, None]
        tables = [root * splines(coarse, degree, walled[axis], x) for coarse in range(level + 1)]
        orthonormal, to_splines = np.linalg.qr(tables[-1])
        fine.append(to_splines)
        bases.append([np.linalg.qr(orthonormal.T @ table)[0] for table in tables])
        at_points.append(splines(level, degree, walled[axis], points[axis]) @ np.linalg.inv(to_splines))
    letters = "ijk"[:len(top)]
    load = np.einsum(f"p,{','.join('p' + letter for letter in letters)}->{letters}", charges, *at_points).ravel()
    space = np.hstack([functools.reduce(np.kron, [bases[axis][level] for axis, level in enumerate(grid)])
                       for grid in grids])
    return functools.reduce(np.kron, fine).T @ space @ np.linalg.lstsq(space, load, rcond=1e-8)[0]


def stored_charge(out):
    data = sorted(out.glob("checkpoints/*"))[-1].read_bytes()
    arrays = json.loads(data[29:29 + int.from_bytes(data[25:29], "little")])["arrays"]
    end = len(data)
    for name, length in reversed(list(arrays.items())):
        end -= 8 * length + 4
        if name.startswith("charge ("):
            return np.frombuffer(data, float, length, end)


def simplex(top, floor):
    return [grid for grid in itertools.product(*[range(low, high + 1) for low, high in zip(floor, top)])
            if abs(sum((level - low) / (high - low) for level, low, high in zip(grid, floor, top)) - 1) < 1e-9]


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("mesh, grids, axes", [
    ("level=4", simplex([4, 4], [1, 1]), "xy"),
    ("level=5, min_level=0", simplex([5, 5], [0, 0]), ""),
    ("level=[5, 3], min_level=[1, 1]", simplex([5, 3], [1, 1]), "y"),
    ("grids=[[5, 0], [3, 2], [1, 4]]", [[5, 0], [3, 2], [1, 4]], "x"),
    ("level=3", simplex([3, 3, 3], [1, 1, 1]), "xz"),
])
def test_the_charge_is_the_least_squares_density_of_the_sparse_space(sparsepic, mesh, grids, axes, degree):
    dimension = len(grids[0])
    random = np.random.default_rng(degree)
    points, weights = random.uniform(0.13, 1, (dimension, 40)), random.uniform(0.5, 2, 40)
    points[1:] = random.uniform(0, 1, (dimension - 1, 40))
    out = sparsepic.run(
        sparsepic.small, sparsepic.particle_file(**dict(zip("xyz", points)), weight=weights), SPECK, *walls(axes=axes),
        f"domain.length={[1] * dimension}", f"mesh={{{mesh}, degree={degree}}}", "systems.solve=none", "time.steps=1",
        "output.checkpoint_every=1")
    charge = stored_charge(out)
    expected = projected_loads(points, -weights, grids, degree, [axis in axes for axis in "xyz"])
    assert charge == pytest.approx(expected, abs=1e-10)
    assert charge.sum() == pytest.approx(-weights.sum(), rel=1e-13)


def test_check_counts_sparse_nodes_and_keeps_the_method(sparsepic):
    text = sparsepic("check", sparsepic.small, *settings([
        SPECK, *walls(), "mesh.level=6", "systems.solve=none", "species.e.particles_per_cell=2"])).stdout
    nodes = (3 * 6 - 1) * 2**6
    for expected in ['method = "sgct"', "min_level = 1", "2D sgct solved on its finest grid", "(6,6) +1",
                     f"# sparse nodes: {nodes:,}", f"# particles: {2 * nodes:,}",
                     "(6,1) (5,2) (4,3) (3,4) (2,5) (1,6)"]:
        assert expected in text


@pytest.mark.parametrize("changes, message", [
    (["mesh.method=hsg"], "'hsg' does not work with objects, floating walls or circuits; use \"sgct\""),
    (["mesh.grids=auto"], "set mesh.min_level, or list the grids"),
    (["mesh.level=15"], "solved on the finest grid (15,15), which has 2^30 nodes"),
])
def test_a_mesh_that_cannot_serve_objects_is_refused(sparsepic, changes, message):
    assert message in sparsepic("check", sparsepic.small, *settings([SPECK, *changes]), status=2).stderr


def test_threads_and_a_resume_change_no_byte(sparsepic):
    changes = [SPECK, *walls(axes="x"), "mesh={level=8, min_level=4, degree=2}", "output.fields_every=4",
               "output.checkpoint_every=2"]
    whole = results(sparsepic.run(sparsepic.small, *changes, options=["--threads", 1]))
    out = sparsepic.run(sparsepic.small, *changes, "time.steps=2", options=["--threads", 3])
    sparsepic("run", sparsepic.small, "--out", out, "--resume", "--threads", 3, *settings(changes))
    resumed = results(out)
    assert all(resumed[name] == whole[name] for name in ["history", "data_000004.h5", "step_000004.checkpoint"])


@pytest.mark.parametrize("mesh", ["method='full'", "min_level=4", "min_level=4, degree=2, field='slope'"])
def test_the_square_with_an_electrode(sparsepic, mesh):
    """The reference is a small independent program, at level 7 with six million particles of each species."""
    out = sparsepic.run(SCENES / "decaying-square.toml", f"mesh={{level=7, {mesh}}}", "output.pictures_every=0",
                        "objects.rod={inside='hypot(x - 48.3, y - 56.6) < 16', potential=-8}")
    history, data = read_history(out), snapshot_contents(snapshot_path(out, 2000))
    ends = np.r_[0.5, np.ones(127), 0.5]
    outside = np.outer(ends, ends) * (data["data/2000/meshes/objects"] == 0)
    assert history["electrons_number"][-1] / history["electrons_number"][0] == pytest.approx(0.613, abs=0.01)
    assert history["ions_absorbed_rod"][-1] / history["ions_number"][0] == pytest.approx(0.111, abs=0.01)
    assert np.average(data["data/2000/meshes/phi_mean"], weights=outside) == pytest.approx(0.55, abs=0.05)
