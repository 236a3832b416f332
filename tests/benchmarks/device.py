"""What walls cost: the decaying square beside the same plasma in a periodic domain."""
from statistics import median

from runner import ROOT, Job, print_head, print_row, run, with_range

# The grids are fixed, so that both runs have the same.
SQUARE = Job(ROOT / "scenes" / "decaying-square.toml", ("mesh={level=7, min_level=3}", "output={history_every=1}"))
CASES = {
    "sgct": SQUARE,
    "hsg": SQUARE.but("mesh.method=hsg", "mesh.min_level=2"),
    "sgct, ten times the particles, to t = 40": SQUARE.but("species.electrons.particles=2e6", "time.end=40"),
}


def main(only: str, rounds: int) -> None:
    print_head("The decaying square on one thread, over the same plasma in a periodic domain",
               ["case", "time per step", "time per live particle and step", "ns with walls", "ns periodic"])
    for name, job in CASES.items():
        if only in name:
            pairs = [(run(job), run(job.but("walls={}"))) for _ in range(rounds)]
            print_row([name, with_range(a.stepping_seconds / b.stepping_seconds for a, b in pairs),
                       with_range(a.nanoseconds / b.nanoseconds for a, b in pairs),
                       *(f"{median(result.nanoseconds for result in side):.1f}" for side in zip(*pairs))])
