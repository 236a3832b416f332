"""The field between walls, against what theory says."""
import re

import numpy as np
import pytest
from driver import coupling, lattice, read_history, results, settings, snapshot_contents, snapshot_path, wall_fields

METHODS = ["sgct", "hsg", "full"]
every_degree = pytest.mark.parametrize("degree", [1, 2, 3])
every_method = pytest.mark.parametrize("method", METHODS)


def mesh(method, level, degree, min_level=1):
    return f"mesh={{method='{method}', level={level}, min_level={min_level}, degree={degree}}}"


def probes(sparsepic, *axes):
    """Particles that feel the field and add nothing to it."""
    return [sparsepic.particle_file(**dict(zip("xyz", axes))), "species.e.charge=0"]


def first_snapshot(sparsepic, *changes):
    """The meshes at step 0, and that row of the history."""
    out = sparsepic.run(sparsepic.small, "time.steps=0", "output.fields_every=1", *changes)
    contents = snapshot_contents(snapshot_path(out, 0))
    return {name.removeprefix("data/0/meshes/"): value for name, value in contents.items()}, read_history(out)[0]


def potentials_of(formula, low, high):
    """Holds every wall of the box at a function of x, y and z."""
    return [
        f"walls.{axis}_{end}.potential='{formula.replace(axis, f'({at})')}'"
        for axis, *ends in zip("xyz", low, high) for end, at in zip(["low", "high"], ends)
    ]


@every_degree
@pytest.mark.parametrize("method, solver", [("sgct", "fd"), ("full", "fd"), ("sgct", "spectral"), ("hsg", "cg")])
def test_vacuum_field_of_a_square_converges_at_the_order_of_the_method(sparsepic, method, solver, degree):
    x, y = np.random.default_rng(1).random((2, 4000))
    exact = np.pi / np.sinh(np.pi) * np.column_stack(
        [np.cosh(np.pi * (1 - x)) * np.sin(np.pi * y), -np.sinh(np.pi * (1 - x)) * np.cos(np.pi * y)])
    scene = [*probes(sparsepic, x, y), "domain.length=[1, 1]", *wall_fields("cc", "cc"),
             "walls.x_low.potential=sin(pi*y)", f"systems.solve={solver}"]
    errors = [np.linalg.norm(sparsepic.field(*scene, mesh(method, level, degree, 4)) - exact) for level in [5, 7]]
    expected = degree if method == "hsg" else degree + 1 if solver == "spectral" else 2
    assert np.log2(errors[0] / errors[1]) / 2 > expected - 0.25  # spectral at degree 2 does better


@every_degree
@every_method
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_linear_vacuum_field_is_exact(sparsepic, dimension, method, degree):
    low, length, slope = (np.array(row[:dimension]) for row in ([-1, 2, 0.5], [3, 2, 1.5], [2, -3, 0.5]))
    formula = " + ".join(["7", *(f"{rise}*{axis}" for rise, axis in zip(slope, "xyz"))])
    places = np.vstack([low + length * np.random.default_rng(2).random((20, dimension)), low, low + length])
    scene = [f"domain={{length={length.tolist()}, origin={low.tolist()}}}", *probes(sparsepic, *places.T),
             mesh(method, [4, 3, 2][:dimension], degree, 0), *potentials_of(formula, low, low + length)]
    assert np.abs(sparsepic.field(*scene) + slope).max() < 1e-11

    meshes, row = first_snapshot(sparsepic, *scene)
    points = np.meshgrid(*map(np.linspace, low, low + length, [17, 9, 5]), indexing="ij")
    assert np.abs(meshes["phi"] - 7 - np.tensordot(slope, points, 1)).max() < 1e-11
    assert np.abs(meshes["E/x"] + slope[0]).max() < 1e-11
    assert meshes["phi@gridGlobalOffset"].tolist() == low.tolist()
    assert row["field_energy"] == pytest.approx(slope @ slope * length.prod() / 2, rel=1e-11)


@every_degree
@every_method
def test_vacuum_field_beside_planes_of_symmetry_and_along_a_periodic_axis(sparsepic, method, degree):
    x, y, z = np.random.default_rng(3).random((3, 200))
    a, b = np.pi / 3, np.pi / 2  # a quarter wave along y, and a whole one along z
    k = np.hypot(a, b)
    field = sparsepic.field(
        "domain.length=[1, 1.5, 4]", *probes(sparsepic, x, 1.5 * y, 4 * z), mesh(method, [5, 4, 5], degree, 3),
        *wall_fields("sc", "sc"), "walls.x_high.potential=cos(pi*y/3)*sin(pi*z/2 + 1)",
    )
    u, v, w = k * x, a * 1.5 * y, b * 4 * z + 1
    exact = np.column_stack([-k * np.sinh(u) * np.cos(v) * np.sin(w), a * np.cosh(u) * np.sin(v) * np.sin(w),
                             -b * np.cosh(u) * np.cos(v) * np.cos(w)]) / np.cosh(k)
    # A wave has 32 cells. A linear spline's slope is then off by 6%, and a centred difference by 0.6%.
    assert np.linalg.norm(field - exact) < (0.08 if (method, degree) == ("hsg", 1) else 0.015) * np.linalg.norm(exact)


