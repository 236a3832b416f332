"""Runs the examples of docs/devices.md, and draws its figures into this folder. It needs h5py and a build."""
import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from draw import BLUE, GREY, ORANGE
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("SPARSEPIC_BINARY", str(ROOT / "build" / "sparsepic"))
CHARGE, PROTON_MASS = 1.602177e-19, 1.672622e-27
SPECIES = {"electrons": BLUE, "ions": ORANGE}


@dataclass(frozen=True)
class Run:
    history: NDArray[Any]
    profile: NDArray[Any]  # the last one along x
    potential: NDArray[Any]  # the last mean over time, with x as the first index


def run(name: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        subprocess.run([BINARY, "run", str(ROOT / "scenes" / f"{name}.toml"), "--out", folder, "--quiet"], check=True)
        history, profile = (np.genfromtxt(path, delimiter=",", names=True)
                            for path in (out / "history.csv", max(out.glob("profiles/x_*.csv"))))
        with h5py.File(max(out.glob("openpmd/*.h5"))) as snapshot:
            [step] = snapshot["data"].values()
            return Run(history, profile, step["meshes/phi_mean"][()])


def mark(axes: Axes, value: float, label: str) -> None:
    axes.axhline(value, color=GREY, linestyle="--", linewidth=1, label=label)


def sheath(result: Run, panels: Sequence[Axes]) -> None:
    potential, density, speed = panels
    profile, x = result.profile, 1e3 * result.profile["x"]
    potential.plot(x, profile["phi"], "k")
    mark(potential, 3.56 * 3, "theory, at the centre")
    for name, colour in SPECIES.items():
        density.plot(x, profile[f"{name}_density"] / 1e14, colour, label=name)
    mark(density, 9.6, "theory, at the centre")
    speed.plot(x, profile["ions_velocity_x"] / 1e3, ORANGE)
    mark(speed, np.sqrt(3 * CHARGE / PROTON_MASS) / 1e3, "Bohm speed")
    for axes, label in zip(panels, ["φ (V)", "density (10¹⁴ per m³)", "velocity of the ions (km/s)"]):
        axes.set(xlabel="x (mm)", ylabel=label)
        axes.legend(frameon=False)


def diode(result: Run, panels: Sequence[Axes]) -> None:
    potential, current = panels
    x, rows = 1e3 * result.profile["x"], result.history[::10]
    potential.plot(x, result.profile["phi"], BLUE)
    marks = np.linspace(0, 10, 11)
    potential.plot(marks, 1000 * (marks / 10) ** (4 / 3), "o", color=GREY, fillstyle="none", label="theory")
    potential.set(xlabel="x (mm)", ylabel="φ (V)")
    current.stairs(CHARGE * np.diff(rows["electrons_absorbed_x_high"]) / np.diff(rows["time"]), 1e9 * rows["time"],
                   baseline=None, color=BLUE)
    mark(current, 738, "theory")
    current.set(xlabel="t (ns)", ylabel="current at the anode (A/m²)")
    for axes in panels:
        axes.legend(frameon=False, loc="lower right")


def decay(result: Run, panels: Sequence[Axes]) -> None:
    potential, density, shares = panels
    x, phi = result.profile["x"], result.potential
    plane = phi if phi.ndim == 2 else phi[:, :, len(x) // 2]
    potential.figure.colorbar(potential.contourf(x, x, plane.T, levels=8), ax=potential).ax.set_title("φ")
    potential.set(xlabel="x", ylabel="y", aspect="equal")
    for name, colour in SPECIES.items():
        density.plot(x, result.profile[f"{name}_density"], colour, label=name)
        number = result.history[f"{name}_number"]
        shares.plot(result.history["time"], number / number[0], colour, label=name)
    density.set(xlabel="x", ylabel="mean density", ylim=(0, None))
    shares.set(xlabel="t", ylabel="share left")
    shares.legend(frameon=False)


FIGURES: dict[str, tuple[Callable[[Run, Sequence[Axes]], None], int]] = {
    "sheath": (sheath, 3), "diode": (diode, 2), "decaying-square": (decay, 3), "decaying-cube": (decay, 3),
}

if __name__ == "__main__":
    for scene, (draw, count) in FIGURES.items():
        figure = Figure(figsize=(10, 2.9), layout="constrained")
        draw(run(scene), figure.subplots(1, count))
        figure.savefig(Path(__file__).with_name(f"{scene}.png"), dpi=85)
