"""Copies a snapshot into a file as WarpX lays it out: in its axes, with z slowest, and fields at the cells' centres."""
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import needed_module
from ..results import stored_name
from .draft import Draft, Kind
from .estimates import Values
from .output_plan import Series

h5py: Any = needed_module("h5py", "h5py", "sparsepic.picmi", "python3-h5py")

# Powers of the metre, kilogram, second and ampere. WarpX gives a temperature in eV, as a pure number.
_DIMENSIONS = {"E": (1, 1, -3, -1), "B": (0, 1, -2, -1), "j": (-2, 0, 0, 1), "phi": (2, 1, -3, -1),
               "rho": (-3, 0, 1, 1), "T": (0, 0, 0, 0)}


def is_ours(path: Path) -> bool:
    try:
        with h5py.File(path, "r") as file:
            return bool(np.bytes_(file.attrs.get("software", "")) == b"sparsepic")
    except OSError:
        return False


def can_fill(source: Path, step: int, series: Series) -> bool:
    """A snapshot is not whole if the run failed at its step."""
    needed = ["particles"] * bool(series.kinds) + ["meshes"] * bool(series.records)
    with h5py.File(source, "r") as snapshot:
        return bool(needed) and all(f"data/{step}/{path}" in snapshot
                                    for path in needed + ["meshes/phi_mean"] * series.needs_moments)


def copy_snapshot(source: Path, step: int, target: Path, series: Series, draft: Draft) -> None:
    partial = target.with_name(f".{target.stem}.partial")
    with h5py.File(source, "r") as snapshot, h5py.File(partial, "w") as file:
        file.attrs.update({key: value for key, value in snapshot.attrs.items()
                           if key not in ("meshesPath", "particlesPath")})
        file.attrs["iterationFormat"] = np.bytes_(f"openpmd_%0{series.digits}T")
        theirs, ours = snapshot[f"data/{step}"], file.create_group(f"data/{step}")
        ours.attrs.update(theirs.attrs)
        if series.records:
            file.attrs["meshesPath"] = np.bytes_("fields/")
            fields = _Fields(theirs["meshes"], series, draft)
            for name in series.records:
                fields.write(ours.require_group("fields"), name)
        for kind in series.kinds:
            file.attrs["particlesPath"] = np.bytes_("particles/")
            parts = [theirs["particles"][stored_name(part)] for part in kind.parts]
            _write_particles(ours.require_group("particles").create_group(stored_name(kind.name)), parts, kind, draft)
    partial.replace(target)


