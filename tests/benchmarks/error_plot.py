"""Draws the error against the time of each run of the time-to-error study."""
from pathlib import Path

import matplotlib
from matplotlib.ticker import NullFormatter, ScalarFormatter

matplotlib.use("Agg")
import matplotlib.pyplot as plt  # noqa: E402

STYLES = {"full": ("#555555", "s"), "sgct": ("#0072b2", "o"), "hsg": ("#d55e00", "^")}


def plot(runs: dict[str, list[tuple[str, float, float]]], path: Path) -> None:
    """By case: each run's method, seconds and error. A line joins a method's runs that no quicker one beats."""
    figure, panels = plt.subplots(2, 3, figsize=(10, 6), layout="constrained")
    for panel, (name, points) in zip(panels.flat, runs.items()):
        for method, (colour, marker) in STYLES.items():
            own = sorted((seconds, 100 * error) for used, seconds, error in points if used == method)
            front = [point for i, point in enumerate(own) if all(point[1] < error for _, error in own[:i])]
            panel.loglog(*zip(*own), marker, color=colour, markerfacecolor="none", markersize=5)
            panel.loglog(*zip(*front), marker + "-", color=colour, markersize=5, label=method)
        panel.set(title=name, xlabel="seconds on one core", ylabel="largest error, %")
        low, high = panel.get_ylim()
        panel.set_yticks([tick for tick in (2, 3, 5, 7, 10, 15, 20, 30) if low <= tick <= high])
        low, high = panel.get_xlim()
        panel.set_xticks([tick for tick in (0.3, 1, 3, 10, 30, 100, 300) if low <= tick <= high])
        for axis in (panel.xaxis, panel.yaxis):
            axis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
        panel.grid(alpha=0.3)
    panels[0, 0].legend(frameon=False)
    figure.savefig(path, dpi=100)
    print(f"\nThe figure is {path}")
