"""The density's error with `mesh.grids = "auto"`, against that of the best min_level in hindsight."""
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

Run = Callable[..., Path]  # from changes to a scene whose species is `e`, to the folder of results


@dataclass(frozen=True)
class Density:
    """On the unit box."""
    dimension: int
    expression: str
    has_walls: bool = False

    def scene(self, level: int, particles: float) -> list[str]:
        sides = [f"{axis}_{end}" for axis in "xyz"[:self.dimension] for end in ("low", "high")]
        return [f"domain.length={[1] * self.dimension}", f"mesh.level={level}", "time.steps=0",
                f"species.e={{particles={particles}, density='{self.expression}'}}", "output.fields_every=1",
                f"output.level={level + 1}", *(f"walls.{side}={{}}" for side in sides if self.has_walls)]

    def error(self, out: Path) -> float:
        rho = last_mesh(out, "rho")
        cells = len(rho) - self.has_walls
        places = np.meshgrid(*[np.arange(len(rho)) / cells] * self.dimension, indexing="ij", sparse=True)
        exact = eval(self.expression.replace("^", "**"), {**vars(np), **dict(zip("xyz", places))})
        return relative_error(-rho, exact * cells**self.dimension / exact.sum())


def sheaths(dimension: int, width: float) -> Density:
    return Density(dimension, "*".join(f"tanh({x}*(1 - {x})/{width})^2" for x in "xyz"[:dimension]), True)


DENSITIES = {
    "ring": Density(2, "exp(-(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.25)^2 / 0.0018)"),
    "aligned waves": Density(2, "(1 + 0.5*cos(6*pi*x)) * (1 + 0.5*cos(6*pi*y))"),
    "oblique wave": Density(2, "1 + 0.4*cos(2*pi*(5*x + 3*y))"),
    "short oblique wave": Density(2, "1 + 0.6*cos(2*pi*(14*x - 11*y))"),
    "tilted ellipse": Density(2, "0.1 + exp(-(x - 0.5 + 0.2*(y - 0.5))^2/0.002 - (y - 0.5)^2/0.03)"),
    "stripes": Density(2, "exp(-((x - 0.5)/0.15)^2) * (1 + 0.4*cos(2*pi*(x + 12*y)))"),
    "sheaths": sheaths(2, 0.04),
    "shell in 3D": Density(3, "exp(-(sqrt((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2) - 0.25)^2 / 0.005)"),
    "oblique wave in 3D": Density(3, "1 + 0.5*cos(2*pi*(3*x + 2*y + z))"),
    "sheaths in 3D": sheaths(3, 0.08),
}


def summary_of(out: Path) -> Any:
    return json.loads((out / "summary.json").read_text())


def last_mesh(out: Path, name: str) -> Any:
    with h5py.File(max(out.glob("openpmd/*.h5"))) as file:
        (step,) = file["data"].values()
        return step["meshes"][name][()]


def relative_error(values: Any, exact: Any) -> float:
    return float(np.linalg.norm(values - exact) / np.linalg.norm(exact))


def errors_by_min_level(error_with: Callable[[int], float], first: int, last: int) -> list[float]:
    """Until noise has clearly taken over."""
    errors: list[float] = []
    for min_level in range(first, last + 1):
        errors.append(error_with(min_level))
        if len(errors) > 3 and errors[-1] > max(errors[-2], 1.4 * min(errors)):
            break
    return errors


def at_the_start(run: Run, density: Density, level: int, particles: float, method: str,
                 degree: int) -> tuple[float, list[float]]:
    """The error with "auto", and that of each min_level from the default up."""
    scene = [*density.scene(level, particles), f"mesh.method={method}", f"mesh.degree={degree}"]
    fixed = errors_by_min_level(
        lambda min_level: density.error(run(*scene, f"mesh.min_level={min_level}", "systems.choose=none")),
        int(method == "sgct"), level)
    return density.error(run(*scene, "mesh.grids=auto")), fixed
