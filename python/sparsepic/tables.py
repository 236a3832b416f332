"""The program's CSV tables, as arrays with units."""
import csv
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError
from .text_files import open_text

_MOST_TITLE_LINES = 100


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


def _unguarded(name: str) -> str:
    """The program writes a control character as a space, and guards what a spreadsheet would take for a formula."""
    return re.sub(r"^'(?= *[-=+@])", "", re.sub(r"[\x00-\x1f]", " ", name))


def column_name(name: str) -> str:
    """Without the spaces that an editor may have added."""
    return _unguarded(name).strip()


class Table(Mapping[str, Column]):
    """Columns by name. An empty cell is NaN."""

    def __init__(self, path: Path, key: str, units_of: Callable[[str], str], is_growing: bool = False) -> None:
        """The header is the first line with the column `key`."""
        self.path = path
        with open_text(path) as file:
            # A run that goes on may be half way through its last row.
            rows = _Rows(path, key, units_of, (line for line in file if line.endswith("\n") or not is_growing))
            numbers = np.fromiter(rows, dtype=(float, len(rows.names)))
        self._columns = {name: with_units(values, units_of(name.strip()))
                         for name, values in zip(rows.names, numbers.T) if name and name not in rows.remarks}
        self._by_bare_name = {name.strip(): column for name, column in self._columns.items()}

    def __getitem__(self, name: str) -> Column:
        if _unguarded(name) in self._columns:  # a species' name may start with a space
            return self._columns[_unguarded(name)]
        if column_name(name) not in self._by_bare_name:
            raise KeyError(f"{self.path.name} has no column {name!r}; it has {', '.join(self)}")
        return self._by_bare_name[column_name(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        names = (f"{name} [{column.units}]" if column.units else name for name, column in self.items())
        return f"<{self.path}: {', '.join(names)}>"


class _Rows:
    """The numbers of a table, with commas, semicolons or tabs between them."""

    def __init__(self, path: Path, key: str, units_of: Callable[[str], str], lines: Iterable[str]) -> None:
        self._path, self._lines = path, iter(lines)
        self._header_line, self._separator, self.names = self._find_header(key)
        self._may_be_remarks = {name for name in self.names if name.strip() != key and not units_of(name.strip())}
        self.remarks: set[str] = set()  # the columns of text that someone has added
        self._marks: set[str] = set()

    def _find_header(self, key: str) -> tuple[int, str, list[str]]:
        for number, line in enumerate(itertools.islice(self._lines, _MOST_TITLE_LINES), 1):
            header = re.sub(r"^ *(#+|%+) *", "", line)  # numpy writes a header as a comment
            for separator in ",;\t":
                cells: list[str] = next(csv.reader([header], delimiter=separator, skipinitialspace=True), [])
                names = [_unguarded(cell).rstrip() for cell in cells]
                if key in map(str.strip, names) and len(names) > 1:
                    return number, separator, names
        raise InputError(f"{self._path}: is not as sparsepic wrote it: it has no header with the column {key!r}")

    def __iter__(self) -> Iterator[list[float]]:
        rows = csv.reader(self._lines, delimiter=self._separator)
        try:
            for row in rows:
                if not "".join(row).strip():
                    continue
                if len(row) != len(self.names):
                    raise ValueError(f"the row has {len(row)} cells, and the header has {len(self.names)}")
                yield list(map(self._number, self.names, row))
        except (ValueError, csv.Error) as error:
            raise InputError(f"{self._path}:{self._header_line + rows.line_num}: is not as sparsepic wrote it: "
                             f"{error}") from None

    def _number(self, name: str, cell: str) -> float:
        try:
            number = float(cell if self._separator == "," else cell.replace(",", "."))
        except ValueError:
            if cell.strip():
                if name not in self._may_be_remarks:
                    raise ValueError(f"{cell!r} in the column {name!r} is not a number") from None
                self.remarks.add(name)
            return math.nan
        if self._separator != ",":
            self._marks.update(mark for mark in ".," if mark in cell)
            if len(self._marks) > 1:  # so one of them separates thousands
                raise ValueError(f"its numbers have both points and commas, as {cell!r} shows")
        return number
