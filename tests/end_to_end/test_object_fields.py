"""The field beside conductors, dielectrics and patches, against what theory says."""

import numpy as np
import pytest
from driver import read_history, settings, snapshot_contents, snapshot_path, wall_fields

every_degree = pytest.mark.parametrize("degree", [1, 2, 3])
both_fields = pytest.mark.parametrize("field", ["nodes", "slope"])

CENTRE, INNER, OUTER = np.array([0.013, -0.021, 0.008]), 0.3, 0.9


def mesh(level, degree=1, field="nodes"):
    return f"mesh={{method='full', level={level}, degree={degree}, field='{field}'}}"


def probes(sparsepic, places):
    """Particles that feel the field and add nothing to it."""
    return [sparsepic.particle_file(**dict(zip("xyz", np.transpose(places)))), "species.e.charge=0"]


def at_start(sparsepic, *changes):
    """The meshes at step 0, and that row of the history."""
    out = sparsepic.run(sparsepic.small, "time.steps=0", "output.fields_every=1", *changes)
    contents = snapshot_contents(snapshot_path(out, 0))
    return {name.removeprefix("data/0/meshes/"): value for name, value in contents.items()}, read_history(out)[0]


def radius(dimension):
    return "sqrt(" + " + ".join(f"({axis} - ({at}))^2" for axis, at in zip("xyz"[:dimension], CENTRE)) + ")"


def centred_box(dimension):
    return [f"domain={{length={[2] * dimension}, origin={[-1] * dimension}}}", *wall_fields(*["cc"] * dimension)]


def concentric(dimension, inner="potential=1"):
    return [
        *centred_box(dimension),
        f"objects.inner={{inside='{radius(dimension)} < {INNER}', {inner}}}",
        f"objects.outer={{inside='{radius(dimension)} > {OUTER}'}}",
    ]


def radii_of(values):
    places = np.meshgrid(*[np.linspace(-1, 1, side) for side in values.shape], indexing="ij")
    return np.sqrt(sum((place - at) ** 2 for place, at in zip(places, CENTRE)))


def on_circle(r, count=400):
    angle = 2 * np.pi * (np.arange(count) + 0.3) / count
    outwards = np.column_stack([np.cos(angle), np.sin(angle)])
    return CENTRE[:2] + r * outwards, outwards


def between_conductors(sparsepic, dimension):
    return probes(sparsepic, [[0.6] + [0] * (dimension - 1)])


@every_degree
def test_the_coaxial_pair_converges_at_second_order(sparsepic, degree):
    errors, charge = [], 2 * np.pi / np.log(OUTER / INNER)
    for level in [5, 7]:
        meshes, row = at_start(sparsepic, *concentric(2), *between_conductors(sparsepic, 2), mesh(level, degree))
        r = radii_of(meshes["phi"])
        gap = (r > INNER) & (r < OUTER)
        errors.append(
            [
                np.abs(meshes["phi"] - np.log(OUTER / r) / np.log(OUTER / INNER))[gap].max(),
                abs(row["inner_charge"] / charge - 1),
            ]
        )
        assert row["outer_charge"] == pytest.approx(-row["inner_charge"], rel=1e-11)
        assert row["field_energy"] == pytest.approx(row["inner_charge"] / 2, rel=1e-11)
        assert np.all(meshes["phi"][r < INNER] == 1) and np.all(meshes["phi"][r > OUTER] == 0)
    assert np.all(np.log2(np.divide(*errors)) / 2 > 1.7)
    assert errors[1] < [2e-3, 2e-4]


@every_degree
@both_fields
def test_the_field_is_right_up_to_a_round_conductor(sparsepic, degree, field):
    """The field changes by 5% across a cell there, and must be right to less than that."""
    places, outwards = on_circle(INNER + 1e-6)
    found = sparsepic.field(*concentric(2), *probes(sparsepic, places), mesh(7, degree, field))
    error = np.linalg.norm(found * INNER * np.log(OUTER / INNER) - outwards, axis=1)
    assert error.max() < (0.01 if field == "nodes" else 0.05)
    assert error.mean() < (0.005 if field == "nodes" else 0.025)


def test_concentric_spheres(sparsepic):
    meshes, row = at_start(sparsepic, *concentric(3), *between_conductors(sparsepic, 3), mesh(5))
    r = radii_of(meshes["phi"])
    exact = (1 / r - 1 / OUTER) / (1 / INNER - 1 / OUTER)
    assert np.abs(meshes["phi"] - exact)[(r > INNER) & (r < OUTER)].max() < 0.01
    assert row["inner_charge"] == pytest.approx(4 * np.pi * INNER * OUTER / (OUTER - INNER), rel=0.005)


