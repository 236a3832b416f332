"""The program's CSV tables, as arrays with units."""
import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError


class Column(np.ndarray[Any, np.dtype[np.float64]]):
    """An array whose `units` is a text such as "V/m". A slice keeps it, and arithmetic gives a plain array."""

    units: str

    def __array_finalize__(self, source: Any) -> None:
        self.units = getattr(source, "units", "")

    def __array_wrap__(self, array: Any, *_: Any) -> Any:
        return np.asarray(array)[()]

    def __reduce__(self) -> tuple[Any, ...]:
        return with_units, (np.asarray(self), self.units)

    def __repr__(self) -> str:
        return f"{np.asarray(self)!r} {self.units}".strip()


def with_units(values: Any, units: str) -> Column:
    column = np.array(values, dtype=float).view(Column)
    column.units = units
    return column


def column_name(name: str) -> str:
    """The program writes a control character as a space, and guards what a spreadsheet would take for a formula."""
    return re.sub(r"^'(?= *[-=+@])", "", re.sub(r"[\x00-\x1f]", " ", name)).strip()


class Table(Mapping[str, Column]):
    """Columns by name. An empty cell is NaN."""

    def __init__(self, path: Path, units_of: Callable[[str], str], is_growing: bool = False) -> None:
        self.path = path
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            # A run that goes on may be half way through its last row.
            rows = csv.reader(line for line in file if line.endswith("\n") or not is_growing)
            names = [column_name(name) for name in next(rows, [""])]
            try:
                if len(names) < 2:
                    raise ValueError("it has no header with commas")
                numbers = np.fromiter(([float(cell) if cell else math.nan for cell in _whole(row, names)]
                                       for row in rows if "".join(row).strip()), dtype=(float, len(names)))
            except (ValueError, csv.Error) as error:
                raise InputError(f"{path}:{rows.line_num}: is not as sparsepic wrote it: {error}") from None
        self._columns = {name: with_units(values, units_of(name)) for name, values in zip(names, numbers.T) if name}

    def __getitem__(self, name: str) -> Column:
        if column_name(name) not in self._columns:
            raise KeyError(f"{self.path.name} has no column {name!r}; it has {', '.join(self)}")
        return self._columns[column_name(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        names = (f"{name} [{column.units}]" if column.units else name for name, column in self.items())
        return f"<{self.path}: {', '.join(names)}>"


def _whole(row: list[str], names: list[str]) -> list[str]:
    if len(row) != len(names):
        raise ValueError(f"the row has {len(row)} cells, and the header has {len(names)}")
    return row
