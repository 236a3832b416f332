"""Whole steps against baselines that alternate with them. Each ratio is the median of the rounds' own."""
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from runner import (BUILD, DIRECT, HSG, RESULTS, Job, Result, diocotron, fused_pass, output_of, print_head, print_row,
                    run, thermal, with_range)

NO_SHORTCUTS = "systems.shortcuts=false"


@dataclass(frozen=True)
class Case:
    name: str
    job: Job
    yardstick_level: int
    variants: dict[str, Job]


@dataclass(frozen=True)
class Round:
    own: Result
    variants: dict[str, Result]
    floor: float
    fused: float | None


@dataclass(frozen=True)
class Measured:
    case: Case
    rounds: list[Round]

    def median(self, figure: Callable[[Round], float]) -> float:
        return median(map(figure, self.rounds))

    def with_range(self, figure: Callable[[Round], float]) -> str:
        return with_range(map(figure, self.rounds))


def baselines(job: Job, full: bool = True) -> dict[str, Job]:
    """The full grid gets the same particles. The direct coupling is slow and steady, so a sample does."""
    particles = int(checked(job, "particles").replace(",", ""))
    grid = {"full": job.but("mesh.method=full", f"species.electrons.particles={particles}")} if full else {}
    sample = f"species.electrons.particles={min(particles, 500_000)}"
    return {"direct": job.but(*DIRECT, sample, "time.steps=2"), **grid}


def checked(job: Job, finding: str) -> str:
    return str(re.findall(f"# {finding}: (.*)", output_of(BUILD / "sparsepic", "check", *job.arguments()))[0])


def diocotron_case(level: int, per_cell: int, steps: int, **more: Job) -> Case:
    job = diocotron(level, per_cell, steps)
    return Case(f"diocotron, n = {level}, {per_cell:,} per cell", job, level,
                {"hsg": job.but(*HSG), **more, **baselines(job)})


def lesser_isas() -> list[str]:
    isas = ["sse2", "avx2", "avx512"]
    best = run(diocotron(2, 1, 1)).isa
    return isas[:isas.index(best)] if best in isas else []


def all_cases() -> list[Case]:
    large, few_steps = diocotron(8, 2500, 20), "time.steps=8"
    plane, cube = thermal(2, 8, "particles=14720000", 100), thermal(3, 6, "particles=14720000", 50)
    sparse_cube = thermal(3, 9, "particles_per_cell=100", 10)
    cubic_cube = thermal(3, 7, "particles=4e6", 6).but("mesh.degree=3", "mesh.min_level=3")
    return [
        diocotron_case(8, 50, 400),
        diocotron_case(8, 500, 60, **{isa: replace(diocotron(8, 500, 60), isa=isa) for isa in lesser_isas()}),
        diocotron_case(8, 2500, 20, quadratic=large.but("mesh.degree=2", few_steps),
                       cubic=large.but("mesh.degree=3", few_steps), threads=replace(large, threads=2),
                       ranks=replace(large, ranks=2), plain=large.but(NO_SHORTCUTS)),
        Case("thermal 2D, n = 8", plane, 8, {**baselines(plane), "threads": replace(plane, threads=2)}),
        Case("thermal 3D, n = 6", cube, 8, {**baselines(cube), "hsg": cube.but(*HSG),
                                            "threads": replace(cube, threads=2), "plain": cube.but(NO_SHORTCUTS)}),
        Case("thermal 3D, n = 9", sparse_cube, 8,
             {**baselines(sparse_cube, full=False), "threads": replace(sparse_cube, threads=2),
              "ranks": replace(sparse_cube, ranks=2)}),
        Case("thermal 3D, n = 7, degree 3, min_level 3", cubic_cube, 8, {}),
    ]


def measure_round(case: Case, yardstick: Path | None) -> Round:
    own = run(case.job)
    fused = fused_pass(yardstick, own.particles, case.yardstick_level) if yardstick else None
    floor = float(output_of(BUILD / "tests" / "streaming_floor", own.particles))
    return Round(own, {name: run(job) for name, job in case.variants.items()}, floor, fused)


def print_steps(row: Measured) -> None:
    def over_own(name: str) -> str:
        if name not in row.case.variants:
            return ""
        return f"{row.median(lambda r: r.variants[name].nanoseconds / r.own.nanoseconds):.2f}"

    print_row([row.case.name, f"{row.rounds[0].own.particles:,}", f"{row.median(lambda r: r.own.nanoseconds):.1f}",
               f"{row.median(lambda r: r.own.nanoseconds / r.floor):.1f}",
               row.with_range(lambda r: r.own.nanoseconds / (r.fused or 1)) if row.rounds[0].fused else "",
               *map(over_own, ["direct", "full", "hsg"])])


def step_time(result: Result) -> float:
    return result.nanoseconds * result.particles


def print_variants(rows: list[Measured]) -> None:
    labels = {"quadratic": "degree 2", "cubic": "degree 3", "threads": "two threads", "ranks": "two ranks",
              "plain": "no shortcuts", "sse2": "SSE2", "avx2": "AVX2"}
    print_head("Changes to a case", ["case", "change", "time of a step, over the case's"])
    for row in rows:
        for name in row.case.variants:
            if name in labels:
                print_row([row.case.name, labels[name],
                           row.with_range(lambda r: step_time(r.variants[name]) / step_time(r.own))])


def print_resources(rows: list[Measured]) -> None:
    print_head("Memory, start-up and parallelism",
               ["case", "peak MB", "peak bytes per particle", "`check`'s estimate over the peak", "start-up, in steps",
                "work over longest chain"])
    for row in rows:
        number, unit = checked(row.case.job, "memory").split()[1:]
        peak = row.median(lambda r: r.own.peak_bytes)
        print_row([row.case.name, f"{peak / 1e6:.0f}", f"{peak / row.rounds[0].own.particles:.1f}",
                   f"{float(number) * {'MB': 1e6, 'GB': 1e9}[unit] / peak:.2f}",
                   f"{row.median(lambda r: r.own.start_up_steps):.0f}",
                   f"{row.median(lambda r: r.own.parallelism):.0f}"])


def plot(rows: list[Measured]) -> None:
    groups = {"L2P": ["l2p"], "push and history": ["push", "measure", "output"], "P2M": ["p2m"],
              "sweeps and solve": ["m2m", "m2g", "solve", "g2l", "l2l"], "sort": ["sort"]}
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()
    names, left = [row.case.name for row in rows], [0.0] * len(rows)
    for label, systems in groups.items():
        widths = [row.median(lambda r: sum(r.own.by_system[system] for system in systems) / r.floor) for row in rows]
        axes.barh(names, widths, left=left, label=label)
        left = [start + width for start, width in zip(left, widths)]
    axes.invert_yaxis()
    axes.set_xlabel("time of a step, in streaming floors")
    axes.legend(frameon=False)
    figure.savefig(RESULTS / "speed.png", dpi=90)


def main(quick: bool, only: str, rounds: int, yardstick: Path | None) -> None:
    cases = [diocotron_case(8, 500, 60)] if quick else [case for case in all_cases() if only in case.name]
    if not cases:
        return
    print_head("A whole step on one thread", ["case", "particles", "ns per particle", "over floor", "over fused",
                                              "direct over it", "full grid over it", "hsg over it"])
    rows = []
    for case in cases:
        rows.append(Measured(case, [measure_round(case, yardstick) for _ in range(rounds)]))
        print_steps(rows[-1])
    print_resources(rows)
    if not quick:
        print_variants(rows)
    if not quick and not only:
        plot(rows)
