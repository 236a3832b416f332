"""The first periods of Turner's case, in sparsepic and in WarpX."""
from pathlib import Path
from typing import Any

import numpy as np
import turner_plot
from device_results import read_table
from runner import CONDA, RESULTS, Job, output_of, print_head, print_row, run_into
from turner_score import read_numbers

WARPX = CONDA / "bin" / "warpx.1d"
PERIODS, STEPS_A_PERIOD, STEPS_A_ROW = 5, 400, 10
# By our column: WarpX's file and column, and how far the means over a period may differ. The codes draw
# different random numbers, and the energies rest on fewer particles than the counts do.
QUANTITIES = {
    "electrons_number": ("number", 6, 0.01),
    "ions_number": ("number", 7, 0.01),
    "electrons_kinetic_energy": ("kinetic", 3, 0.03),
    "ions_kinetic_energy": ("kinetic", 4, 0.03),
    "field_energy": ("field", 3, 0.03),
}


def write_evenly_spaced(table: Path, copy: Path) -> None:
    """WarpX takes no other grid. A step of 5 meV resolves the ions' cross sections at 300 K."""
    energy, area = read_numbers(table, 2).T
    grid = np.arange(energy[0], 1000, 0.005)
    np.savetxt(copy, np.column_stack([grid, np.interp(grid, energy, area)]), fmt=["%.4f", "%.6e"])


def run_warpx(folder: Path, tables: list[Path], steps: int) -> dict[str, Any]:
    folder.mkdir(exist_ok=True)
    for table in tables:
        write_evenly_spaced(table, folder / table.with_suffix(".dat").name)
    output_of("env", "-C", folder, "OMP_NUM_THREADS=1", WARPX, Path(__file__).with_name("turner.warpx"),
              f"max_step={steps}")
    return {name: np.loadtxt(folder / "diags" / "reducedfiles" / f"{file}.txt")[:, column]
            for name, (file, column, _) in QUANTITIES.items()}


def compare(job: Job, tables: list[str]) -> list[str]:
    """Returns the misses."""
    if not WARPX.exists():
        print(f"\nThe comparison with WarpX is skipped, since there is no {WARPX}.")
        return []
    folder, steps = job.scene.parent, PERIODS * STEPS_A_PERIOD
    run_into(folder / "start", job.but(f"time.steps={steps}", f"output={{history_every={STEPS_A_ROW}}}"))
    ours = read_table(folder / "start" / "history.csv")
    theirs = run_warpx(folder / "warpx", [folder / name for name in tables], steps)
    print_head(f"Against WarpX: means over each of the first {PERIODS} periods",
               ["per m², in SI", "sparsepic, last period", "WarpX, last period", "largest difference", "allowed"])
    misses = []
    for name, (_, _, tolerance) in QUANTITIES.items():
        our_means, their_means = (code[name][1:].reshape(PERIODS, -1).mean(axis=1) for code in [ours, theirs])
        difference = np.max(np.abs(our_means / their_means - 1))
        print_row([name, f"{our_means[-1]:.4g}", f"{their_means[-1]:.4g}", f"{difference:.2%}", f"{tolerance:.0%}"])
        if not difference < tolerance:
            misses.append(f"WarpX: {name}")
    turner_plot.histories(ours["step"] / STEPS_A_PERIOD, ours, theirs).savefig(RESULTS / "turner-warpx.png", dpi=90)
    return misses
