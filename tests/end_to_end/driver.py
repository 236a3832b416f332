"""Runs the built binary as a user would."""
import io
import os
import subprocess
import time
from pathlib import Path

import h5py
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


def wall_fields(*axes):
    """By axis: "periodic", or a letter for each wall, c for a conductor and s for a plane of symmetry."""
    return [
        f"walls.{axis}_{end}.field={'conductor' if letter == 'c' else 'symmetry'}"
        for axis, kinds in zip("xyz", axes) if kinds != "periodic" for end, letter in zip(["low", "high"], kinds)
    ]


def shell(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def mpirun(ranks):
    """On this machine alone, however few its cores. Other tests share them, so no rank is pinned, or spins."""
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *as_root, "--oversubscribe", "--quiet", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
            "--mca", "btl_vader_single_copy_mechanism", "none", "--bind-to", "none",
            "--mca", "mpi_yield_when_idle", "1", "-n", str(ranks)]


class Driver:
    def __init__(self, folder, binary=BINARY):
        self.folder = folder
        self.binary = binary
        self.small = folder / "small.toml"
        self.small.write_text(SMALL_SCENE)
        self.runs = 0

    def command(self, *arguments, ranks=1):
        return [*(mpirun(ranks) if ranks > 1 else []), self.binary, *map(str, arguments)]

    def __call__(self, *arguments, status=0, isa="", ranks=1, **options):
        result = subprocess.run(
            self.command(*arguments, ranks=ranks), cwd=self.folder, capture_output=True, encoding="utf-8",
            env={**os.environ, "SPARSEPIC_ISA": isa}, timeout=900, **options,
        )
        assert result.returncode == status, result.stderr
        return result

    def start(self, *arguments, ranks=1):
        return subprocess.Popen(self.command(*arguments, ranks=ranks), cwd=self.folder, stderr=subprocess.PIPE,
                                encoding="utf-8")

    def run(self, scene, *changes, options=(), isa="", ranks=1):
        """Returns the output folder."""
        self.runs += 1
        out = self.folder / f"run{self.runs}"
        self("run", scene, "--out", out, "--quiet", *options, *settings(changes), isa=isa, ranks=ranks)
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


def snapshot_path(folder, step):
    return folder / "openpmd" / f"data_{step:06}.h5"


def snapshot_contents(path):
    """Every dataset and attribute but the date, by name."""
    found = {}

    def add(name, node):
        found.update({f"{name}@{key}": np.asarray(value) for key, value in node.attrs.items() if key != "date"})
        if isinstance(node, h5py.Dataset):
            found[name] = node[()]

    with h5py.File(path) as file:
        add("", file)
        file.visititems(add)
    return found


def checkpoint_body(path):
    """The particles, without the header and its timings."""
    data = path.read_bytes()
    return data[33 + int.from_bytes(data[25:29], "little"):]


def results(folder):
    """All that a run must repeat byte for byte."""
    found = {"history": (folder / "history.csv").read_bytes()}
    for path in folder.glob("openpmd/*"):
        found[path.name] = {name: value.tobytes() for name, value in snapshot_contents(path).items()}
    for path in [*folder.glob("pictures/*.*"), *folder.glob("*/*.csv")]:
        found[path.name] = path.read_bytes()
    for path in sorted(folder.glob("checkpoints/*"))[-1:]:
        found[path.name] = checkpoint_body(path)
    return found


def file_contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def lattice(side, dimension=2):
    """Cell centres of the unit box, by axis."""
    points = (np.arange(side) + 0.5) / side
    return [axis.ravel() for axis in np.meshgrid(*[points] * dimension, indexing="ij")]
