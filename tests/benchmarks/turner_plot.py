"""Draws Turner's case."""
from typing import Any

from matplotlib.figure import Figure

COLOURS = ["#0072b2", "#009e73", "#cc79a7", "#d55e00", "#e69f00", "#56b4e9"]


def densities(reference: Any, runs: dict[str, Any]) -> Figure:
    x, density, deviation = reference
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    profile, difference = figure.subplots(1, 2)
    profile.plot(100 * x, density / 1e14, color="#c4c4c4", lw=6, label="Turner et al. (2013)")
    difference.fill_between(100 * x, -200 * deviation / density, 200 * deviation / density, color="#e0e0e0",
                            label="two of their standard deviations")
    for (name, ours), colour in zip(runs.items(), COLOURS):
        profile.plot(100 * x, ours / 1e14, color=colour, lw=1, label=f"sparsepic, {name}")
        difference.plot(100 * x, 100 * (ours / density - 1), color=colour, lw=1)
    profile.set(ylabel="ion density (10¹⁴ m⁻³)", ylim=(0, None))
    difference.set(ylabel="difference from Turner et al. (%)")
    for axes in [profile, difference]:
        axes.set(xlabel="x (cm)", xlim=(0, 100 * x[-1]))
        axes.legend(frameon=False, loc="lower center", fontsize=9)
    return figure


def histories(periods: Any, ours: Any, theirs: Any) -> Figure:
    panels = {"electrons_number": ("electrons (10¹³ m⁻²)", 1e13),
              "electrons_kinetic_energy": ("electrons' energy (µJ/m²)", 1e-6),
              "ions_kinetic_energy": ("ions' energy (µJ/m²)", 1e-6)}
    figure = Figure(figsize=(10, 3), layout="constrained")
    for axes, (name, (label, unit)) in zip(figure.subplots(1, len(panels)), panels.items()):
        axes.plot(periods, theirs[name] / unit, color="#c4c4c4", lw=4, label="WarpX")
        axes.plot(periods, ours[name] / unit, color=COLOURS[0], lw=1, label="sparsepic")
        axes.set(xlabel="time (periods)", ylabel=label)
    figure.axes[0].legend(frameon=False)
    return figure
