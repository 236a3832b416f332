"""What a physicist reads from a run, and how far that is from a reference."""
import hashlib
import itertools
import pickle
import resource
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from device_results import read_table
from hindsight import last_mesh, summary_of
from runner import BUILD, RESULTS, Job, run_into

Quantities = dict[str, Any]  # arrays, by name
MESHES = {"potential": "phi_mean", "electrons": "electrons_density", "ions": "ions_density",
          "temperature": "electrons_temperature"}
WALL_FLUX = "wall flux"


@dataclass(frozen=True)
class Reading:
    quantities: Quantities
    seconds: float  # the process's user time, from its start to its end
    summary: Any
    history: Any


def take_reading(job: Job) -> Reading:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        run_into(out, job)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        history = read_table(out / "history.csv")
        walls = [name.removeprefix("ions") for name in history.dtype.names if name.startswith("ions_absorbed")]
        quantities = {name: last_mesh(out, mesh) for name, mesh in MESHES.items() if walls or name != "ions"}
        if walls:
            quantities[WALL_FLUX] = np.array([history["ions" + wall][-1] + history["electrons" + wall][-1]
                                              for wall in walls])
        return Reading(quantities, seconds, summary_of(out), history)


def kept_reading(job: Job, folder: str) -> Reading:
    """From disk, if the same scene has been run before."""
    key = hashlib.sha256(repr((job.scene.read_text(), job.changes)).encode()).hexdigest()[:16]
    path = RESULTS / folder / f"{key}.pickle"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(take_reading(job)))
    reading: Reading = pickle.loads(path.read_bytes())
    return reading


def timed_reading(job: Job) -> Reading:
    """It is run again after each new build, so a study that is stopped goes on where it was."""
    return kept_reading(job, f"runs-{hashlib.sha256((BUILD / 'sparsepic').read_bytes()).hexdigest()[:8]}")


def mirrored(part: Quantities, axes: tuple[int, ...]) -> Quantities:
    """The whole domain, from the part below planes of symmetry on these axes."""
    whole = dict(part)
    for axis in axes:
        for name, values in whole.items():
            if name == WALL_FLUX:
                whole[name] = 2 * values
                whole[name][2 * axis:2 * axis + 2] = values[2 * axis]
            else:
                whole[name] = np.concatenate([values, np.flip(np.delete(values, -1, axis), axis)], axis)
    return whole


def unfolded_box(corner: Quantities) -> Quantities:
    """A square or cube from its low corner, averaged over the orders of the axes."""
    axes = tuple(range(corner["potential"].ndim))
    return {name: np.full_like(values, values.mean()) if name == WALL_FLUX else
            np.mean([values.transpose(order) for order in itertools.permutations(axes)], axis=0)
            for name, values in mirrored(corner, axes).items()}


def turned_by_quarters(whole: Quantities) -> Quantities:
    """The mean of a periodic square's four turns about its centre."""
    return {name: np.mean([np.rot90(np.pad(values, (0, 1), "wrap"), turn)[:-1, :-1] for turn in range(4)], axis=0)
            for name, values in whole.items()}


class Reference:
    """Two runs that differ in their seeds. In the product of the distances from each, their own noise cancels."""

    def __init__(self, job: Job, to_whole: Callable[[Quantities], Quantities]) -> None:
        with ThreadPoolExecutor() as pool:
            readings = pool.map(lambda seed: kept_reading(job.but(f"seed={seed}"), "references"), (101, 102))
        self.runs = [to_whole(reading.quantities) for reading in readings]
        self.mean = {name: (values + self.runs[1][name]) / 2 for name, values in self.runs[0].items()}

    def relative(self, name: str, first: Any, second: Any, counts: Any = True) -> float:
        """The root of the integral of a product, over that of the quantity's square."""
        weight = np.ones_like(first) * counts
        if name == "temperature":
            weight *= np.maximum(self.mean["electrons"], 0)
        for axis in range(weight.ndim if name != WALL_FLUX and WALL_FLUX in self.mean else 0):
            weight.swapaxes(0, axis)[[0, -1]] /= 2
            weight.swapaxes(0, axis)[weight.shape[axis] // 2] = 0  # a plane of symmetry would double the noise
        square = np.sum(weight * first * second) / np.sum(weight * self.runs[0][name] * self.runs[1][name])
        return float(np.sqrt(abs(square)))

    def errors(self, found: Quantities) -> dict[str, float]:
        """A temperature is weighted by the density, and counts where the run gives one."""
        return {name: self.relative(name, values - self.runs[0][name], values - self.runs[1][name],
                                    name != "temperature" or values > 0) for name, values in found.items()}

    def noise(self) -> dict[str, float]:
        """Of the mean of the two runs."""
        apart = {name: (values - self.runs[1][name]) / 2 for name, values in self.runs[0].items()}
        return {name: self.relative(name, values, values) for name, values in apart.items()}

    def distance(self, other: "Reference") -> dict[str, float]:
        """Without the noise of either."""
        return {name: self.relative(name, *(a[name] - b[name] for a, b in zip(self.runs, other.runs)))
                for name in self.mean}
