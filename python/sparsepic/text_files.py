"""Reads the text files of a run, which an editor or a spreadsheet may have saved again."""
import codecs
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from .errors import InputError


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return path.open(encoding="utf-16" if is_wide else "utf-8-sig", errors="replace")


def read_keys(path: Path, parse: Callable[[str], Any]) -> dict[str, Any]:
    """`parse` reads JSON or TOML."""
    with open_text(path) as file:
        try:
            return dict(parse(file.read()))
        except (TypeError, ValueError) as error:
            raise InputError(f"{path}: is not as sparsepic wrote it: {error}") from None