@every_degree
@every_method
def test_a_corner_takes_the_mean_of_its_conductors(sparsepic, method, degree):
    meshes, _ = first_snapshot(sparsepic, "domain.length=[1, 1]", "species.e.charge=0", mesh(method, 5, degree, 3),
                               *wall_fields("cc", "cc"), "walls.x_low.potential=8", "walls.y_high.potential=2")
    phi = meshes["phi"]
    assert phi[::32, ::32] == pytest.approx(np.array([[4, 5], [0, 1]]), abs=1e-11)
    assert phi[16, 16] == pytest.approx((8 + 2) / 4, rel=1e-9)  # by the square's symmetry


@pytest.mark.parametrize("method, drive, noted", [
    ("sgct", "sin(t)", True), ("hsg", "y", True), ("full", "1", False), ("sgct", "sin(pi*y)", False),
])
def test_check_notes_a_jump_at_a_corner_of_a_sparse_grid(sparsepic, method, drive, noted):
    changes = settings([f"mesh.method={method}", *wall_fields("cc", "cc"), f"walls.x_low.potential='{drive}'"])
    assert ("the potential jumps" in sparsepic("check", sparsepic.small, *changes).stdout) == noted


@pytest.mark.parametrize("method", ["sgct", "hsg"])
@pytest.mark.parametrize("drive", ["3*sin(2*t)", "sin(pi*y)*cos(3*t)", "cos(pi*y - 4*t)", "t > 0.15 ? y*t : 1"])
def test_a_varying_potential_is_that_of_each_moment(sparsepic, method, drive):
    scene = [mesh(method, 4, 2), *wall_fields("cc"), "species.e.charge=0", "walls.x_high.potential=1 + t"]
    out = sparsepic.run(sparsepic.small, *scene, f"walls.x_low.potential='{drive}'", "output.fields_every=1")
    for step in [1, 4]:
        frozen = re.sub(r"\bt\b", repr(0.1 * step), drive)
        meshes, row = first_snapshot(sparsepic, *scene, f"walls.x_low.potential='{frozen}'",
                                     f"walls.x_high.potential={1 + 0.1 * step}")
        contents = snapshot_contents(snapshot_path(out, step))
        for name in ["phi", "E/x", "E/y"]:
            assert np.abs(contents[f"data/{step}/meshes/{name}"] - meshes[name]).max() < 1e-11
        assert read_history(out)["field_energy"][step] == pytest.approx(row["field_energy"], rel=1e-11)


def test_a_driven_run_repeats_after_a_resume_and_on_any_threads(sparsepic):
    scene = [*wall_fields("cc"), "walls.x_low.potential=cos(pi*y - 4*t)", "walls.x_high.potential=y*t",
             "output.fields_every=2", "output.checkpoint_every=2"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", "1"])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=2", options=["--threads", "2"])
    sparsepic("run", sparsepic.small, "--out", out, "--resume", "--threads", "2", *settings(scene))
    assert results(out) == results(whole)


@every_degree
@every_method
def test_energy_of_a_charged_gap_is_the_integral_of_the_field_squared(sparsepic, method, degree):
    x, y = lattice(128)
    _, row = first_snapshot(sparsepic, sparsepic.particle_file(x=3 * x, y=2 * y), mesh(method, 6, degree),
                            *wall_fields("cc", "ss"), "walls.x_low.potential=2", "walls.x_high.potential=-1")
    # E = 1 - (x - 3/2), over a depth of 2.
    assert row["field_energy"] == pytest.approx(3 + 3**3 / 12, rel=1e-3)


@pytest.mark.parametrize("method, degree", [("full", 1), ("full", 2), ("sgct", 1), ("hsg", 3)])
@pytest.mark.parametrize("wall, sign", [("c", -1), ("s", 1)])
def test_a_charge_near_a_wall_feels_its_image(sparsepic, method, degree, wall, sign):
    distance = 1 / 8
    field = sparsepic.field(sparsepic.particle_file(x=[distance], y=[0.5], weight=[1]), "domain.length=[4, 1]",
                            mesh(method, [8, 6], degree, [7, 5]), *wall_fields(wall + "c"))
    # A row of line charges with period 1 has the field coth(pi d) / 2. The far wall takes the rest of the flux.
    near = -sign / np.tanh(2 * np.pi * distance) / 2
    far = -distance / 4 if wall == "c" else 0
    assert field[0] == pytest.approx([near + far, 0], rel=0.01, abs=1e-9)


