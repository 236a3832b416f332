"""Reads a run's folder."""
import json
import os
import re
import string
import tomllib
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .errors import InputError, needed_module
from .tables import Table
from .text_files import read_keys
from .units import units_in

DIAGNOSTICS_FILE = "diagnostics.json"  # in the folder of a PICMI run


def stored_name(species: str) -> str:
    """A species' name in a snapshot."""
    plain = (string.punctuation + " ").replace("/", "").replace("%", "")
    return re.sub(r"^\.", "%2E", quote(species, safe=plain)) or "%"


def _file_stem(species: str) -> str:
    """The same in the name of a file, which the program keeps short enough for any file system."""
    name = stored_name(species)
    return name if len(name) <= 232 else f"{name[:200]}%~{zlib.crc32(name.encode()):08x}"


class Results:
    """What a run has written so far. Each file is read when it is needed."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        if not (self.folder / "scene.toml").is_file():
            raise FileNotFoundError(f"{folder} is not the folder of a sparsepic run, since it has no scene.toml")
        self._history: tuple[object, Table] | None = None  # with the state of the file that it came from

    def __repr__(self) -> str:
        return f"<sparsepic results in {self.folder}>"

    @property
    def scene(self) -> dict[str, Any]:
        """The scene, with all its defaults."""
        path = self.folder / "scene.toml"
        scene = read_keys(path, tomllib.loads)
        for table in sorted({"domain", "species"} - scene.keys()):
            raise InputError(f"{path}: is not as sparsepic wrote it: it has no [{table}]")
        return scene

    @property
    def summary(self) -> dict[str, Any]:
        """How the run went, once it has ended."""
        if not (self.folder / "summary.json").exists():
            raise FileNotFoundError(f"{self.folder} has no summary, since its run is still going or was killed")
        return read_keys(self.folder / "summary.json", json.loads)

    @property
    def history(self) -> Table:
        """Energies and other totals against time."""
        path = self.folder / "history.csv"
        if not path.exists():
            raise FileNotFoundError(f"{self.folder} has no history; output.history_every asks for one")
        is_growing, file = not (self.folder / "summary.json").exists(), path.stat()
        state = (file.st_size, file.st_mtime_ns, is_growing)
        if self._history is None or self._history[0] != state:
            self._history = state, Table(path, "step", units_in(self.folder, self.scene, "history"), is_growing)
        return self._history[1]

    @property
    def profile_steps(self) -> list[int]:
        """The steps that have profiles and spectra."""
        names = (re.fullmatch(r"x_(\d+)\.csv", path.name) for path in self.folder.glob("profiles/*"))
        return sorted(int(name[1]) for name in names if name)

    def profiles(self, axis: str = "x", step: int | None = None) -> Table:
        """The means along one of the scene's axes, by default at the last step that has them."""
        axes = list("xyz"[:len(self.scene["domain"]["length"])])
        if axis not in axes:
            raise InputError(f"the scene has no axis {axis!r}; it has {', '.join(axes)}")
        return self._means("profiles", axis, step, axis)

    def spectrum(self, species: str, step: int | None = None) -> Table:
        """A species' distribution in energy, by default at the last step that has one."""
        if species not in self.scene["species"]:
            raise InputError(f"the scene has no species {species!r}; it has {', '.join(self.scene['species'])}")
        return self._means("spectra", _file_stem(species), step, "energy")

    def _means(self, folder: str, name: str, step: int | None, key: str) -> Table:
        steps = self.profile_steps
        if not steps:
            raise FileNotFoundError(f"{self.folder} has no {folder}; output.profiles_every asks for them")
        if step is not None and step not in steps:
            raise InputError(f"step {step} has no {folder}; the nearest that has is "
                             f"{min(steps, key=lambda other: abs(other - (step or 0)))}")
        path = self.folder / folder / f"{name}_{steps[-1] if step is None else step:06}.csv"
        return Table(path, key, units_in(self.folder, self.scene, f"{folder}/{name}"))

    def snapshots(self, kind: str | None = None) -> Any:
        """An OpenPMDTimeSeries of the "fields", "particles" or "profiles", or of the PICMI diagnostic of this name.

        The default is the first of these that the run has. If they share their interval, each holds the others too.
        """
        series = self._series()
        if not series:
            raise FileNotFoundError(f"{self.folder} has no snapshots; output.fields_every and output.particles_every "
                                    "ask for them")
        if kind is not None and kind not in series:
            raise InputError(f"the run has no snapshots named {kind!r}; it has {', '.join(series)}")
        viewer = needed_module("openpmd_viewer", "openPMD-viewer", "Opening snapshots")
        return viewer.OpenPMDTimeSeries(str(series[kind or next(iter(series))]))

    def _series(self) -> dict[str, Path]:
        series = {}
        for kind in ("fields", "particles", "profiles"):
            view = self.folder / f"openpmd-{kind}"
            if self.scene.get("output", {}).get(f"{kind}_every"):
                series[kind] = view if view.exists() else self.folder / "openpmd"
        if (self.folder / DIAGNOSTICS_FILE).exists():
            listed = read_keys(self.folder / DIAGNOSTICS_FILE, json.loads)["series"]
            series |= {name: self.folder / path for name, path in listed.items()}
        return {name: path for name, path in series.items() if any(path.glob("*.h5"))}


def open(folder: str | os.PathLike[str]) -> Results:
    """Opens the folder of a run, or the folder `diags` of a PICMI script."""
    inner = Path(folder, "sparsepic")
    return Results(inner if (inner / "scene.toml").exists() and not Path(folder, "scene.toml").exists() else folder)
