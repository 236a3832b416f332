"""The units of the columns that a run writes, from its descriptions of them."""
import json
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from .errors import InputError
from .tables import column_name
from .text_files import read_keys


def _data(name: str) -> Any:
    return json.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _described(folder: Path, table: str) -> dict[str, str]:
    try:
        columns = read_keys(folder / "columns.json", json.loads)[table]["columns"]
        return {column_name(name): str(column.get("unit", "")) for name, column in columns.items()}
    except (OSError, InputError, KeyError, TypeError, AttributeError):
        return {}  # the numbers are worth reading without


def units_in(folder: Path, scene: Mapping[str, Any], table: str) -> Callable[[str], str]:
    """For a table such as "history" or "profiles/x", the units by a column's name. A pure number has ""."""
    described = _described(folder, table)
    rules, kinds = _data("released_columns.json")[table.partition("/")[0]], _data("units.json")["kinds"]
    system = "si" if scene.get("units", {}).get("system", "").lower() == "si" else "plasma"
    prefixes = [column_name(f"{species}_") for species in scene["species"]]

    def released(name: str) -> str:
        endings = [name.removeprefix(prefix) for prefix in prefixes if name.startswith(prefix)]
        for rule in rules:
            parts = endings if rule.get("of_species") else [name]
            if any(fnmatchcase(part, pattern) for part in parts for pattern in rule["names"]):
                unit = kinds[rule.get("kind", "count")][system]
                return str(unit[len(scene["domain"]["length"]) - 1] if isinstance(unit, list) else unit)
        return ""

    return lambda name: described[name] if name in described else released(name)
