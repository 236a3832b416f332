"""The meshes of the time-to-error study, and the particles of each species that each is run with."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Mesh:
    method: str
    level: int
    degree: int
    min_level: int | None = None  # for sparse grids, none is "auto"
    by_octant: bool = False  # of a cube, where the whole would take too long

    def choice(self) -> list[str]:
        if self.method == "full":
            return []
        return ["grids='auto'" if self.min_level is None else f"min_level={self.min_level}"]

    def change(self) -> str:
        keys = [f"method='{self.method}'", f"level={self.level}", f"degree={self.degree}", *self.choice()]
        return f"mesh={{{', '.join(keys)}}}"

    def __str__(self) -> str:
        return ", ".join([self.method, f"level {self.level}", f"degree {self.degree}", *self.choice(),
                          *(["by an octant"] if self.by_octant else [])])


TARGETS = {"diocotron": [0.2, 0.1], "square": [0.1, 0.05, 0.03], "cube": [0.1, 0.05], "large cube": [0.1, 0.05],
           "discharge": [0.05, 0.03]}

# Trials with few particles ruled the other meshes out, and gave the counts that come near the targets.
RUNS: dict[str, dict[Mesh, list[float]]] = {
}
