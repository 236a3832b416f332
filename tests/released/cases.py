"""The frozen runs, and what it means for a history to be the same."""
import csv
import json
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
RECORDED = HERE / "recorded.json"
LAST_STEP = 6


def shrunk(name, species, *changes):
    counts = [f"species.{each}.particles=1500" for each in species]
    return name, ["mesh.level=5", "output.level=4", "time.steps=12", "output.history_every=6", *counts, *changes]


def varied(dimension, *changes):
    return f"mixed-{dimension}d", [f"time.steps={LAST_STEP}", "output.history_every=3", *changes]


RUNS = {name: shrunk(name, ["electrons"]) for name in
        ["diocotron", "diocotron-paper", "landau", "landau-3d", "penning-trap", "upper-hybrid"]}
RUNS["beam"] = shrunk("beam", [], "mesh.level=6")
RUNS["ion-acoustic"] = shrunk("ion-acoustic", ["electrons", "ions"])
RUNS["two-stream"] = shrunk("two-stream", ["left", "right"])
for d in [2, 3]:
    for method, solvers in {"sgct": ["fd", "spectral", "cholesky"], "full": ["spectral", "cholesky", "fd"],
                            "hsg": ["cg", "cholesky", "cg"]}.items():
        for degree, solver in enumerate(solvers, 1):
            coupling = "direct" if degree == d else "hierarchical"
            RUNS[f"{d}d-{method}-{degree}-{solver}-{coupling}"] = varied(
                d, f"mesh.method={method}", f"mesh.degree={degree}", f"systems.solve={solver}",
                f"systems.deposit={coupling}", f"systems.gather={coupling}")
    RUNS[f"{d}d-exact-push"] = varied(d, "systems.push=exact", "external.electric=[0.1, -0.2, 0.3]")
    RUNS[f"{d}d-varying-fields"] = varied(d, "external.electric=['0.3*sin(x - t)', 'y/10', 't']",
                                          "external.magnetic=['0.2*cos(y)', 't', '1 + x/5']")
    RUNS[f"{d}d-plain-systems"] = varied(
        d, "mesh.leaves=2", "systems={p2m='scalar', m2m='straight', m2g='nodewise', g2l='scalar', l2l='straight', "
        "l2p='scalar', chain=false, sort={use='cells', every=2}}")
RUNS["other-keys"] = varied(
    2, "seed=7", "mesh.leaves=[[4, 3], [2, 4]]", "mesh.min_level=2", "systems.sort=none", "output.fields_every=6",
    "output.particles_every=6", "output.particles_stride=3", "output.pictures_every=6",
    "units={density=1e18, temperature=10}", "species.e={particles_per_cell=3, thermal_speed=1}")
RUNS["expressions"] = varied(2, "external.electric=["
                             "'tan(x/4) + asin(y/3) - acos(x/4) + atan(t) + atan2(y, x) - 2^-t - y^2', "
                             "'sinh(t) - cosh(y) + tanh(x) + asinh(x) + acosh(2 + y) + atanh(t/2) + log(1 + x)', "
                             "'log2(1 + x) + log10(1 + y) + abs(x - 1)*sign(y - 1) + rint(x) + min(x, y) + max(x, t)"
                             " + (x < 1 && y >= 1 || x > 2 ? 1 : -1)']")

# Each stops at step 3: its scene, its changes, and the ranks that wrote it.
FEW = ["species.e.particles=25", "species.i.particles=8"]
CHECKPOINTS = {
    "3d-hsg": ("mixed-3d", [*FEW, "mesh.method=hsg", "mesh.degree=2"], 1),
    "file-weights": ("beam", ["output.pictures_every=0"], 1),
    "units": ("mixed-2d", [*FEW, "units={density=1e18, temperature=10}"], 1),
    "two-ranks": ("mixed-3d", FEW, 2),
    "plug-in-column": ("mixed-2d", [*FEW, "systems.extra=[{use='drag', rate=0.5}]"], 1),
}
FIRST_FORMAT = HERE.parent / "data" / "checkpoints" / "version-1"


def scene(name):
    return HERE / "scenes" / f"{name}.toml"


def recorded(key):
    return json.loads(RECORDED.read_text())[key]


def history_columns(folder):
    with open(folder / "history.csv", newline="") as file:
        names, *rows = csv.reader(file)
    return {name: [float(row[i]) for row in rows] for i, name in enumerate(names)}


def assert_same_history(found, expected):
    assert list(found)[:len(expected)] == list(expected)
    # A sum that cancels, as the momentum does, keeps the round-off of its terms.
    floor = 1e-12 * max(1, *expected["total_energy"])
    for name, values in expected.items():
        assert len(found[name]) == len(values), name
        np.testing.assert_allclose(found[name], values, rtol=1e-10, atol=floor, equal_nan=False, err_msg=name)


def flattened(table, prefix=""):
    """A resolved scene by dotted keys. A particle file is known by its name, since its folder varies."""
    found = {}
    for key, value in table.items():
        if isinstance(value, dict):
            found.update(flattened(value, f"{prefix}{key}."))
        else:
            found[prefix + key] = Path(value).name if key == "file" else value
    return found
