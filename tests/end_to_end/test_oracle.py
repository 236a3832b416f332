import json

import numpy as np
import pytest
from driver import ROOT, coupling, wall_fields

DATA = ROOT / "tests" / "data" / "oracle"
CASES = sorted(path.stem for path in DATA.glob("?d-*.csv"))


def test_every_method_degree_and_dimension_has_a_reference():
    assert len({(case.split("-")[0], case.split("-")[1], case[-1]) for case in CASES}) == 18


@pytest.mark.parametrize("isa", ["sse2", "avx2", "avx512"])
def test_field_agrees_with_the_oracle(sparsepic, isa):
    if json.loads((sparsepic.run(sparsepic.small, isa=isa) / "summary.json").read_text())["isa"] != isa:
        pytest.skip(f"this processor lacks {isa}")
    for case in CASES:
        dimension, method, level, min_level, degree = case.split("-")
        expected = np.loadtxt(DATA / f"{case}.csv", delimiter=",", skiprows=1)
        scene = [
            f"domain.length={[3, 2, 1.5][:int(dimension[0])]}",
            f"mesh={{method='{method}', level={level}, min_level={min_level}, degree={degree}}}",
            f"species.e.file={DATA / 'particles.csv'}",
        ]
        for name in ["hierarchical", "direct"]:
            for solver in ["cg" if method == "hsg" else "fd", "cholesky"]:
                field = sparsepic.field(*scene, *coupling(name), f"systems.solve={solver}", isa=isa)
                error = np.abs(field - expected).max() / np.abs(expected).max()
                assert error <= (1e-8 if method == "hsg" else 1e-11), (case, name, solver)


DEVICE_CASES = [json.loads(line) for line in (DATA / "cases.jsonl").read_text().splitlines()]
PLAIN_SYSTEMS = [
    "systems.p2m=scalar", "systems.m2m=straight", "systems.m2g=nodewise", "systems.g2l=scalar",
    "systems.l2l=straight", "systems.l2p=scalar",
]


@pytest.mark.parametrize("dimension, pairs", [(1, 5), (2, 25), (3, 25)])
@pytest.mark.parametrize("method", ["sgct", "hsg"])
def test_every_pair_of_wall_kinds_has_a_reference(method, dimension, pairs):
    cases = [case for case in DEVICE_CASES if len(case["walls"]) == dimension and case["mesh"]["method"] == method]
    assert len({tuple(case["walls"][-2:]) for case in cases}) == pairs
    assert {case["mesh"]["degree"] for case in cases} == {1, 2, 3}


@pytest.mark.parametrize("systems", [
    coupling("hierarchical"), coupling("direct"), [*coupling("hierarchical"), *PLAIN_SYSTEMS, "systems.solve=cholesky"],
], ids=["hierarchical", "direct", "alternatives"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_field_agrees_with_the_oracle_between_walls_and_on_any_levels(sparsepic, dimension, systems):
    for case in (case for case in DEVICE_CASES if len(case["walls"]) == dimension):
        mesh = ", ".join(f"{key}={value!r}" for key, value in case["mesh"].items())
        field = sparsepic.field(
            f"domain.length={[3, 2, 1.5][:dimension]}", f"mesh={{{mesh}}}", *wall_fields(*case["walls"]), *systems,
            f"species.e={{file='{DATA / 'few_particles.csv'}'}}",
        )
        scale = max(np.abs(case["field"]).max(), 0.1)  # a mesh of one cell may have no field at all
        error = np.abs(field - case["field"]).max() / scale
        assert error <= (1e-8 if case["mesh"]["method"] == "hsg" else 1e-10), (case["walls"], mesh)


def test_field_keeps_the_order_loaded_and_leaves_out_external_fields(sparsepic):
    x, y = np.random.default_rng(1).random((2, 20000))
    scene = ["mesh.level=7", "mesh.leaves=1"]  # large enough to be sorted
    forwards = sparsepic.field(*scene, sparsepic.particle_file(x=3 * x, y=2 * y))
    backwards = sparsepic.field(
        *scene, sparsepic.particle_file(x=3 * x[::-1], y=2 * y[::-1]), "external.electric=[1, 'x', 3]"
    )
    assert np.abs(forwards - backwards[::-1]).max() < 1e-11 * np.abs(forwards).max()
