"""What `check` says of shapes that are too fine for the mesh, and that it says nothing of sound ones."""

import pytest
from driver import settings, wall_fields

every_degree = pytest.mark.parametrize("degree", [1, 2, 3])

SLIT, WIRE, SHEET, SEAM = "holds no node", "thin in two directions", "to shield fully", "abuts"


def check(sparsepic, *changes, dimension=2, degree=1, status=0):
    """In a unit box of 16 cells a side. Returns the notes, and the warnings or errors."""
    scene = [f"domain.length={[1] * dimension}", f"mesh={{method='full', level=4, degree={degree}}}", *changes]
    done = sparsepic("check", sparsepic.small, *settings(scene), status=status)
    return " ".join(done.stdout.split()), " ".join(done.stderr.split())


def plates(dimension, potential):
    rest = ", [0, 1]" * (dimension - 1)
    return [
        f"objects.a={{box=[[0.2, 0.505]{rest}]}}",
        f"objects.b={{box=[[0.525, 0.8]{rest}], potential={potential}}}",
    ]


@every_degree
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_gap_with_no_node_is_warned_of_if_it_has_a_field(sparsepic, dimension, degree):
    _, warnings = check(sparsepic, *plates(dimension, 1), dimension=dimension, degree=degree)
    assert "between 'a' and 'b'" in warnings and "0.32 of a cell wide" in warnings
    assert SLIT not in check(sparsepic, *plates(dimension, 0), dimension=dimension, degree=degree)[1]


@every_degree
@pytest.mark.parametrize(
    "changes, names",
    [
        (["objects.a={box=[[0.02, 0.4], [0.2, 0.8]], potential=1}"], "'x_low' and 'a'"),
        ([*plates(2, 1)[1:], "objects.a={box=[[0.2, 0.505], [0, 1]], permittivity=3}"], "'a' and 'b'"),
        (
            [
                "objects.a={inside='x + 0.4*y < 0.7 and x > 0.2'}",
                "objects.b={inside='x + 0.4*y > 0.72 and x < 0.8', potential=1}",
            ],
            "'a' and 'b'",
        ),
    ],
)
def test_so_is_one_at_a_wall_or_a_dielectric_or_aslant(sparsepic, changes, names, degree):
    assert f"the gap between {names}" in check(sparsepic, *wall_fields("cc", "ss"), *changes, degree=degree)[1]


@every_degree
def test_a_foil_is_noted_until_it_is_thick_enough_for_the_degree(sparsepic, degree):
    for cells, is_thin in [(0.6, True), (degree + 0.9, True), (degree + 1.1, False)]:
        notes, warnings = check(sparsepic, f"objects.foil.box=[[0.499, {0.499 + cells / 16}], [0, 1]]", degree=degree)
        assert (f"'foil' is {cells} cells thick" in notes and f"takes {degree + 1} cells" in notes) == is_thin
        assert WIRE not in warnings


def test_a_curved_foil_is_no_wire(sparsepic):
    notes, warnings = check(sparsepic, "objects.tube.inside='abs(hypot(x - 0.5, y - 0.5) - 0.25) < 1e-4'")
    assert SHEET in notes and WIRE not in warnings


@pytest.mark.parametrize(
    "dimension, shape",
    [
        (2, "hypot(x - 0.5, y - 0.5) < 0.002"),
        (2, "hypot(x - 0.52, y - 0.5) < 0.002"),
        (2, "abs(x - 0.52) < 0.001 and abs(y - 0.5) < 0.02"),
        (3, "hypot(x - 0.5, y - z) < 0.002"),
        (3, "hypot(x - 0.5, y - 0.5) < 0.002 or z < 0.3"),
    ],
)
def test_a_thin_wire_is_warned_of(sparsepic, dimension, shape):
    _, warnings = check(sparsepic, f"objects.wire.inside='{shape}'", dimension=dimension)
    assert "'wire' is only" in warnings and WIRE in warnings


@every_degree
def test_a_floating_wall_that_abuts_another_is_noted(sparsepic, degree):
    walls = wall_fields("cc", "cc")
    patch = "objects.p={wall='y_low', box=[[0.3, 0.7]], potential='floating'}"
    gap = "objects.gap={wall='y_low', box=[[0.17, 0.83]], field='symmetry'}"
    assert "'p' floats and abuts 'y_low'" in check(sparsepic, *walls, patch, degree=degree)[0]
    assert SEAM not in check(sparsepic, *walls, gap, patch, degree=degree)[0]
    circuit = "walls.x_low.circuit={resistance=1}"
    assert "'x_low' has a circuit and abuts 'y_low' and 'y_high'" in check(sparsepic, *walls, circuit, degree=degree)[0]
    assert SEAM not in check(sparsepic, *wall_fields("cc", "ss"), circuit, degree=degree)[0]


@every_degree
@pytest.mark.parametrize(
    "objects",
    [
        ["a={inside='hypot(x - 0.5, y - 0.5) > 0.36', permittivity=4}"],
        ["a={inside='hypot(x - 0.3, y - 0.5) < 0.3', permittivity=4}"],
        ["a={inside='hypot(x - 0.5, y) < 0.15', potential=1}"],
        ["a={inside='x < 0.5*y - 0.1', permittivity=4}"],
        ["a={inside='x > 0.2 and abs(y - 0.5) < 0.5*(0.8 - x)', potential=1}"],
        ["a={box=[[0.2, 0.505], [0, 0.51]]}", "b={box=[[0.525, 0.8], [0.49, 1]], potential=1}"],
        ["a={box=[[0, 0.01], [0, 1]], permittivity=4}"],
    ],
    ids=["hole", "resting", "mirrored", "wedge", "tip", "corners", "coating"],
)
def test_sound_shapes_pass_without_a_word(sparsepic, objects, degree):
    scene = [*wall_fields("cc", "ss"), *(f"objects.{own}" for own in objects)]
    said = " ".join(check(sparsepic, *scene, degree=degree))
    assert not [phrase for phrase in [SLIT, WIRE, SHEET, SEAM] if phrase in said]


@pytest.mark.parametrize("level", [3, 4, 6])
def test_conductors_that_overlap_between_the_links_are_refused(sparsepic, level):
    def discs(radius):
        return [
            f"mesh.level={level}",
            f"objects.a={{inside='hypot(x - 0.4, y - 0.53) < {radius}', potential=1}}",
            f"objects.b={{inside='hypot(x - 0.665, y - 0.53) < {radius}'}}",
        ]

    assert "have different potentials" in check(sparsepic, *discs(0.135), status=2)[1]
    check(sparsepic, *discs(0.132))


def test_permittivities_are_right_over_their_range_and_refused_beyond_it(sparsepic):
    def slab(permittivity):
        layer = f"objects.d={{box=[[0.3, 0.61], [0, 1]], permittivity={permittivity}}}"
        return [*wall_fields("cc"), "walls.x_low.potential=1", layer]

    probe = [sparsepic.particle_file(x=[0.1], y=[0.5]), "species.e.charge=0"]
    for permittivity in [1e-6, 1e6]:
        field = sparsepic.field("domain.length=[1, 1]", "mesh={method='full', level=7}", *probe, *slab(permittivity))
        assert field[0, 0] == pytest.approx(1 / (0.69 + 0.31 / permittivity), rel=1e-4)
    assert 'potential = "floating"' in check(sparsepic, *slab(1e15), status=2)[1]
    assert "relative to the vacuum's" in check(sparsepic, *slab(3e-11), status=2)[1]
