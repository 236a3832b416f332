"""Compares the methods on the 2D discharge, from the scan of docs/discharges.md. It needs h5py.

python3 docs/figures/discharge_2d.py out/argon-discharge-2d-sweep
"""
import json
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure


def last_mesh(out: Path, name: str) -> Any:
    with h5py.File(max(out.glob("openpmd/*.h5"))) as file:
        (step,) = file["data"].values()
        return step["meshes"][name][()]


def main(scan: Path) -> None:
    runs = {method: scan / f"mesh.method={method}" for method in ["full", "sgct", "hsg"]}
    for name, out in runs.items():
        history: Any = np.genfromtxt(out / "history.csv", delimiter=",", names=True)
        summary = json.loads((out / "summary.json").read_text())
        differences = [np.linalg.norm(last_mesh(out, mesh) - last_mesh(runs["full"], mesh)) /
                       np.linalg.norm(last_mesh(runs["full"], mesh)) for mesh in ["ions_density", "phi_mean"]]
        profile: Any = np.genfromtxt(max(out.glob("profiles/x_*.csv")), delimiter=",", names=True)
        print(f"| {name} | {history['ions_number'][-1]:.3g} | {np.max(last_mesh(out, 'phi_mean')):.1f} | "
              f"{np.average(profile['electrons_temperature'], weights=profile['electrons_density']):.2f} | "
              f"{differences[0]:.1%} | {differences[1]:.1%} | {summary['step_seconds']:.0f} |")

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    densities = {method: last_mesh(out, "ions_density") / 1e15 for method, out in runs.items()}
    for axes, (method, density) in zip(panels, densities.items()):
        image = axes.imshow(density.T, origin="lower", extent=(0, 5, 0, 5), vmin=0,
                            vmax=np.max(list(densities.values())))
        axes.set(title=method, xlabel="x (cm)")
    panels[0].set(ylabel="y (cm)")
    figure.colorbar(image, ax=panels, shrink=0.8, label="ion density (10¹⁵ m⁻³)")
    figure.savefig(Path(__file__).with_name("discharge-2d.png"), dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
