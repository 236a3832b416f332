"""Moves what a run has written to where the script's diagnostics belong."""
import itertools
import json
import os
import re
import zlib
from pathlib import Path

from ..errors import InputError
from ..results import DIAGNOSTICS_FILE, Results
from ..text_files import read_keys
from .draft import Draft
from .openpmd import can_fill, copy_snapshot, is_ours
from .output_plan import OutputPlan
from .reduced import reduced_text
from .steps import includes


def numbered_files(folder: Path, pattern: str) -> dict[int, Path]:
    """By step, in order."""
    return dict(sorted((int(re.findall(r"\d+", path.stem)[-1]), path) for path in folder.glob(pattern)))


def _set_aside(paths: list[Path]) -> str:
    folders = (paths[0].parent / f"earlier-{number}" for number in itertools.count(1))
    folder = next(folder for folder in folders if not folder.exists())
    folder.mkdir()
    for path in paths:
        path.rename(folder / path.name)
    return f"Results that sparsepic did not write were in the way, and are now in {folder}."


class Delivery:
    def __init__(self, run: Path, plan: OutputPlan, draft: Draft) -> None:
        self._run, self._plan, self._draft = run, plan, draft

    def _earlier_snapshots(self) -> list[Path]:
        return [path for series in self._plan.series.values()
                for pattern in ("openpmd_[0-9]*", "openpmd.bp*", "openpmd.h5", "paraview.pmd")
                for path in series.folder.glob(pattern)]

    def protect_inputs(self) -> None:
        """Refuses a run that would remove the file that its particles come from."""
        replaced = {place.resolve() for path in self._earlier_snapshots() for place in (path, path.parent)}
        for name, table in self._draft.scene["species"].items():
            file = table.get("file")
            if isinstance(file, Path) and (file.parent if "%" in file.name else file).resolve() in replaced:
                raise InputError(f"the species {name!r} starts from {file}, which this run's diagnostics would "
                                 "replace. Copy it elsewhere, or give the diagnostic another name or write_dir.")

    def clear(self) -> list[str]:
        """Removes the diagnostics of an earlier run of ours, and moves any others aside. Returns warnings."""
        listing = self._run / DIAGNOSTICS_FILE
        checksums = read_keys(listing, json.loads)["checksums"] if listing.exists() else []
        foreign: dict[Path, list[Path]] = {}
        found = [(path, is_ours(path)) for path in self._earlier_snapshots()]
        found += [(table.path, zlib.crc32(table.path.read_bytes()) in checksums)
                  for table in self._plan.tables if table.path.is_file()]
        for path, is_own in found:
            if is_own:
                path.unlink()
            else:
                foreign.setdefault(path.parent, []).append(path)
        return [_set_aside(paths) for paths in foreign.values()]

    def copy_snapshots(self, is_running: bool) -> None:
        """A run that goes on still needs its files, and may yet add to the newest."""
        snapshots = list(numbered_files(self._run, "openpmd/data_*.h5").items())
        for step, source in snapshots[:-1] if is_running else snapshots:
            for series in self._plan.series.values():
                target = series.folder / f"openpmd_{step:0{series.digits}}.h5"
                if includes(series.steps, step) and not target.exists() and can_fill(source, step, series):
                    series.folder.mkdir(parents=True, exist_ok=True)
                    copy_snapshot(source, step, target, series, self._draft)
            if not is_running:
                for path in self._run.glob(f"openpmd*/{source.name}"):
                    path.unlink()

    def write_tables(self) -> None:
        results, checksums = Results(self._run), []
        for table in self._plan.tables if (self._run / "history.csv").exists() else []:
            text = reduced_text(table, results.history, self._draft.kinds).encode()
            table.path.parent.mkdir(parents=True, exist_ok=True)
            table.path.write_bytes(text)
            checksums.append(zlib.crc32(text))
        folders = {name: os.path.relpath(series.folder.resolve(), self._run.resolve())
                   for name, series in self._plan.series.items()}
        (self._run / DIAGNOSTICS_FILE).write_text(json.dumps({"series": folders, "checksums": checksums}),
                                                  encoding="utf-8")
