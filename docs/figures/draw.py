"""Draws the figures of docs/method.md into this folder: python3 docs/figures/draw.py"""
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import ConnectionPatch, Rectangle

Levels = tuple[int, int]

LEVEL = 4
PARTICLE = (0.66, 0.29)
BLUE, ORANGE, GREY = "#1f66b0", "#d9661a", "#777777"


def draw_cells(axes: Axes, levels: Levels, colour: str) -> None:
    axes.vlines(np.linspace(0, 1, 2 ** levels[0] + 1), 0, 1, colour, linewidth=0.8)
    axes.hlines(np.linspace(0, 1, 2 ** levels[1] + 1), 0, 1, colour, linewidth=0.8)
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")
    axes.set_axis_off()


def mark_particle(axes: Axes, levels: Levels) -> None:
    width = 0.5 ** np.array(levels)
    axes.add_patch(Rectangle(np.array(PARTICLE) // width * width, *width, color="#ffd75e", zorder=0))
    axes.plot(*PARTICLE, "k.", markersize=5)


def grids() -> Figure:
    figure = plt.figure(figsize=(9.6, 4.2))
    full = figure.add_axes((0.01, 0.17, 0.29, 0.66))
    draw_cells(full, (LEVEL, LEVEL), GREY)
    full.set_title(f"The full grid ({LEVEL},{LEVEL})")
    for row, (word, colour) in enumerate([("added", BLUE), ("subtracted", ORANGE)]):
        bottom = 0.53 - 0.5 * row
        figure.text(0.4 + 0.075 * row, bottom + 0.17, word, color=colour, ha="right", size=12)
        for x in range(1, LEVEL + 1 - row):
            levels = (x, LEVEL + 1 - row - x)
            axes = figure.add_axes((0.26 + 0.15 * x + 0.075 * row, bottom, 0.135, 0.36))
            draw_cells(axes, levels, colour)
            axes.set_title(f"({levels[0]},{levels[1]})")
    return figure


def box() -> Figure:
    figure, axes = plt.subplots(figsize=(8, 2.8), layout="constrained")
    x = np.linspace(0, 1, 513)
    node, left, width = 0.5, 5 / 16, 1 / 16
    inside = (left <= x) & (x <= left + width)
    axes.axvspan(left, left + width, color="#ffd75e")
    for level, colour in [(1, BLUE), (2, ORANGE)]:
        share = np.maximum(0, 1 - abs(x - node) * 2**level)
        axes.plot(x, share, color=colour, label=f"grid of level {level}")
        axes.plot(x[inside], share[inside], color=colour, linewidth=4)
    axes.plot(left + width * np.array([0.15, 0.4, 0.85]), [0.04] * 3, "k.", label="particles")
    axes.text(left + width / 2, 1.12, "one box of level 4", ha="center")
    axes.set_xticks(np.linspace(0, 1, 17), minor=True)
    axes.set(xlim=(0, 1), ylim=(0, 1.08), xticks=np.linspace(0, 1, 5), xlabel="position of a particle, x / L",
             ylabel="share of its charge that\ngoes to the node at L / 2")
    axes.legend(frameon=False)
    return figure


def sweeps() -> Figure:
    figure = plt.figure(figsize=(8.4, 5))
    places = {(2, 2): (0.02, 0.32), (1, 2): (0.4, 0.56), (2, 1): (0.4, 0.03), (1, 1): (0.78, 0.56)}
    layers = {}
    for levels, corner in places.items():
        axes = layers[levels] = figure.add_axes((*corner, 0.2, 0.336))
        is_leaf = levels == (2, 2)
        draw_cells(axes, levels, GREY if is_leaf else ORANGE if levels == (1, 1) else BLUE)
        mark_particle(axes, levels)
        axes.set_title(f"{'leaf ' * is_leaf}layer ({levels[0]},{levels[1]})")
    for fine, coarse, axis, at in [((2, 2), (1, 2), "x", (0.29, 0.71)), ((2, 2), (2, 1), "y", (0.29, 0.2)),
                                   ((1, 2), (1, 1), "y", (0.69, 0.76))]:
        start = 0.5 + 0.2 * (fine == (2, 2)) * (1 if axis == "x" else -1)
        figure.add_artist(ConnectionPatch((1.05, start), (-0.05, 0.5), layers[fine].transData,
                                          layers[coarse].transData, arrowstyle="-|>", mutation_scale=18))
        figure.text(*at, f"merge\nalong {axis}", ha="center")
    figure.text(0.66, 0.2, "M2M carries moments\nalong the arrows.\n\nL2L carries the field\nagainst them.",
                va="center", size=12)
    return figure


if __name__ == "__main__":
    for draw in [grids, box, sweeps]:
        draw().savefig(Path(__file__).with_name(f"{draw.__name__}.png"), dpi=90)
