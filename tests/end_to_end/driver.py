"""Runs the built binary as a user would."""
import io
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("SPARSEPIC_BINARY", ROOT / "build" / "sparsepic"))
SCENES = ROOT / "scenes"

SMALL_SCENE = """\
[domain]
length = [3, 2]
[mesh]
level = 4
[time]
dt = 0.1
steps = 4
[species.e]
particles = 1000
thermal_speed = 1
"""


def settings(changes):
    return [word for change in changes for word in ("--set", change)]


def coupling(name):
    return [f"systems.deposit={name}", f"systems.gather={name}"]


class Driver:
    def __init__(self, folder):
        self.folder = folder
        self.small = folder / "small.toml"
        self.small.write_text(SMALL_SCENE)
        self.runs = 0

    def __call__(self, *arguments, status=0, isa=""):
        result = subprocess.run(
            [BINARY, *map(str, arguments)], cwd=self.folder, capture_output=True, encoding="utf-8",
            env={**os.environ, "SPARSEPIC_ISA": isa}, timeout=900,
        )
        assert result.returncode == status, result.stderr
        return result

    def run(self, scene, *changes, options=(), isa=""):
        """Returns the output folder."""
        self.runs += 1
        out = self.folder / f"run{self.runs}"
        self("run", scene, "--out", out, "--quiet", *options, *settings(changes), isa=isa)
        return out

    def history(self, scene, *changes):
        return read_history(self.run(scene, *changes))

    def field(self, *changes, isa=""):
        text = self("field", self.small, *settings(changes), isa=isa).stdout
        return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)

    def particle_file(self, **columns):
        """Returns the change that loads these particles."""
        path = self.folder / "particles.csv"
        table = np.column_stack([np.ravel(column) for column in columns.values()])
        np.savetxt(path, table, fmt="%.17g", delimiter=",", header=",".join(columns), comments="")
        return f"species.e.file={path}"


def read_history(folder):
    return np.genfromtxt(folder / "history.csv", delimiter=",", names=True, ndmin=1)


def lattice(side, dimension=2):
    """Cell centres of the unit box, by axis."""
    points = (np.arange(side) + 0.5) / side
    return [axis.ravel() for axis in np.meshgrid(*[points] * dimension, indexing="ij")]
