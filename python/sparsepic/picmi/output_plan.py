"""Turns a script's diagnostics into the files to write, and into the scene's [output]."""
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError, UnsupportedError
from . import classes, diagnostics
from .draft import Draft, Kind, Table
from .species import listed
from .steps import NEVER, Steps, between, common_interval, interval, next_stop, read_period

_DIAGNOSTICS = (diagnostics.FieldDiagnostic, diagnostics.ParticleDiagnostic, diagnostics.Checkpoint,
                diagnostics.ReducedDiagnostic)
_PARTICLE_DATA = ("position", "momentum", "weighting", "id", "x", "y", "z", "ux", "uy", "uz", "w")
_HISTORY_ROWS = 1000


@dataclass
class Series:
    """The diagnostics of one name, which share their files."""

    name: str
    folder: Path
    steps: Steps
    digits: int = 6
    records: list[str] = field(default_factory=list)  # as WarpX names them: E, B, j, phi, rho, rho_NAME and T_NAME
    is_averaged: bool = False
    lower: list[float] | None = None
    upper: list[float] | None = None
    coarsening: list[int] | None = None
    kinds: list[Kind] = field(default_factory=list)

    @property
    def needs_moments(self) -> bool:
        return self.is_averaged or any(name == "j" or "_" in name for name in self.records)


@dataclass
class ReducedTable:
    type: str
    path: Path
    steps: Steps
    separator: str
    precision: int


