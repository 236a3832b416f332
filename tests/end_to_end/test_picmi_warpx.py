"""Short versions of the example scripts agree with WarpX, with only the import changed."""
import sys

import pytest
from driver import ROOT
from field_tools import ENVIRONMENT, need

sys.path.insert(0, str(ROOT / "tests" / "benchmarks"))
import picmi_codes  # noqa: E402

# The sizes, and a slip that the comparison must notice.
SHORT = {
    "landau": ({"per_cell": 1000}, ("[thermal_speed] * 3", "[1.2 * thermal_speed] * 3")),
    "drift": ({"particles": 20000}, ("By=0.01", "By=-0.01")),
    "diode": ({"per_step": 20, "steps": 1000}, ("distribution=True", "distribution=False")),
    "box": ({"per_cell": 8, "steps": 200}, ('["neumann", ', '["dirichlet", ')),
    "discharge": ({"per_cell": 32, "steps": 1600}, ('"backward"', '"isotropic"')),
}


@pytest.mark.parametrize("name", picmi_codes.SCRIPTS)
def test_the_codes_differ_by_no_more_than_two_seeds_do(name, tmp_path):
    need(any(ENVIRONMENT.glob("lib/python3*/site-packages/pywarpx")), "WarpX")
    sizes, slip = SHORT[name]
    theirs, ours = (picmi_codes.run_seeds(name, package, tmp_path, sizes) for package in ("pywarpx", "sparsepic"))
    slipped = [tmp_path / f"slipped-{seed}" for seed in picmi_codes.SEEDS]
    for right, wrong in zip(ours, slipped):
        picmi_codes.run_script((right / "script.py").read_text().replace(*slip), wrong)
    right, wrong = map(picmi_codes.ratios, picmi_codes.differences(*theirs, *ours, *slipped))
    assert len(right) >= 6 and max(right.values()) < picmi_codes.ALLOWED_RATIO, right
    assert max(wrong.values()) > picmi_codes.ALLOWED_RATIO, wrong
