"""WarpX beside sparsepic, on the same plasmas and one thread."""
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import turner
from runner import CONDA, Job, output_of, print_head, print_row, run, thermal, with_range
from turner_warpx import write_evenly_spaced

HERE = Path(__file__).parent
# What is tried on a small case. The fastest is then used for the measurement.
TUNINGS = ["", "warpx.grid_type=collocated", "warpx.sort_intervals=4", "amr.max_grid_size=256 particles.do_tiling=0"]
# A collocated grid gives the wrong field at a wall.
WALL_TUNINGS = [tuning for tuning in TUNINGS if "collocated" not in tuning]


@dataclass(frozen=True)
class WarpxJob:
    dimension: int
    inputs: Path
    settings: str
    particles: int
    steps: int

    def nanoseconds(self, folder: Path, tuning: str) -> float:
        """Per particle and step, by WarpX's own clock. The first and last steps also shift the velocities."""
        log = output_of("env", "-C", folder, "OMP_NUM_THREADS=1", CONDA / "bin" / f"warpx.{self.dimension}d",
                        self.inputs, f"max_step={self.steps + 2}", "warpx.verbose=1", *self.settings.split(),
                        *tuning.split())
        seconds = [float(found) for found in re.findall(r"This step = (\S+) s", log)]
        return sum(seconds[1:-1]) / self.steps / self.particles * 1e9


@dataclass(frozen=True)
class Contest:
    name: str
    ours: dict[str, Job]
    theirs: WarpxJob
    trial: WarpxJob
    tunings: list[str]


def thermal_in_warpx(dimension: int, cells: int, per_cell: int) -> WarpxJob:
    by_axis = {"amr.n_cell": cells, "geometry.prob_lo": 0, "geometry.prob_hi": f"{cells}*debye",
               "boundary.field_lo": "periodic", "boundary.field_hi": "periodic"}
    settings = " ".join(f"{key}={' '.join([str(value)] * dimension)}" for key, value in by_axis.items())
    return WarpxJob(dimension, HERE / "thermal.warpx",
                    f"geometry.dims={dimension} electrons.num_particles_per_cell={per_cell} {settings}",
                    cells**dimension * per_cell, 4)


def thermal_contest(dimension: int, level: int, per_cell: int, steps: int) -> Contest:
    theirs = thermal_in_warpx(dimension, 2**level, per_cell)
    job = thermal(dimension, level, f"particles={theirs.particles}", steps)
    return Contest(f"thermal {dimension}D, level {level}", {"sgct": job, "full": job.but("mesh.method=full")}, theirs,
                   thermal_in_warpx(dimension, 2**(level - 4 + dimension), per_cell), TUNINGS)


def discharge_contest(data: Path, folder: Path) -> Contest:
    for name in turner.TABLES:
        write_evenly_spaced(data / name, (folder / name).with_suffix(".dat"))
    per_cell = turner.SETTLED_PER_SPECIES // 128
    settings = " ".join(f"{species}.num_particles_per_cell_each_dim={per_cell}" for species in ("electrons", "ions"))
    theirs = WarpxJob(1, HERE / "turner.warpx", f"{settings} reduced_diags.intervals=400",
                      2 * turner.SETTLED_PER_SPECIES, 400)
    return Contest("Turner's case 1, first period", {"full": turner.timing_job(data).but("time.steps=400")}, theirs,
                   theirs, WALL_TUNINGS)


def measure(contest: Contest, folder: Path, rounds: int) -> None:
    tuning = min(contest.tunings, key=lambda tried: contest.trial.nanoseconds(folder, tried))
    theirs, ours = [], {method: list[float]() for method in contest.ours}
    for _ in range(rounds):
        theirs.append(contest.theirs.nanoseconds(folder, tuning))
        for method, job in contest.ours.items():
            result = run(job)
            ours[method].append(result.stepping_seconds / result.steps / contest.theirs.particles * 1e9)
    for method, times in ours.items():
        print_row([contest.name, f"{contest.theirs.particles:,}", method, f"{median(times):.1f}",
                   f"{median(theirs):.0f}", with_range(a / b for a, b in zip(theirs, times)), tuning or "its defaults"])


def main(data: Path | None, only: str, rounds: int) -> None:
    if not (CONDA / "bin" / "warpx.2d").exists():
        raise SystemExit(f"There is no WarpX in {CONDA}. With micromamba on the path, ./dev bench peers installs it.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        contests = [thermal_contest(2, 8, 225, 100), thermal_contest(3, 6, 56, 50)]
        if data:
            turner.require_files(data, turner.TABLES)
            contests.append(discharge_contest(data, folder))
        print_head("Nanoseconds per particle and step, on one thread",
                   ["case", "particles at the start", "our method", "sparsepic", "WarpX", "WarpX over sparsepic",
                    "WarpX's fastest tuning"])
        for contest in contests:
            if only in contest.name:
                measure(contest, folder, rounds)
    if not data:
        print("\nThe discharge needs --data DIR; docs/discharges.md says where to get the data.")
