"""Holds a run of Turner's case 1 against the published result."""
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from device_results import SPECIES, last_profile, power_put_in, power_taken, rate

MAX_CHI_SQUARED, ION_CURRENT, CURRENT_TOLERANCE, POWER_TOLERANCE = 405, 0.219, 0.03, 0.02
ELEMENTARY_CHARGE = 1.602176634e-19


@dataclass(frozen=True)
class Score:
    chi_squared: float
    density_error: float  # in the L2 norm
    ion_current: float  # the mean of the two electrodes
    power_in: float
    power_out: float

    def misses(self) -> list[str]:
        met = {"χ²": self.chi_squared < MAX_CHI_SQUARED,
               "ion current": abs(self.ion_current / ION_CURRENT - 1) < CURRENT_TOLERANCE,
               "power balance": abs(self.power_out - self.power_in) < POWER_TOLERANCE * self.power_in}
        return [name for name, is_met in met.items() if not is_met]


def read_numbers(path: Path, columns: int) -> Any:
    """One of the paper's files, with semicolons, commas or spaces between its numbers."""
    try:
        lines = re.sub('[;,"]', " ", path.read_text(encoding="utf-8-sig")).splitlines()
        table = np.asarray_chkfinite(np.loadtxt(lines, ndmin=2, comments="# "))
    except ValueError as error:
        raise SystemExit(f"{path}: should hold only rows of numbers: {error}") from error
    if table.shape[1] != columns:
        raise SystemExit(f"{path}: should have {columns} numbers in a row, not {table.shape[1]}")
    return table


def read_reference(path: Path) -> Any:
    """x, the ions' mean density and its standard deviation."""
    table = read_numbers(path, 7)
    if len(table) != 129:
        raise SystemExit(f"{path}: has {len(table)} rows, but case 1 has 129")
    return table[:, [0, 4, 6]].T


def score(out: Path, reference: Any, window: int) -> Score:
    _, density, deviation = reference
    difference = last_profile(out)["ions_density"] - density
    return Score(float(np.sum((difference / deviation) ** 2)),
                 float(np.linalg.norm(difference) / np.linalg.norm(density)),
                 ELEMENTARY_CHARGE * rate(out, "ions_absorbed_", window) / 2,
                 sum(power_put_in(out, name) for name in SPECIES),
                 sum(power_taken(out, name, window) for name in SPECIES))
