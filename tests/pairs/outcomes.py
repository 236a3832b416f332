"""Reads a run's results back into plasma units and out of the mirror, so that twins can be compared."""
import csv
import re

import numpy as np
from drafts import STEPS

# By a pattern of a column's name, the units whose product is its unit. The first that matches holds.
HISTORY_UNITS = {"step|.*particles": ["one"], "time": ["time"], ".*charge": ["total charge"],
                 ".*_potential": ["potential"], ".*_current": ["current"],
                 "momentum_.": ["number", "momentum"], ".*energy.*": ["number", "energy"], ".*": ["number"]}
PROFILE_UNITS = {"phi": ["potential"], "e[xyz]": ["electric"], ".*_density": ["density"], ".*_velocity_.": ["speed"],
                 ".*_temperature": ["eV"], ".*_power": ["power"], ".*_creation_rate": ["rate"]}
BIN_WIDTH = 2**(1 / 128) - 2**(-1 / 128)  # of a spectrum, as a share of the bin's energy
COMPONENT = re.compile(r"(e|momentum_|.*_velocity_)([xyz])")


def read_columns(path):
    with open(path, newline="") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T))


def unframed(columns, units, frame):
    found = {}
    for name, values in columns.items():
        factors = next(factors for pattern, factors in units.items() if re.fullmatch(pattern, name))
        component = COMPONENT.fullmatch(name)
        sign = frame.sign(component[2]) if component else 1
        found[frame.walls_in(name)] = sign * values / np.prod([frame.size(unit) for unit in factors])
    return found


def history(out, frame):
    return unframed(read_columns(out / "history.csv"), HISTORY_UNITS, frame)


def profile(path, frame):
    """Velocities and temperatures are weighted by the density, since they mean nothing where it vanishes."""
    columns = read_columns(path)
    axis = path.name[0]
    has_walls = len(columns.pop(axis)) % 2 == 1
    columns = unframed(columns, PROFILE_UNITS, frame)
    for name in columns:
        if moment := re.fullmatch(r"(.*)_(velocity_.|temperature)", name):
            columns[name] = columns[name] * columns[f"{moment[1]}_density"]
    if axis != frame.mirror:
        return columns
    return {name: np.roll(values[::-1], 0 if has_walls else 1) for name, values in columns.items()}


def spectrum(path, frame):
    """Each column's integral, and that of its energy."""
    columns = read_columns(path)
    energy = columns.pop("energy")
    found = {}
    for name, values in columns.items():
        unit = {"volume": "density", "thing": "arrivals"}.get(name, "flux")
        in_bins = values * energy * BIN_WIDTH / frame.size(unit)
        found[f"{frame.walls_in(name)} number"] = in_bins.sum(keepdims=True)
        found[f"{frame.walls_in(name)} energy"] = (in_bins * energy / frame.size("eV")).sum(keepdims=True)
    return found


def outcome(out, frame):
    """By (table, column): the history, and the profiles and spectra of the last step."""
    tables = {"history": history(out, frame)}
    for folder, read in [("profiles", profile), ("spectra", spectrum)]:
        for path in sorted(out.glob(f"{folder}/*_{STEPS:06}.csv")):
            tables[f"{folder}/{path.stem.rpartition('_')[0]}"] = read(path, frame)
    return {(table, name): values for table, columns in tables.items() for name, values in columns.items()}


def round_off(found):
    """By column, a billionth of its largest value. A vector's components share theirs, since one may cancel."""
    def family(key):
        component = COMPONENT.fullmatch(key[1])
        return (key[0], component[1]) if component else key

    largest = {}
    for key, values in found.items():
        largest[family(key)] = max(largest.get(family(key), 0), np.abs(values).max())
    # In plasma units the terms of a sum that cancels, as the charge does, are of order 1.
    return {key: 1e-9 * max(largest[family(key)], 1e-3) for key in found}


def mean_of(values):
    """Over an axis. Between walls a profile has an odd number of rows, and the outer two stand for half a cell each."""
    return values.mean() if len(values) % 2 == 0 or len(values) == 1 else (values[1:] + values[:-1]).mean() / 2


def figures(found, ignored):
    """Single numbers for a comparison within the noise.

    They are the history half way and at the end, when a species with `every` is at the time of the row; the mean and
    the tilt of each profile; and the sums of the spectra.
    """
    numbers, steps = {}, list(found["history", "step"])
    for (table, name), values in found.items():
        if (table, name) in ignored:
            continue
        if table == "history":
            numbers |= {f"{name} at step {step}": values[steps.index(step)] for step in [STEPS // 2, STEPS]}
        else:
            numbers[f"{name} in {table}"] = mean_of(values)
            # A birth is counted where its first flight ends, which depends on `every` and has next to no noise.
            if len(values) > 1 and not name.endswith("creation_rate"):
                numbers[f"the tilt of {name} in {table}"] = mean_of(values * np.linspace(-1, 1, len(values)))
    return numbers