def test_a_floating_body_has_the_potential_of_its_charge_in_si_units(sparsepic):
    _, row = at_start(
        sparsepic,
        *concentric(2, "potential='floating', charge=1e-9"),
        mesh(6),
        *between_conductors(sparsepic, 2),
        "units.system=si",
        "species.e.thermal_speed=0",
    )
    assert row["inner_potential"] == pytest.approx(
        1e-9 * np.log(OUTER / INNER) / (2 * np.pi * 8.85418781e-12), rel=1e-3
    )
    assert [row["inner_charge"], row["outer_charge"], row["inner_current"]] == pytest.approx(
        [1e-9, -1e-9, 0], abs=1e-20
    )


def in_uniform_field(dimension, permittivity, size):
    """A rod or a ball. The walls hold the exact potential of the unbounded problem."""
    inside = dimension / (dimension - 1 + permittivity)
    outside = f"-(x - ({CENTRE[0]}))*(1 - {1 - inside}*({size}/{radius(dimension)})^{dimension})"
    walls = [
        f"walls.{axis}_{end}.potential='{outside.replace(axis, at)}'"
        for axis in "xyz"[:dimension]
        for end, at in [("low", "(-1)"), ("high", "(1)")]
    ]
    body = f"objects.rod={{inside='{radius(dimension)} < {size}', permittivity={permittivity}}}"
    return [*centred_box(dimension), *walls, body]


@pytest.mark.parametrize(
    "dimension, level, permittivity, degree, field, rms, worst",
    [
        (2, 7, 3.8, 1, "nodes", 0.02, 0.1),
        (2, 7, 10, 1, "nodes", 0.02, 0.1),
        (2, 7, 80, 2, "nodes", 0.02, 0.1),
        (2, 7, 10, 3, "slope", 0.03, 0.1),
        (3, 6, 10, 1, "nodes", 0.04, 0.2),
    ],
)
def test_the_field_just_outside_a_round_dielectric(
    sparsepic, dimension, level, permittivity, degree, field, rms, worst
):
    """In the first cell, where the applied field of 1 has that of a dipole added."""
    rng, size = np.random.default_rng(1), 0.5
    outwards = rng.normal(size=(2000, dimension))
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    r = size + rng.uniform(1e-6, 2 / 2**level, (2000, 1))
    along = np.eye(dimension)[0]
    dipole = (permittivity - 1) / (permittivity + dimension - 1) * (size / r) ** dimension
    found = sparsepic.field(
        *in_uniform_field(dimension, permittivity, size),
        *probes(sparsepic, CENTRE[:dimension] + r * outwards),
        mesh(level, degree, field),
    )
    error = np.linalg.norm(found - along - dipole * (dimension * outwards[:, :1] * outwards - along), axis=1)
    assert np.sqrt(np.mean(error**2)) < rms and error.max() < worst


@pytest.mark.parametrize("dimension, level, degree", [(2, 7, 1), (2, 7, 2), (3, 5, 1)])
def test_a_dielectric_rod_or_ball_in_a_uniform_field(sparsepic, dimension, level, degree):
    permittivity, size = 4, 0.4
    inside = dimension / (dimension - 1 + permittivity)
    meshes, _ = at_start(
        sparsepic,
        *in_uniform_field(dimension, permittivity, size),
        mesh(level, degree),
        *between_conductors(sparsepic, dimension),
    )
    core = radii_of(meshes["phi"]) < size / 2
    assert meshes["E/x"][core] == pytest.approx(inside, rel=0.01 if dimension == 2 else 0.03)
    assert np.abs(meshes["E/y"][core]).max() < 0.005