class OutputPlan:
    def __init__(self, draft: Draft, simulation: Any, home: Path, last_step: int | None) -> None:
        """Paths start at `home`. WarpX adds an output at `last_step`."""
        self._draft, self._simulation, self._home, self._last_step = draft, simulation, home, last_step
        self.series: dict[str, Series] = {}
        self.tables: list[ReducedTable] = []
        self._checkpoints: Steps = []
        self._strides: set[int] = set()
        self._averaging: set[tuple[int, int]] = set()  # the interval, and the steps in a window
        self._has_averages = any(map(_is_averaged, simulation.diagnostics))
        names: set[str] = set()
        for one in simulation.diagnostics:
            draft.accept(one, _DIAGNOSTICS, "a diagnostic")
            if isinstance(one, diagnostics.ReducedDiagnostic):
                self._add_table(one)
                continue
            names.add(name := f"diag{len(names) + 1}" if one.name is None else str(one.name))
            if isinstance(one, diagnostics.Checkpoint):
                self._checkpoints += read_period(one.period, "the period of the Checkpoint", draft.formulas)
            elif isinstance(one, diagnostics.ParticleDiagnostic):
                self._add_particles(one, self._series_of(one, name))
            else:
                self._add_fields(one, self._series_of(one, name))
        self._check()

    def _check(self) -> None:
        if len(self._strides) > 1:
            self._draft.warnings.append(f"All ParticleDiagnostics hold one particle in {min(self._strides)}, since "
                                        "sparsepic thins them all alike.")
        plain = [one.name for one in self.series.values() if one.needs_moments and not one.is_averaged]
        if len(self._averaging) > 1 or self._averaging and plain:
            raise UnsupportedError(
                "A TimeAveragedFieldDiagnostic beside " + (f"J, rho_NAME or T_NAME in {plain[0]!r}" if plain else
                                                           "one with another period or window"),
                "more than one window of averaging in a run")
        paths = [one.folder for one in self.series.values()] + [one.path for one in self.tables]
        for path in {path for path in paths if paths.count(path) > 1}:
            raise InputError(f"two diagnostics would both write to {path}")

    def _series_of(self, diagnostic: Any, name: str) -> Series:
        what, formulas = f"the diagnostic {name!r}", self._draft.formulas
        if diagnostic.format not in (None, "openpmd", "plotfile"):
            raise UnsupportedError(f"warpx_format={diagnostic.format!r}", "output but openPMD files")
        if diagnostic.format != "openpmd" or diagnostic.openpmd_backend not in (None, "default", "h5"):
            self._draft.ignored.append("the diagnostics' format (they are openPMD files in HDF5)")
        if diagnostic.openpmd_encoding not in (None, "f"):
            self._draft.ignored.append("warpx_openpmd_encoding")
        first, last = (usual if step is None else formulas.whole(step, f"step_min or step_max of {what}", 0)
                       for step, usual in ((diagnostic.step_min, 0), (diagnostic.step_max, NEVER)))
        steps = read_period(diagnostic.period, f"the period of {what}", formulas)
        if self._last_step is not None and diagnostic.dump_last_timestep not in (False, 0):
            steps.append(range(self._last_step, self._last_step + 1))
        steps = between(steps, first, last)
        series = self.series.setdefault(name, Series(name, self._home / "diags" / name, steps))
        if series.steps != steps:
            raise InputError(f"the diagnostics named {name!r} share their files, so they need the same steps")
        if diagnostic.write_dir is not None or diagnostic.file_prefix is not None:
            series.folder = self._home / (diagnostic.write_dir or "diags") / (diagnostic.file_prefix or name)
        if diagnostic.file_min_digits is not None:
            series.digits = formulas.whole(diagnostic.file_min_digits, f"warpx_file_min_digits of {what}", 0)
        return series

    def _add_fields(self, diagnostic: Any, series: Series) -> None:
        draft, what = self._draft, f"the diagnostic {series.name!r}"
        series.is_averaged = _is_averaged(diagnostic)
        if series.is_averaged:
            self._add_averaging(diagnostic, what)
        records = {"phi": "phi", "rho": "rho"}
        for name, record in (("E", "E"), ("B", "B"), ("J", "j"), ("j", "j")):
            records |= {name + axis: record for axis in ("", "x", "y", "z")}
        records |= {f"{name}_{kind.name}": f"{name}_{kind.name}" for kind in draft.kinds for name in ("rho", "T")
                    if name == "rho" or len(kind.parts) == 1}
        asked = diagnostic.data_list
        if asked is None:
            asked = ["E", "B", "phi", "rho"] + ["J"] * (series.is_averaged or not self._has_averages)
        if any(isinstance(one, classes.AnalyticInitialField) for one in self._simulation.applied_fields):
            draft.warnings.append("E and B in the diagnostics leave out the AnalyticInitialField, unlike WarpX's.")
        self._warn_of_missing([name for name in asked if name not in records and name != "none"], what)
        series.records = list(dict.fromkeys([*series.records, *(records[name] for name in asked if name in records)]))

        def by_axis(key: str) -> list[float] | None:
            if (values := getattr(diagnostic, key)) is None:
                return None
            if len(values) != draft.axes.dimension:
                raise InputError(f"{key} of {what} needs a value for each axis of the grid, but is {values!r}")
            return [draft.formulas.number(value, f"{key} of {what}") for value in values]

        series.lower, series.upper = by_axis("lower_bound"), by_axis("upper_bound")
        if any(max(low, start) > min(high, end) for low, high, start, end
               in zip(series.lower or draft.lower, series.upper or draft.upper, draft.lower, draft.upper)):
            raise InputError(f"the bounds of {what} leave nothing of the grid")
        if counts := by_axis("number_of_cells"):
            series.coarsening = [1 << max(int(cells / max(count, 1)).bit_length() - 1, 0)
                                 for cells, count in zip(draft.cells, counts)]

    def _add_averaging(self, diagnostic: Any, what: str) -> None:
        formulas = self._draft.formulas
        if diagnostic.time_average_mode != "dynamic_start":
            raise UnsupportedError(f"warpx_time_average_mode={diagnostic.time_average_mode!r}",
                                   "means but those of 'dynamic_start'")
        steps = diagnostic.average_period_steps
        if steps is None:
            steps = round(formulas.number(diagnostic.average_period_time, f"warpx_average_period_time of {what}") /
                          self._draft.dt)
        self._averaging.add((common_interval(read_period(diagnostic.period, what, formulas)) or self._draft.horizon,
                             formulas.whole(steps, f"warpx_average_period_steps of {what}")))

    def _add_particles(self, diagnostic: Any, series: Series) -> None:
        draft, what = self._draft, f"the diagnostic {series.name!r}"
        kinds = [draft.kind_of(one, what) for one in listed(diagnostic.species)]
        kinds = draft.kinds if diagnostic.species is None else kinds
        series.kinds += [kind for kind in kinds if kind not in series.kinds]
        self._warn_of_missing([name for name in diagnostic.data_list or [] if name not in _PARTICLE_DATA], what)
        for kind in kinds:
            stride, fraction = (value.get(kind.species, 1) if isinstance(value, dict) else 1 if value is None else value
                                for value in (diagnostic.uniform_stride, diagnostic.random_fraction))
            if not 0 < fraction <= 1:
                raise InputError(f"warpx_random_fraction of {what} must be above 0 and at most 1")
            self._strides.add(round(draft.formulas.whole(stride, f"warpx_uniform_stride of {what}") / fraction))

    def _warn_of_missing(self, names: list[str], what: str) -> None:
        if names:
            self._draft.warnings.append(f"sparsepic cannot write {', '.join(map(repr, names))} in {what}.")

    def _add_table(self, diagnostic: Any) -> None:
        def setting(key: str, usual: Any) -> Any:
            values = (getattr(diagnostic, key, None), getattr(self._simulation, f"reduced_diags_{key}"), usual)
            return next(value for value in values if value is not None)

        name = diagnostic.name or f"reduced_diag{len(self.tables) + 1}"
        # WarpX joins the path and the name as they are.
        path = self._home / f"{setting('path', 'diags/reducedfiles/')}{name}.{setting('extension', 'txt')}"
        steps = read_period(setting("intervals", 1), f"the period of {name!r}", self._draft.formulas)
        self.tables.append(ReducedTable(diagnostic.type, path, steps, setting("separator", " "),
                                        setting("precision", 14)))

    def _wanted(self) -> dict[str, Steps]:
        wanted: dict[str, Steps] = {"fields": [], "particles": [], "profiles": []}
        for series in self.series.values():
            wanted["particles"] += series.steps if series.kinds else []
            if series.records and not series.is_averaged:
                wanted["profiles" if series.needs_moments else "fields"] += series.steps
        return wanted

    def next_stop(self, first: int, last: int) -> int:
        if self._last_step is not None and first < self._last_step < last:
            return self._last_step
        return next_stop(self._wanted(), first, last) if first < last else last

    def output(self, first: int, last: int) -> Table:
        """The scene's [output] for these steps."""
        rows = [one for table in self.tables for one in table.steps]
        history = self._simulation.sparsepic_history_every
        if history is None:
            history = 0 if rows else max(self._draft.horizon // _HISTORY_ROWS, 1)
        output: Table = {"history_every": math.gcd(history, common_interval(rows)) or max(last, 1), "species": True}
        output |= {f"{kind}_every": interval(steps, first, last) or None for kind, steps in self._wanted().items()}
        for every, steps in self._averaging:
            output |= {"profiles_every": every, "average": steps}
        if output["particles_every"]:
            output |= {"momenta": "centred", "particles_stride": min(self._strides) if min(self._strides) > 1 else None}
        return output | {"checkpoint_every": common_interval(self._checkpoints) or None}


def _is_averaged(diagnostic: Any) -> bool:
    return isinstance(diagnostic, diagnostics.TimeAveragedFieldDiagnostic) and diagnostic.time_average_mode != "none"
