"""Draws the accuracy study."""
import itertools
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

COLOURS = {"full": "#444444", "sgct": "#0072b2", "hsg": "#d55e00"}
ERRORS = {"rho_error": "error of ρ", "field_error": "error of E"}
COSTS = {"milliseconds": "ms a step", "megabytes": "peak memory, MB"}


def plot(table: Path, picture: Path) -> None:
    points: Any = np.genfromtxt(table, delimiter=",", names=True, dtype=None, encoding="utf-8")
    figure = Figure(figsize=(12, 11), layout="constrained")
    for row, (dimension, shape) in zip(figure.subplots(4, 4), itertools.product([2, 3], ["aligned", "ring"])):
        case = points[(points["dimension"] == dimension) & (points["shape"] == shape)]
        for axes, (error, cost) in zip(row, itertools.product(ERRORS, COSTS)):
            for method, colour in COLOURS.items():
                own = np.sort(case[case["method"] == method], order=cost)
                axes.scatter(own[cost], own[error], s=18, edgecolors=colour, linewidths=0.8,
                             facecolors=[colour if degree == 1 else "none" for degree in own["degree"]])
                axes.step(own[cost], np.minimum.accumulate(own[error]), where="post", color=colour, lw=1.2)
            axes.set(xscale="log", yscale="log", xlabel=COSTS[cost])
            axes.set_title(f"{dimension}D, {shape}: {ERRORS[error]}", fontsize=10)
            for axis in [axes.xaxis, axes.yaxis]:
                axis.set_major_locator(LogLocator(subs=[1, 3] if axis is axes.xaxis else [1, 2, 5]))
                axis.set_major_formatter("{x:g}")
            axes.tick_params(which="minor", labelbottom=False, labelleft=False)
            axes.grid(alpha=0.25)
    handles = [Line2D([], [], color=colour, label=f"{name}: best so far") for name, colour in COLOURS.items()]
    handles += [Line2D([], [], ls="", marker="o", color="k", mfc=fill, label=label)
                for fill, label in [("k", "degree 1"), ("none", "degree 3")]]
    figure.suptitle(" ")  # keeps room for the legend
    figure.legend(handles=handles, loc="upper center", ncol=5, frameon=False)
    figure.savefig(picture, dpi=90)