@every_degree
@both_fields
@pytest.mark.parametrize("dimension", [1, 2])
def test_layers_between_plates_are_exact_wherever_they_lie(sparsepic, dimension, degree, field):
    """The last layer is a coating of a quarter of a cell."""
    rest = ", [-9, 9]" * (dimension - 1)
    x = np.array([0.3101, 0.33, 0.5, 0.87, 0.8849])
    scene = [
        f"domain.length={[1] * dimension}",
        *wall_fields("cc"),
        mesh(4, degree, field),
        *probes(sparsepic, np.column_stack([x] * dimension)),
        "walls.x_high.potential=5",
        f"objects.glass={{box=[[0, 0.31]{rest}], permittivity=4}}",
        f"objects.film={{box=[[0.885, 0.9]{rest}], permittivity=2}}",
        f"objects.plate={{box=[[0.9, 1]{rest}], potential=5}}",
    ]
    strength = 5 / (0.31 / 4 + 0.575 + 0.015 / 2)
    assert sparsepic.field(*scene) == pytest.approx(np.tile([-strength, 0][:dimension], (len(x), 1)), abs=1e-9)
    _, row = at_start(sparsepic, *scene)
    assert [row["plate_charge"], row["x_low_charge"], row["x_high_charge"]] == pytest.approx([strength, -strength, 0])


@every_degree
def test_a_layer_along_the_field_adds_its_exact_capacitance(sparsepic, degree):
    _, row = at_start(
        sparsepic,
        "domain.length=[1, 1]",
        *wall_fields("cc", "ss"),
        mesh(4, degree),
        *probes(sparsepic, [[0.5, 0.9]]),
        "walls.x_high.potential=1",
        "objects.glass={box=[[0, 1], [0, 0.41]], permittivity=4}",
    )
    assert row["x_high_charge"] == pytest.approx(0.41 * 4 + 0.59)


@every_degree
def test_so_do_thin_layers_and_those_that_end_on_nodes(sparsepic, degree):
    layers = [(0, 0.04, 7), (0.125, 0.25, 3), (0.26, 0.40625, 9), (0.49, 0.535, 50), (0.7, 0.99, 0.5)]
    _, row = at_start(
        sparsepic,
        "domain.length=[1, 1]",
        *wall_fields("cc", "ss"),
        mesh(4, degree),
        *probes(sparsepic, [[0.5, 0.6]]),
        "walls.x_high.potential=1",
        *(
            f"objects.layer{k}={{inside='y > {low} and y <= {high}', permittivity={value}}}"
            for k, (low, high, value) in enumerate(layers)
        ),
    )
    assert row["x_high_charge"] == pytest.approx(1 + sum((high - low) * (value - 1) for low, high, value in layers))


@every_degree
def test_a_plate_thinner_than_a_cell_holds_its_potential(sparsepic, degree):
    scene = [
        "domain.length=[1, 1]",
        *wall_fields("cc"),
        mesh(4, degree),
        *probes(sparsepic, [[0.1, 0.5], [0.8, 0.5]]),
        "objects.foil={box=[[0.38, 0.381], [0, 1]], potential=2}",
    ]
    assert sparsepic.field(*scene)[:, 0] == pytest.approx([-2 / 0.38, 2 / 0.619])
    assert "lies between the nodes" in sparsepic("check", sparsepic.small, *settings(scene)).stdout


@every_degree
def test_a_charge_induces_what_shockley_and_ramo_say(sparsepic, degree):
    for r in [INNER + 1e-4, INNER + 0.01, 0.6, OUTER - 0.005]:
        places, _ = on_circle(r, 7)
        _, row = at_start(
            sparsepic,
            *concentric(2, "potential=0"),
            mesh(6, degree),
            "species.e.charge=1",
            sparsepic.particle_file(x=places[:, 0], y=places[:, 1], weight=[1 / 7] * 7),
        )
        assert row["inner_charge"] == pytest.approx(-np.log(OUTER / r) / np.log(OUTER / INNER), abs=0.004)
        assert row["inner_charge"] + row["outer_charge"] == pytest.approx(-1, rel=1e-12)


@every_degree
def test_a_patch_has_the_field_of_its_fourier_series(sparsepic, degree):
    meshes, row = at_start(
        sparsepic,
        "domain.length=[1, 1]",
        *wall_fields("cc", "cc"),
        mesh(6, degree),
        *probes(sparsepic, [[0.5, 0.5]]),
        "objects.strip={wall='y_low', inside='x > 0.303 and x < 0.61', potential=1}",
    )
    k = np.pi * np.arange(1, 100)[:, None, None]
    x, y = np.meshgrid(np.linspace(0, 1, 65), np.linspace(0, 1, 65)[16:], indexing="ij")
    exact = (2 / k * (np.cos(0.303 * k) - np.cos(0.61 * k)) * np.sin(k * x) * np.sinh(k * (1 - y)) / np.sinh(k)).sum(
        axis=0
    )
    assert np.abs(meshes["phi"][:, 16:] - exact).max() < 5e-4
    assert row["field_energy"] == pytest.approx(row["strip_charge"] / 2)


