"""Draws the argon discharge into this folder, from the scan of docs/discharge-tutorial.md.

python3 docs/figures/discharge.py out/argon-discharge-sweep
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN = "#1f66b0", "#d9661a", "#1a9160"


def newest(out: Path, start: str) -> Any:
    return np.genfromtxt(max(out.glob(f"{start}_*.csv")), delimiter=",", names=True)


def in_even_bins(spectrum: Any, column: str, edges: Any) -> Any:
    """The spectrum's own bins are so narrow at low energies that they hold few particles."""
    energy, values = spectrum["energy"], spectrum[column]
    below = np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(energy))])
    return np.diff(np.interp(edges, energy, below)) / np.diff(edges)


def draw(panels: list[Axes], out: Path, colours: tuple[str, str], labels: tuple[str, str]) -> None:
    """The colours and labels are those of the electrons and the ions."""
    density, electrons, ions = panels
    profile = newest(out, "profiles/x")
    for name, colour, label, style in zip(["electrons", "ions"], colours, labels, ["--", "-"]):
        density.plot(100 * profile["x"], profile[f"{name}_density"] / 1e15, style, color=colour, label=label)
    edges = np.linspace(0, 30, 121)
    energy = (edges[1:] + edges[:-1]) / 2
    electrons.semilogy(energy, in_even_bins(newest(out, "spectra/electrons"), "volume", edges) / np.sqrt(energy),
                       color=colours[0])
    edges = np.linspace(0, 90, 91)
    spectrum = newest(out, "spectra/ions")
    ions.stairs(sum(in_even_bins(spectrum, wall, edges) for wall in ["x_low", "x_high"]) / 2e16, edges,
                color=colours[1], linewidth=1.3)


def figure_of(runs: list[tuple[Path, tuple[str, str], tuple[str, str]]]) -> Figure:
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    density, electrons, ions = panels = list(figure.subplots(1, 3))
    for run in runs:
        draw(panels, *run)
    density.set(title="Density", xlabel="x (cm)", ylabel="10¹⁵ m⁻³", xlim=(0, 3), ylim=(0, None))
    electrons.set(title="Electron energies, f(ε) / √ε", xlabel="ε (eV)", ylabel="m⁻³ eV$^{-3/2}$", xlim=(0, 30),
                  ylim=(1e9, None))
    ions.set(title="Ion flux to the plates", xlabel="ε (eV)", ylabel="10¹⁶ m⁻² s⁻¹ eV⁻¹", xlim=(0, 90))
    density.legend(frameon=False, fontsize=9, loc="upper left", handlelength=1.5)
    return figure


def main(scan: Path) -> None:
    runs = {pressure: scan / f"constants.pressure={pressure}" for pressure in ["2.5", "5", "10"]}
    figures = {"discharge": figure_of([(runs["5"], (BLUE, ORANGE), ("electrons", "ions"))]),
               "discharge-scan": figure_of([(out, (colour, colour), ("", f"{pressure} Pa"))
                                            for (pressure, out), colour in zip(runs.items(), [BLUE, ORANGE, GREEN])])}
    for name, figure in figures.items():
        figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
