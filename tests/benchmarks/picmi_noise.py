"""Reads the diagnostics of PICMI runs with openPMD-viewer, and prints as JSON how far two codes differ.

The arguments are two folders from WarpX, and then one or more pairs from sparsepic. The runs of a pair differ in
their seed. It runs in the conda-forge environment.
"""
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from openpmd_viewer import OpenPMDTimeSeries

BINS = 64


def comparable(values: Any, name: str, axis: int | None, is_warpx: bool) -> Any:
    """Takes out the two ways in which the codes would write the same plasma differently."""
    if axis is not None and is_warpx:
        # WarpX's E is the difference of phi across a cell. Ours is the mean of centred differences at its ends.
        values = (np.roll(values, 1, axis) + 2 * values + np.roll(values, -1, axis)) / 4
    # In the cells at a conductor, WarpX subtracts the images from a density.
    return values if name == "phi" else values[(slice(1, -1),) * values.ndim]


def read_fields(folder: Path, is_warpx: bool) -> dict[str, Any]:
    """Each component over all its steps, with the steps, times and coordinates under "grid"."""
    series = OpenPMDTimeSeries(str(folder / "diags" / "fields"), backend="h5py")
    found = {}
    for name in series.avail_fields:
        _, grid = series.get_field(name, "z", iteration=series.iterations[0])
        for axis, letter in grid.axes.items() if name == "E" else [(None, None)]:
            steps = (series.get_field(name, letter, iteration=step)[0] for step in series.iterations)
            found[name + (letter or "")] = np.array([comparable(values, name, axis, is_warpx) for values in steps])
    return found | {"grid": np.concatenate([series.iterations, series.t,
                                            *(getattr(grid, axis) for axis in grid.axes.values())])}


def read_particles(folder: Path, axes: str) -> dict[str, Any]:
    """Each coordinate and its weights, at the last step."""
    series = OpenPMDTimeSeries(str(folder / "diags" / "particles"), backend="h5py")
    return {f"{species} {name}": series.get_particle([name, "w"], species, iteration=series.iterations[-1])
            for species in series.avail_species for name in [*axes, "ux", "uy", "uz"]}


def read_runs(folders: list[Path]) -> list[dict[str, Any]]:
    runs = [read_fields(folder, index < 2) for index, folder in enumerate(folders)]
    for run in runs[1:]:
        np.testing.assert_allclose(run.pop("grid"), runs[0]["grid"], rtol=1e-9)
    del runs[0]["grid"]
    axes = "xz" if "Ex" in runs[0] else "z"
    particles = [read_particles(folder, axes) for folder in folders]
    for name in particles[0]:
        # Bins of equal content. With even ones, the noise of a narrow peak would rest on two or three numbers.
        edges = np.quantile(np.concatenate([own[name][0] for own in particles[:4]]), np.linspace(0, 1, BINS + 1))
        edges[[0, -1]] = -np.inf, np.inf
        for run, own in zip(runs, particles):
            run[name] = np.histogram(own[name][0], edges, weights=own[name][1])[0]
    return runs


def distance(*pairs: tuple[Any, Any]) -> float:
    return float(np.sqrt(np.mean([np.mean((a - b) ** 2) for a, b in pairs])))


def compare(theirs: list[Any], ours: list[Any]) -> dict[str, float]:
    """Root mean squares, over the size of WarpX's values."""
    size = distance((theirs[0], 0))
    return {"codes": distance(*((a, b) for a in theirs for b in ours)) / size,
            "seeds": distance((theirs[0], theirs[1]), (ours[0], ours[1])) / size}


def main() -> None:
    runs = read_runs([Path(folder) for folder in sys.argv[1:]])
    print(json.dumps([{name: compare([run[name] for run in runs[:2]], [run[name] for run in runs[first:first + 2]])
                       for name in runs[0]} for first in range(2, len(runs), 2)]))


if __name__ == "__main__":
    main()