class _Fields:
    def __init__(self, meshes: Any, series: Series, draft: Draft) -> None:
        self._meshes, self._series, self._draft = meshes, series, draft
        self._suffix = "_mean" if series.is_averaged else ""
        widths = meshes["phi"].attrs["gridSpacing"]
        self._blocks, self._cuts = [], []
        self._spacing, self._offset = np.array(widths), np.array(draft.lower)
        for axis, width in enumerate(widths):
            cells = round((draft.upper[axis] - draft.lower[axis]) / width)
            self._blocks.append(block := max((series.coarsening or [1] * 3)[axis] * cells // draft.cells[axis], 1))
            self._spacing[axis] = block * width
            low, high = (((bound or usual)[axis] - draft.lower[axis]) / self._spacing[axis]
                         for bound, usual in ((series.lower, draft.lower), (series.upper, draft.upper)))
            first = min(max(math.floor(low + 1e-9), 0), cells // block - 1)
            self._cuts.append(slice(first, min(max(math.ceil(high - 1e-9), first + 1), cells // block)))
            self._offset[axis] += first * self._spacing[axis]

    def _centred(self, corners: Values) -> Values:
        for axis, block in enumerate(self._blocks):
            values = np.moveaxis(corners, axis, 0)
            values = (values[:-1] + values[1:] if self._draft.has_walls[axis] else values + np.roll(values, -1, 0)) / 2
            corners = np.moveaxis(values.reshape(-1, block, *values.shape[1:]).mean(axis=1)[self._cuts[axis]], 0, axis)
        return corners.T

    def _charge(self, kinds: list[Kind], velocity_axis: str = "") -> Values:
        """Its density, or its flux along an axis."""
        values = np.zeros(self._meshes["phi"].shape)
        for kind in kinds:
            for part in map(stored_name, kind.parts):
                velocity = self._meshes[f"{part}_velocity/{velocity_axis}"][()] if velocity_axis else 1
                values += kind.charge * self._meshes[f"{part}_density"][()] * velocity
        return values

    def _scalar(self, quantity: str, species: str) -> Any:
        kinds = [kind for kind in self._draft.kinds if kind.name == species or not species]
        if quantity == "T":
            return self._meshes[f"{stored_name(species)}_temperature"][()]
        if quantity == "rho" and (species or self._series.is_averaged):
            return self._charge(kinds)
        return self._meshes[quantity + self._suffix][()]

    def _component(self, quantity: str, axis: str) -> Any:
        if quantity == "j":
            return self._charge(self._draft.kinds, axis)
        field = self._meshes["E" + self._suffix]
        return field[axis][()] if quantity == "E" and axis in field else None

    def _add(self, parent: Any, name: str, corners: Values | None, sign: int = 1) -> Any:
        """With no values it is zero, and takes no room."""
        shape = [cut.stop - cut.start for cut in reversed(self._cuts)]
        dataset = parent.create_dataset(name, shape, float, None if corners is None else sign * self._centred(corners))
        dataset.attrs.update({"unitSI": 1.0, "position": np.full(len(shape), 0.5)})
        return dataset

    def write(self, fields: Any, name: str) -> None:
        axes = self._draft.axes
        quantity, _, species = name.partition("_")
        if quantity in ("E", "B", "j"):
            record = fields.create_group(name)
            for axis, letter, sign in zip("xyz", axes.letters, axes.signs):
                self._add(record, letter, self._component(quantity, axis), sign)
        else:
            record = self._add(fields, f"{quantity}_{stored_name(species)}" if species else name,
                               self._scalar(quantity, species))
        record.attrs.update({
            "geometry": np.bytes_("cartesian"), "dataOrder": np.bytes_("C"), "timeOffset": 0.0, "gridUnitSI": 1.0,
            "axisLabels": np.array(list(axes.simulated[::-1]), dtype="S"), "gridSpacing": self._spacing[::-1],
            "gridGlobalOffset": self._offset[::-1], "unitDimension": np.array([*_DIMENSIONS[quantity], 0, 0, 0], float),
        })


def _values(component: Any) -> Any:
    if isinstance(component, h5py.Dataset):
        return component[()]
    return np.full(component.attrs["shape"], component.attrs["value"])


def _write_particles(group: Any, parts: list[Any], kind: Kind, draft: Draft) -> None:
    def joined(path: str) -> Any:
        return np.concatenate([_values(part[path]) for part in parts])

    def add(path: str, values: Any) -> None:
        if np.ndim(values) == 0:
            group.create_group(path).attrs.update({"value": float(values), "shape": np.array([len(ids)], np.uint64)})
        else:
            group[path] = values
        record = path.partition("/")[0]
        group[record].attrs.update({key: parts[0][record].attrs[key]
                                    for key in ("unitDimension", "timeOffset", "weightingPower", "macroWeighted")})
        group[path].attrs["unitSI"] = 1.0

    ids = np.concatenate([part["id"][()] * np.uint64(len(parts)) + np.uint64(k) for k, part in enumerate(parts)])
    for name, values in (("id", ids), ("weighting", joined("weighting")), ("charge", kind.charge), ("mass", kind.mass)):
        add(name, values)
    for axis, letter, sign in zip("xyz", draft.axes.letters, draft.axes.signs):
        add(f"position/{letter}", joined(f"position/{axis}") if letter in draft.axes.simulated else 0)
        add(f"positionOffset/{letter}", 0)
        add(f"momentum/{letter}", joined(f"momentum/{axis}") * (0 if kind.species.do_not_push else sign))
