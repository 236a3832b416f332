"""The frozen runs of devices, from the release 3caf49a, and what it means for their results to be the same."""
import csv
import json
import tomllib

import numpy as np
from cases import HERE, history_columns

RECORDED = HERE / "recorded_devices.json"
PROFILE_ROWS = 5
FIELD = ["ex", "ey", "ez"]


def shortened(name, steps, *changes):
    return name, [f"time.steps={steps}", f"output={{history_every={steps // 2}, profiles_every={steps}, "
                  f"average={steps // 3}}}", *changes]


def channel(dimension, mesh, *changes):
    return "channel", [f"domain.length={[0.01, 0.008, 0.006][:dimension]}", f"mesh={{{mesh}}}", *changes]


FEW = "species.electrons.particles=1500"
LOOK_OFTEN = "systems.choose={use='estimate', every=8}"
# The release was wrong about what a species with `every` emits, about its birth on a wall or a plane, and about the
# time at which it feels an applied field.
SLOW_IONS = ["species.ions.every=4", "walls.x_low.emit=[]", "sources.sheet.species='electrons'",
             "external.electric=[0, 200, 100]"]

RUNS = {
    "diode": shortened("diode", 120, "mesh.level=6", "time.dt=2e-11", "species.electrons.weight=1e10"),
    "sheath": shortened("sheath", 240, "mesh.level=6", "species.electrons.weight=1e10"),
    "argon": shortened("argon-discharge", 240, "mesh.level=6", "constants.pressure=30", FEW),
    "argon-2d": shortened("argon-discharge-2d", 120, "mesh={level=4, min_level=2}", "constants.pressure=10", FEW),
    "square": shortened("decaying-square", 60, "mesh.level=5", "domain.length=[32, 32]", LOOK_OFTEN, FEW),
    "square-hsg": shortened("decaying-square", 60, "mesh={level=4, method='hsg', degree=2, grids='auto'}",
                            "domain.length=[16, 16]", "walls.y_low.field=symmetry", LOOK_OFTEN, FEW),
    "cube": shortened("decaying-cube", 30, "mesh.level=4", "domain.length=[16, 16, 16]", LOOK_OFTEN, FEW),
    "channel-1d": channel(1, "level=5"),
    "channel-1d-plain": channel(1, "level=5, degree=3", "systems.collide=plain", "systems.solve=spectral"),
    "channel-1d-every": channel(1, "level=5, degree=2, field='slope'", *SLOW_IONS),
    "channel-2d": channel(2, "level=[5, 3], degree=2", "domain.origin=[0, -0.004]"),
    "channel-2d-full": channel(2, "level=4, method='full'", "walls.x_high.field=symmetry",
                               "walls.x_high.particles.electrons=absorb"),
    "channel-2d-every": channel(2, "level=5, grids='auto'", LOOK_OFTEN, *SLOW_IONS,
                                "sources.pairs.rate=6e22*(1 + sin(4*pi*x/L + 8*pi*y/0.008))"),
    "channel-2d-new-grids": channel(2, "level=4, grids='auto'", LOOK_OFTEN, *SLOW_IONS,
                                    "sources.pairs.rate=1e23*(1 + sin(4*pi*x/L + 4*pi*y/0.008))"),
    "channel-3d": channel(3, "grids=[[4, 2, 2], [2, 3, 3]], field='slope'"),
    "channel-3d-hsg": channel(3, "level=3, method='hsg'"),
}

# Runs whose checkpoint is kept. The step is within the window of the means, and between two pushes of slow ions.
CHECKPOINTS = ["channel-1d-every", "channel-2d", "channel-2d-every"]
CHECKPOINT_STEP = 31

CATHODE = channel(2, "level=4", "walls.x_low={potential=20}", "systems.extra=[{use='cathode', temperature=2}]")


def recorded(key):
    return json.loads(RECORDED.read_text())[key]


def read_columns(path):
    with open(path, newline="") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).T))


def digest(out):
    """The history, the grids, some rows of the last profiles, and two sums over each column of the last spectra.

    The release was wrong about the momentum and the wall spectra of a species with `every`, so those are left out.
    """
    scene = tomllib.loads((out / "scene.toml").read_text())
    slow = [name for name, species in scene["species"].items() if species.get("every", 1) > 1]
    history = history_columns(out)
    last = f"_{int(history['step'][-1]):06}.csv"
    found = {"history": {name: values for name, values in history.items() if not (slow and "momentum" in name)}}
    for path in sorted(out.glob(f"profiles/*{last}")):
        found[f"profiles/{path.name}"] = {name: values[::(len(values) - 1) // (PROFILE_ROWS - 1)].tolist()
                                          for name, values in read_columns(path).items()}
    for path in sorted(out.glob(f"spectra/*{last}")):
        columns = read_columns(path)
        energy = columns.pop("energy")
        found[f"spectra/{path.name}"] = {
            f"{name} times energy^{power}": [float(values @ energy**power)] for name, values in columns.items()
            for power in [1, 2] if name == "volume" or path.name.removesuffix(last) not in slow}
    found["grids"] = json.loads((out / "summary.json").read_text())["grids"]
    return found


def assert_same_results(out, expected):
    """To round-off, which is measured by each column's largest value, since SI has no common scale."""
    found = digest(out)
    assert found["grids"] == expected["grids"]
    for table in expected.keys() - {"grids"}:
        assert list(found[table])[:len(expected[table])] == list(expected[table]), table
        for name, values in expected[table].items():
            # The mean of the field along a periodic axis is nothing but round-off.
            scale = max(np.abs(expected[table].get(one, 0)).max() for one in (FIELD if name in FIELD else [name]))
            np.testing.assert_allclose(found[table][name], values, rtol=0, atol=1e-9 * scale, equal_nan=False,
                                       err_msg=f"{name} in {table}")
