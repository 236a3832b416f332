"""The meshes of the time-to-error study, and the particles of each species that each is run with."""
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Mesh:
    method: str
    level: int
    degree: int
    slope: bool = False
    min_level: int | None = None  # for sparse grids, none is "auto"
    by_corner: bool = False  # where the whole square or cube would take too long

    def choices(self) -> list[str]:
        grids = "grids='auto'" if self.min_level is None else f"min_level={self.min_level}"
        return [grids] * (self.method != "full") + ["field='slope'"] * self.slope

    def change(self) -> str:
        keys = [f"method='{self.method}'", f"level={self.level}", f"degree={self.degree}", *self.choices()]
        return f"mesh={{{', '.join(keys)}}}"

    def __str__(self) -> str:
        corner = ["by a corner"] * self.by_corner
        return ", ".join([self.method, f"level {self.level}", f"degree {self.degree}", *self.choices(), *corner])


def slope(method: str, level: int, degree: int, min_level: int | None = None) -> Mesh:
    return Mesh(method, level, degree, True, min_level)


def corner(level: int, degree: int) -> Mesh:
    return replace(slope("full", level, degree), by_corner=True)


TARGETS = {"diocotron": [0.2, 0.14], "square of side 128": [0.05, 0.03], "square of side 512": [0.05, 0.04],
           "cube of side 32": [0.07, 0.05], "cube of side 64": [0.1, 0.07, 0.05], "cube of side 128": [0.1, 0.07, 0.05],
           "discharge": [0.05, 0.03]}

# Trials with few particles ruled the other meshes out, and gave the counts that come near the targets.
RUNS: dict[str, dict[Mesh, list[float]]] = {
    "diocotron": {
        Mesh("full", 6, 1): [1e5, 4e5],
        Mesh("full", 7, 1): [5e4, 2e5, 1e6],
        Mesh("full", 8, 1): [2e5, 1e6],
        Mesh("sgct", 7, 1): [5e4, 2e5, 1e6],
        Mesh("sgct", 8, 1): [5e4, 2e5, 1e6],
        Mesh("hsg", 7, 2): [5e4, 2e5, 1e6],
    },
    "square of side 128": {
        Mesh("full", 6, 2): [2.5e5, 1.1e6],
        slope("full", 5, 2): [1e5, 3e5, 8e5],
        slope("full", 6, 1): [4e5, 1.6e6],
        slope("full", 6, 2): [2.5e5, 1e6],
        Mesh("sgct", 7, 1): [1e5, 4e5],
        slope("sgct", 7, 1): [6e4, 2e5, 7e5],
        slope("sgct", 6, 2): [5e4, 1.5e5, 5e5],
        Mesh("hsg", 6, 2): [6e4, 2e5, 7e5],
    },
    "square of side 512": {
        slope("full", 6, 2): [8e5],
        slope("full", 7, 1): [8e5, 3e6],
        slope("full", 7, 2): [6e5, 2.8e6],
        slope("sgct", 9, 1): [3e5, 8e5, 2e6],
        slope("sgct", 8, 2): [1.3e5, 4e5, 1.6e6],
        Mesh("hsg", 8, 2): [4e5, 1.6e6],
    },
    "cube of side 32": {
        slope("full", 4, 1): [2e5, 8e5],
        slope("full", 4, 2): [1e5, 5e5],
        slope("full", 5, 1): [6e5, 1.6e6],
        slope("full", 5, 2): [2e5, 8e5],
        slope("sgct", 5, 1): [2e5, 7e5],
        slope("sgct", 5, 2): [2e4, 4e4, 1e5, 3e5],
        Mesh("hsg", 5, 2): [1e5, 3e5],
    },
    "cube of side 64": {
        slope("full", 5, 1): [1.5e5, 6e5],
        slope("full", 5, 2): [1e5, 3e5, 1.5e6],
        corner(6, 1): [3e6, 1e7],
        corner(6, 2): [1e6, 5e6],
        slope("sgct", 6, 1): [7e4, 3e5, 1.2e6],
        slope("sgct", 6, 2): [6e4, 2e5, 6e5],
        slope("sgct", 7, 2): [1e5, 3e5, 4.5e5],
        Mesh("hsg", 5, 2): [6e4, 2e5, 6e5],
    },
    "cube of side 128": {
        slope("full", 5, 2): [1e5, 3e5, 1e6],
        corner(6, 1): [1e6, 4e6],
        corner(6, 2): [6e5, 2e6, 6e6],
        slope("sgct", 7, 1): [1e5, 4e5],
        slope("sgct", 7, 2): [6e4, 3e5, 5e5],
        Mesh("hsg", 6, 2): [6e4, 3e5],
    },
    "discharge": {
        Mesh("full", 4, 1): [2e4],
        Mesh("full", 5, 1): [1e4, 4e4, 1.6e5],
        slope("full", 5, 1): [1e4, 4e4, 1.6e5],
        Mesh("full", 6, 1): [4e4, 1.6e5],
        Mesh("sgct", 6, 1): [1e4, 4e4, 1.6e5],
        slope("sgct", 6, 1): [1e4, 4e4, 1.6e5],
        Mesh("hsg", 5, 2): [1e4, 4e4, 1.6e5],
    },
}