@every_degree
def test_a_square_with_insulating_patches_is_its_own_dual(sparsepic, degree):
    """Each side is half conductor and half gap. A quarter turn swaps the two, so the capacitance is 1."""
    patches = [
        f"objects.{name}={{wall='{wall}', inside='{where}', potential={potential}}}"
        for name, wall, where, potential in [
            ("a", "x_low", "y < 0.5", 1),
            ("b", "y_low", "x < 0.5", 1),
            ("c", "x_high", "y > 0.5", 0),
            ("d", "y_high", "x > 0.5", 0),
        ]
    ]
    _, row = at_start(
        sparsepic,
        "domain.length=[1, 1]",
        *wall_fields("ss", "ss"),
        mesh(7, degree),
        *probes(sparsepic, [[0.5, 0.5]]),
        *patches,
    )
    assert row["a_charge"] + row["b_charge"] == pytest.approx(1, rel=0.02)


@every_degree
@both_fields
@pytest.mark.parametrize("walls", [("cs", "periodic"), ("cc", "sc", "ss")])
def test_a_patch_that_is_like_its_wall_changes_nothing(sparsepic, walls, degree, field):
    scene = [f"domain.length={[3, 2, 1][: len(walls)]}", *wall_fields(*walls), mesh(3, degree, field)]
    assert sparsepic.field(*scene, "objects.same={wall='x_low', inside='y < 1.1'}") == pytest.approx(
        sparsepic.field(*scene), abs=1e-11
    )


@every_degree
@pytest.mark.parametrize("walls", ["periodic", "ss"])
def test_without_a_conductor_a_background_neutralises_the_charge(sparsepic, walls, degree):
    """The speck is a dielectric that is no different from the vacuum, and holds no node."""
    scene = [
        *wall_fields(walls, walls),
        mesh(3, degree),
        sparsepic.particle_file(x=[1.5, 2.9], y=[1, 1.3], weight=[1, 2]),
    ]
    speck = f"objects.speck={{box=[[0.4, 0.41], {[0.24, 0.26] if degree % 2 else [0.37, 0.38]}], permittivity=1}}"
    plain, _ = at_start(sparsepic, *scene)
    meshes, _ = at_start(sparsepic, *scene, speck)
    assert meshes["phi"] == pytest.approx(plain["phi"], abs=1e-11)


def test_a_lone_floating_body_in_a_periodic_line(sparsepic):
    """Its charge of 2 faces a uniform background over the length 0.8, so the field falls from 1 to -1."""
    x = np.array([0.31, 0.5, 0.95, 0.09])
    scene = [
        "domain.length=[1]",
        mesh(6),
        *probes(sparsepic, x[:, None]),
        "objects.body={box=[[0.1, 0.3]], potential='floating', charge=2}",
    ]
    assert sparsepic.field(*scene)[:, 0] == pytest.approx(1 - 2.5 * ((x - 0.3) % 1), abs=1e-9)


@pytest.mark.parametrize(
    "changes, message",
    [
        (["objects.a={inside='hypot(x - 1.03, y - 1.06) < 0.01'}"], "'a' covers no node"),
        (["objects.a={box=[[4, 5], [0, 1]]}"], "'a' covers no node"),
        (["objects.a={wall='x_low', inside='y > 7'}"], "'a' covers no node"),
        (["objects.a={box=[[1, 2], [0.5, 1]]}", "objects.b={box=[[0.9, 2.1], [0.4, 1.1]]}"], "'a' covers no node"),
        (
            ["objects.a={box=[[1, 2], [0.5, 1]], potential='t'}", "objects.b={box=[[2, 2.5], [0.5, 1]]}"],
            "have different potentials",
        ),
        (["objects.a={box=[[0, 1], [0.5, 1]], potential=1}"], "'a' and 'x_low' touch"),
        (["objects.a={box=[[0, 1], [0.5, 1]], potential='floating'}", "mesh.degree=2"], "'a' and 'x_low' touch"),
        (["objects.a={box=[[0, 1], [0, 2]]}", "walls.x_low.potential=floating"], "cover all of 'x_low'"),
        (["objects.a={box=[[1, 2], [0.5, 1]]}", "systems.solve=spectral"], "does not work with objects"),
    ],
)
def test_check_names_what_the_field_cannot_be_solved_for(sparsepic, changes, message):
    assert message in sparsepic("check", sparsepic.small, *settings([*wall_fields("cc"), *changes]), status=2).stderr


