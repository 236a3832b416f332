import json

import numpy as np
import pytest
from driver import ROOT, coupling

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


def test_field_keeps_the_order_loaded_and_leaves_out_external_fields(sparsepic):
    x, y = np.random.default_rng(1).random((2, 20000))
    scene = ["mesh.level=7", "mesh.leaves=1"]  # large enough to be sorted
    forwards = sparsepic.field(*scene, sparsepic.particle_file(x=3 * x, y=2 * y))
    backwards = sparsepic.field(
        *scene, sparsepic.particle_file(x=3 * x[::-1], y=2 * y[::-1]), "external.electric=[1, 'x', 3]"
    )
    assert np.abs(forwards - backwards[::-1]).max() < 1e-11 * np.abs(forwards).max()
