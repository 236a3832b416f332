"""Reads the results of a run with walls and a gas."""
from pathlib import Path
from typing import Any

import numpy as np

SPECIES = ["electrons", "ions"]


def read_table(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True)


def last_profile(out: Path) -> Any:
    return read_table(max(out.glob("profiles/x_*.csv"), key=lambda path: int(path.stem[2:])))


def integral(values: Any, x: Any) -> float:
    return float(np.sum((values[1:] + values[:-1]) / 2 * np.diff(x)))


def rate(out: Path, start: str, steps: int) -> float:
    """The mean slope, over the last steps, of the sum of the history's columns whose names start so."""
    history = read_table(out / "history.csv")
    (first,), last = history[history["step"] == history["step"][-1] - steps], history[-1]
    rises = [last[name] - first[name] for name in history.dtype.names if name.startswith(start)]
    assert rises, start
    return float(sum(rises) / (last["time"] - first["time"]))


def power_put_in(out: Path, species: str) -> float:
    """By the field, in the last averaging window; per unit of the area across x."""
    profile = last_profile(out)
    return integral(profile[f"{species}_power"], profile["x"])


def power_taken(out: Path, species: str, steps: int) -> float:
    """By the walls and the gas."""
    return rate(out, f"{species}_energy_", steps)
