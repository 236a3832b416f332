"""Writes a scene as a person would: a table for each species or wall, and each vector on one line."""
import json
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .errors import InputError

_NAMED_TABLES = ("species", "walls", "sources", "gases", "collisions")


def _quoted(text: str) -> str:
    # JSON's escapes are TOML's too, and leave only this control character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _quoted(str(key))


def value_text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return str(value)
    if isinstance(value, numbers.Real):
        number = float(value)
        if 1e5 <= abs(number) < 1e16:
            return np.format_float_scientific(number, trim="-")
        return repr(number)
    if isinstance(value, str | os.PathLike):
        return _quoted(os.fsdecode(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value)) + " }" if value else "{}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_text, value)) + "]"
    raise InputError(f"a scene cannot hold {value!r}; give a number, a text, a list or a dict")


def _entries(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        try:
            if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
                yield f"{_key(key)} = [\n" + "".join(f"  {value_text(item)},\n" for item in value) + "]"
            elif value is not None:
                yield f"{_key(key)} = {value_text(value)}"
        except InputError as error:
            raise InputError(f"{key}: {error}") from None


def _sections(path: list[str], table: Mapping[str, Any]) -> Iterable[str]:
    splits = not path or len(path) == 1 and path[0] in _NAMED_TABLES
    inner = {key: value for key, value in table.items() if splits and isinstance(value, Mapping)}
    lines = list(_entries({key: value for key, value in table.items() if key not in inner}))
    if path and (lines or not inner):
        lines.insert(0, "[" + ".".join(map(_key, path)) + "]")
    if lines:
        yield "\n".join(lines) + "\n"
    for key, value in inner.items():
        yield from _sections([*path, key], value)


def scene_text(scene: Mapping[str, Any]) -> str:
    """As TOML. A key whose value is None is left out."""
    return "\n".join(_sections([], scene))