@every_degree
@pytest.mark.parametrize("kinds", [("cc", "ss"), ("cs", "sc"), ("periodic", "cs"), ("ss", "periodic")], ids="-".join)
def test_spectral_field_is_that_of_the_mirrored_box(sparsepic, kinds, degree):
    columns = np.random.default_rng(4).random((3, 7)) * [[3], [2], [1]]
    scene = ["systems.solve=spectral", "species.e.charge=-1"]
    field = sparsepic.field(*scene, sparsepic.particle_file(x=columns[0], y=columns[1], weight=columns[2]),
                            mesh("full", 3, degree), *wall_fields(*kinds))
    length, levels = [3, 2], [3, 3]
    for axis, kind in enumerate(kinds):
        for wall in {"periodic": "", "cc": "c", "ss": "s"}.get(kind, kind[::-1]):  # the high wall first
            images = columns.copy()
            images[axis] = 2 * length[axis] - images[axis]
            images[2] *= -1 if wall == "c" else 1
            columns = np.hstack([columns, images])
            length[axis] *= 2
            levels[axis] += 1
    opposite = columns[:, columns[2] < 0] * [[1], [1], [-1]]
    np.savetxt(sparsepic.folder / "images.csv", opposite.T, delimiter=",", header="x,y,weight", comments="")
    same = columns[:, columns[2] > 0]
    mirrored = sparsepic.field(
        *scene, sparsepic.particle_file(x=same[0], y=same[1], weight=same[2]), f"domain.length={length}",
        mesh("full", levels, degree), *(["species.images={file='images.csv', charge=1}"] if opposite.size else []),
    )
    assert np.abs(field - mirrored[:7]).max() < 1e-11 * np.abs(field).max()


@every_degree
@every_method
@pytest.mark.parametrize("kinds", [("cs",), ("cc", "sc"), ("cc", "periodic", "ss")], ids="-".join)
def test_a_uniform_plasma_is_uniform_into_the_corners(sparsepic, kinds, method, degree):
    # Two Gauss points a cell integrate every spline exactly.
    points = ((np.arange(8)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5) / 8).ravel()
    axes = np.meshgrid(*[points] * len(kinds), indexing="ij")
    meshes, row = first_snapshot(sparsepic, f"domain.length={[1] * len(kinds)}", mesh(method, 3, degree),
                                 sparsepic.particle_file(**dict(zip("xyz", axes))), *wall_fields(*kinds))
    assert meshes["rho"].shape == tuple(8 if kind == "periodic" else 9 for kind in kinds)
    assert np.abs(meshes["rho"] + 1).max() < 1e-12
    assert row["charge"] == pytest.approx(-1, rel=1e-13)


@every_degree
@pytest.mark.parametrize("method", ["sgct", "hsg"])
def test_a_mode_between_walls_is_a_fourier_coefficient_over_the_box(sparsepic, method, degree):
    modes = [[0, 0], [0, 1], [1, 0], [2, -1], [7, 2]]
    meshes, row = first_snapshot(sparsepic, mesh(method, 3, degree), *wall_fields("cs"), "species.e.density=1 + x*y",
                                 f"output.modes={modes}", "output.level=9")
    x, y = np.linspace(0, 1, 513), np.arange(512) / 512
    for (m, n), found in zip(modes, row.tolist()[10:]):
        along_x = (meshes["rho"] * np.exp(-2j * np.pi * (m * x[:, None] + n * y))).mean(axis=1)
        coefficient = (along_x[1:] + along_x[:-1]).mean() / 2
        assert found == pytest.approx((2 if m or n else 1) * abs(coefficient), abs=1e-4)


@pytest.mark.parametrize("name", ["hierarchical", "direct"])
def test_a_particle_on_the_high_wall_stays_there(sparsepic, name):
    scene = ["domain={length=[0.3], origin=[0.1]}", *wall_fields("cc"), "mesh.method=hsg", *coupling(name)]
    on_wall = sparsepic.field(*scene, sparsepic.particle_file(x=[0.4, 0.2]))
    assert on_wall == pytest.approx(sparsepic.field(*scene, sparsepic.particle_file(x=[0.4 - 1e-12, 0.2])), rel=1e-9)


@pytest.mark.parametrize("changes, message", [
    (["walls.x_low.potential=1"], "add [walls.x_high]"),
    ([*wall_fields("cs"), "walls.x_high.potential=1"], "walls.x_high.potential: a plane of symmetry"),
    ([*wall_fields("cc"), "walls.x_high.potential=x"], "cannot depend on x"),
    ([*wall_fields("periodic", "periodic", "cc")], "the domain is 2D"),
    ([*wall_fields("periodic", "cc"), "species.e={file='particles.csv'}"],
     "1 particle beyond the wall y_high at y = 2, such as number 2 at 2.001"),
])
def test_bad_walls_are_refused(sparsepic, changes, message):
    sparsepic.particle_file(x=[-1, 1], y=[1, 2.001])
    assert message in sparsepic("check", sparsepic.small, *settings(changes), status=2).stderr


@pytest.mark.parametrize("drive, place", [
    ("log(y)", "(x, y) = (3, 0) and t = 0"), ("sqrt(0.25 - t)", "(x, y) = (3, 0) and t = 0.3"),
    ("sqrt(2.1 - y - t)", "(x, y) = (3, 2) and t = 0.2"),
])
def test_a_potential_that_is_not_finite_is_an_error(sparsepic, drive, place):
    changes = settings([*wall_fields("cc", "ss"), f"walls.x_high.potential={drive}"])
    failure = sparsepic("run", sparsepic.small, *changes, status=1).stderr
    assert f"walls.x_high.potential: is not finite at {place}" in failure
