"""What a step of a 1D discharge costs: per particle, on two threads, and with no particles at all."""
from dataclasses import replace
from pathlib import Path
from statistics import median

import turner
from runner import ROOT, Job, fused_pass, print_head, print_row, run, with_range

ELECTRONS = 100_000
ARGON = Job(ROOT / "scenes" / "argon-discharge.toml",
            (f"species.electrons.particles={ELECTRONS}", "time.steps=4000", "output={history_every=800}"))


def step_nanoseconds(job: Job) -> float:
    result = run(job)
    return result.stepping_seconds / result.steps * 1e9


def measure(name: str, job: Job, counted_share: float, rounds: int, yardstick: Path | None) -> None:
    nearly_empty = job.but("species.electrons.particles=1", "time.steps=40000")
    own, over_fused, gains, empty = [], [], [], []
    for _ in range(rounds):
        result = run(job)
        own.append(result.nanoseconds / counted_share)
        if yardstick:
            over_fused.append(own[-1] / fused_pass(yardstick, 14_720_000, 8))
        gains.append(result.nanoseconds / run(replace(job, threads=2)).nanoseconds)
        empty.append(step_nanoseconds(nearly_empty) / own[-1])
    print_row([name, f"{median(own):.1f}", with_range(over_fused) if yardstick else "", with_range(gains),
               f"{median(empty):,.0f}"])


def main(data: Path | None, only: str, rounds: int, yardstick: Path | None) -> None:
    cases = {"argon discharge, per electron": (ARGON, 0.5)}
    if data:
        cases["Turner's discharge, per particle"] = (turner.timing_job(data), 1)
    if chosen := [name for name in cases if only in name]:
        print_head("Discharges, with a row of the history for each period",
                   ["case", "ns", "over fused", "speed-up on two threads", "an empty step, in particles"])
    for name in chosen:
        measure(name, *cases[name], rounds, yardstick)