def test_conductors_may_touch_at_one_potential_and_hide_a_wall(sparsepic):
    sparsepic(
        "check",
        sparsepic.small,
        *settings(
            [
                *wall_fields("cc"),
                "objects.a={box=[[0, 1], [0, 2]], potential='2*t'}",
                "objects.b={box=[[1, 2], [0.5, 1]], potential='t + t'}",
            ]
        ),
    )


def random_device(seed):
    """Any walls, degree and cells, with a dielectric and often a conductor and a patch."""
    rng = np.random.default_rng(seed)
    dimension = 2 + seed % 2
    axes, walls = "xyz"[:dimension], rng.choice(["periodic", "cc", "cs", "sc", "ss"], dimension)
    levels = rng.integers(3, 8 - dimension, dimension).tolist()
    ball = " + ".join(f"({axis} - {rng.uniform(0.45, 0.55)})^2" for axis in axes) + " < 0.05"
    scene = [
        f"domain.length={rng.uniform(1, 1.3, dimension).tolist()}",
        *wall_fields(*walls),
        mesh(levels, rng.integers(1, 4), rng.choice(["nodes", "slope"])),
        f"objects.glass={{inside='x + 0.3*{axes[-1]} < {rng.uniform(0.3, 0.7)}', permittivity={rng.uniform(1, 30)}}}",
    ]
    if rng.random() < 0.7:
        scene.append(f"objects.ball={{inside='{ball}', potential='{rng.choice(['floating', '0.3'])}'}}")
    if walls[0] != "periodic" and rng.random() < 0.5:
        kind = "field='symmetry'" if walls[0][1] == "c" else "potential='y'"
        scene.append(f"objects.patch={{wall='x_high', inside='y < 0.4', {kind}}}")
    return scene


@pytest.mark.parametrize("seed", range(16))
def test_the_transforms_solve_what_the_factors_solve(sparsepic, seed):
    scene, isa = random_device(seed), ["", "sse2"][seed // 8]
    exact = sparsepic.field(*scene, "systems.solve=cholesky")
    assert np.abs(sparsepic.field(*scene, isa=isa) - exact).max() < 1e-9 * np.abs(exact).max()


def test_a_large_surface_is_iterated_in_few_steps_or_the_run_fails(sparsepic):
    scene = [*concentric(3), mesh(5), *between_conductors(sparsepic, 3), "time.steps=0"]
    sparsepic.run(sparsepic.small, *scene, "systems.solve={use='fd', max_iterations=25}")
    stingy = settings([*scene, "systems.solve={use='fd', max_iterations=2}"])
    assert "did not converge" in sparsepic("run", sparsepic.small, "--out", "stingy", *stingy, status=1).stderr


def test_without_space_charge_only_the_conductors_make_a_field(sparsepic):
    scene = ["domain.length=[1]", *wall_fields("cc"), "objects.anode={box=[[0.8, 1]], potential=4}"]
    assert sparsepic.field(*scene, "systems.solve=none") == pytest.approx(-5)


@pytest.mark.parametrize("degree, field", [(1, "nodes"), (2, "nodes"), (3, "nodes"), (2, "slope"), (3, "slope")])
def test_a_cold_cathode_emits_as_a_wall_does_wherever_it_lies_in_its_cell(sparsepic, degree, field):
    """On so few cells, both give about a tenth more than the law of Child and Langmuir."""

    def current(cells, *cathode):
        law = 4 / 9 * np.sqrt(2) / (1 - cells / 32) ** 2
        history = sparsepic.history(
            sparsepic.small,
            "domain.length=[1]",
            mesh(5, degree, field),
            "time={dt=0.02, steps=600}",
            *wall_fields("cc"),
            "walls.x_high.potential=1",
            "species.e={mean_density=0, weight=5e-4}",
            f"sources.s={{species='e', wall='x_low', flux={2 * law}}}",
            *cathode,
        )
        return np.ptp(history["e_absorbed_x_high"][300:]) / 6 / law

    from_wall = current(0)
    for cells in [1.2, 1.45, 1.6, 1.95]:
        from_body = current(cells, f"objects.cathode.box=[[0, {cells / 32}]]", "sources.s.wall=cathode")
        assert from_body == pytest.approx(from_wall, rel=0.08)
