"""Runs the real binary, and prints tables."""
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SPARSEPIC_BUILD", ROOT / "build"))
CONDA = Path(os.environ.get("SPARSEPIC_CONDA_ENV") or ROOT / "build-conda").absolute()
RESULTS = ROOT / "out" / "bench"


@dataclass(frozen=True)
class Job:
    scene: Path
    changes: tuple[str, ...] = ()
    threads: int = 1
    isa: str = ""
    ranks: int = 1

    def but(self, *changes: str) -> "Job":
        return replace(self, changes=self.changes + changes)

    def arguments(self) -> list[str]:
        sets = [word for change in self.changes for word in ("--set", change)]
        return [str(self.scene), "--threads", str(self.threads), *sets]


@dataclass(frozen=True)
class Result:
    particles: int
    isa: str
    nanoseconds: float  # for a particle and step, as are the shares by system
    by_system: dict[str, float]
    peak_bytes: int
    start_up_steps: float  # all the time outside the steps, counted in steps
    parallelism: float
    stepping_seconds: float
    steps: int


def output_of(*command: object, isa: str = "") -> str:
    environment = {**os.environ, "SPARSEPIC_ISA": isa} if isa else None
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, env=environment)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout


def launcher(ranks: int) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *as_root, "-n", str(ranks)] if ranks > 1 else []


def run_into(out: Path, job: Job) -> None:
    output_of(*launcher(job.ranks), BUILD / "sparsepic", "run", *job.arguments(), "--out", out, "--overwrite",
              "--quiet", isa=job.isa)


def run(job: Job) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run_into(Path(folder), job)
        elapsed = time.perf_counter() - start
        summary = json.loads((Path(folder) / "summary.json").read_text())
    work = summary["particle_steps"] / 1e9
    return Result(
        summary["particles"], summary["isa"], summary["ns_per_particle_step"],
        {system: seconds / work for system, seconds in summary["seconds"].items()},
        summary["peak_memory_bytes"], (elapsed / summary["step_seconds"] - 1) * summary["steps"],
        summary["step_seconds"] / summary.get("longest_chain_seconds", float("nan")), summary["step_seconds"],
        summary["steps"],
    )


def fused_pass(yardstick: Path, particles: int, level: int) -> float:
    return float(output_of(yardstick, particles, level).split()[-1])


def with_range(figures: Iterable[float]) -> str:
    ordered = sorted(figures)
    spread = f" ({ordered[0]:.2f}–{ordered[-1]:.2f})" if len(ordered) > 1 else ""
    return f"{median(ordered):.2f}{spread}"


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_head(title: str, columns: Sequence[str]) -> None:
    print(f"\n### {title}\n")
    print_row(columns)
    print("|" + "---|" * len(columns))


def diocotron(level: int, per_cell: int, steps: int) -> Job:
    return Job(ROOT / "scenes" / "diocotron-paper.toml", (
        f"mesh.level={level}", f"species.electrons.particles_per_cell={per_cell}", f"time.steps={steps}",
        "output.pictures_every=0",
    ))


def thermal(dimension: int, level: int, count: str, steps: int) -> Job:
    return Job(Path(__file__).with_name("thermal.toml"), (
        f"domain.length={[2**level] * dimension}", f"mesh.level={level}", f"species.electrons.{count}",
        f"time.steps={steps}",
    ))


DIRECT = ("systems.deposit=direct", "systems.gather=direct")
HSG = ("mesh.method=hsg", "mesh.min_level=0")
