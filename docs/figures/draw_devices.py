"""Runs the examples of docs/devices.md and docs/surfaces.md, or those named, and draws their figures into this folder.

It needs h5py and a build.
"""
import os
import subprocess
import sys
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
    meshes: dict[str, NDArray[Any]]  # the last snapshot's scalars, with x as the first index
    spectra: dict[str, NDArray[Any]]  # the last ones, by species


def run(name: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        subprocess.run([BINARY, "run", str(ROOT / "scenes" / f"{name}.toml"), "--out", folder, "--quiet"], check=True)
        history, profile = (np.genfromtxt(path, delimiter=",", names=True)
                            for path in (out / "history.csv", max(out.glob("profiles/x_*.csv"))))
        with h5py.File(max(out.glob("openpmd/*.h5"))) as snapshot:
            [step] = snapshot["data"].values()
            meshes = {key: record[()] for key, record in step["meshes"].items() if isinstance(record, h5py.Dataset)}
        spectra = {path.name.partition("_")[0]: np.genfromtxt(path, delimiter=",", names=True)
                   for path in sorted(out.glob("spectra/*.csv"))}
        return Run(history, profile, meshes, spectra)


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
    x, phi = result.profile["x"], result.meshes["phi_mean"]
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


def draw_map(axes: Axes, result: Run, record: str, sides: Sequence[float], title: str, unit: float = 1) -> None:
    """With the objects in grey."""
    values = result.meshes[record] / unit
    x, y = (np.linspace(0, side, count, endpoint=count % 2 == 1) for side, count in zip(sides, values.shape))
    axes.set_facecolor("lightgrey")
    shown = axes.pcolormesh(x, y, np.where(result.meshes["objects"] > 0, np.nan, values).T, vmin=0)
    axes.figure.colorbar(shown, ax=axes, label=title)


def draw_rate(axes: Axes, history: NDArray[Any], total: NDArray[Any], per_time: float, **style: Any) -> None:
    axes.stairs(np.diff(total) / np.diff(history["time"]), per_time * history["time"], baseline=None, **style)


def probe(result: Run, panels: Sequence[Axes]) -> None:
    potential, density, current = panels
    draw_map(potential, result, "phi_mean", [48, 48], "φ")
    draw_map(density, result, "electrons_density", [48, 48], "density of the electrons")
    for axes in potential, density:
        axes.set(xlabel="x", ylabel="y", aspect="equal", xlim=(0, 24), ylim=(0, 24))
    rows = result.history[::10]
    draw_rate(current, rows, rows["electrons_absorbed_probe"] / (2.5 * np.sqrt(np.pi / 2)), 1, color=BLUE)
    mark(current, 3.23, "Laframboise")
    current.set(xlabel="t", ylabel="current over the thermal one")
    current.legend(frameon=False, loc="lower right")


def grid(result: Run, panels: Sequence[Axes]) -> None:
    density, current = panels
    draw_map(density, result, "ions_density", [7, 1], "ions (10¹⁵ per m³)", 1e15)
    density.collections[0].set_clim(0, 2)
    density.set(xlabel="x (mm)", ylabel="y (mm)", xlim=(4, 7))
    rows = result.history[::10]
    stopped, passed = (CHARGE * rows[f"ions_absorbed_{surface}"] / 1e-3 for surface in ("grid", "x_high"))
    draw_rate(current, rows, stopped + passed, 1e6, color=BLUE, label="extracted")
    draw_rate(current, rows, stopped, 1e6, color=ORANGE, label="stopped by the grid")
    mark(current, 10.3, "theory")
    current.set(xlabel="t (µs)", ylabel="current (A/m²)")
    current.legend(frameon=False, loc="center right")


def self_bias(result: Run, panels: Sequence[Axes]) -> None:
    bias, wave, energies = panels
    volts = result.history["x_low_potential"]
    bias.plot(volts[1:].reshape(-1, 40).mean(axis=1), BLUE)
    mark(bias, -43.75, "if the sheaths were alike")
    bias.set(xlabel="periods", ylabel="mean potential (V)")
    phase = np.linspace(0, 2, 81)
    wave.plot(phase, 100 * (np.cos(2 * np.pi * phase) + np.cos(4 * np.pi * phase)), color=GREY, label="generator")
    wave.plot(phase, volts[-81:], BLUE, label="electrode")
    wave.set(xlabel="the last two periods", ylabel="potential (V)", ylim=(-170, 310))
    ions, edges = result.spectra["ions"], np.linspace(0, 120, 31)
    below = {wall: np.cumsum(ions[wall] * np.gradient(ions["energy"])) for wall in ("x_low", "x_high")}
    for (wall, total), colour, label in zip(below.items(), [BLUE, ORANGE], ["driven", "grounded"]):
        flux = np.diff(np.interp(edges, ions["energy"], total)) / np.diff(edges)
        energies.stairs(flux / 1e16, edges, color=colour, label=f"{label}, {wall}")
    energies.set(xlabel="energy of the ions (eV)", ylabel="flux (10¹⁶ per m² s eV)")
    for axes in panels:
        axes.legend(frameon=False, loc="upper right")


FIGURES: dict[str, tuple[Callable[[Run, Sequence[Axes]], None], int]] = {
    "sheath": (sheath, 3), "diode": (diode, 2), "decaying-square": (decay, 3), "decaying-cube": (decay, 3),
    "langmuir-probe": (probe, 3), "extraction-grid": (grid, 2), "self-bias": (self_bias, 3),
}

if __name__ == "__main__":
    for scene in sys.argv[1:] or FIGURES:
        draw, count = FIGURES[scene]
        figure = Figure(figsize=(10, 2.9), layout="constrained")
        draw(run(scene), figure.subplots(1, count))
        figure.savefig(Path(__file__).with_name(f"{scene}.png"), dpi=85)
