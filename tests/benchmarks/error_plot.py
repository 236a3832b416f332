"""Draws the error against the time of each run of the time-to-error study."""
from pathlib import Path

import matplotlib
from matplotlib.ticker import NullFormatter, ScalarFormatter

matplotlib.use("Agg")
import matplotlib.pyplot as plt  # noqa: E402

STYLES = {"full": ("#555555", "s"), "sgct": ("#0072b2", "o"), "hsg": ("#d55e00", "^")}
Ladder = list[tuple[float, float]]  # the seconds and the error of one mesh, as its particles rise


def plot(cases: dict[str, list[tuple[str, Ladder]]], path: Path) -> None:
    figure, panels = plt.subplots(2, 4, figsize=(11, 6), layout="constrained")
    for panel, (name, ladders) in zip(panels.flat, cases.items()):
        for method, ladder in ladders:
            colour, marker = STYLES[method]
            panel.loglog(*zip(*((seconds, 100 * error) for seconds, error in ladder)), marker + "-", color=colour,
                         markersize=4, linewidth=1)
        panel.set(title=name, xlabel="seconds on one core", ylabel="largest error, %")
        low, high = panel.get_ylim()
        panel.set_yticks([tick for tick in (2, 3, 5, 7, 10, 15, 20, 30) if low <= tick <= high])
        low, high = panel.get_xlim()
        panel.set_xticks([tick for tick in (0.3, 1, 3, 10, 30, 100, 300) if low <= tick <= high])
        for axis in (panel.xaxis, panel.yaxis):
            axis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
        panel.grid(alpha=0.3)
    key = panels[-1, -1]
    for method, (colour, marker) in STYLES.items():
        key.plot([], [], marker + "-", color=colour, label=method)
    key.legend(frameon=False, loc="center", title="A line is one mesh,\nwith ever more particles.")
    key.set_axis_off()
    figure.savefig(path, dpi=100)
    print(f"\nThe figure is {path}")
