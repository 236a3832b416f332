"""What walls cost: the decaying square beside the same plasma in a periodic domain."""
from statistics import median

from runner import ROOT, Job, print_head, print_row, run, with_range

SQUARE = Job(ROOT / "scenes" / "decaying-square.toml",
             ("output.history_every=1", "output.pictures_every=0", "output.profiles_every=0"))
CASES = {
    "sgct": SQUARE,
    "hsg": SQUARE.but("mesh.method=hsg", "mesh.min_level=2"),
    "sgct, ten times the particles, to t = 40": SQUARE.but("species.electrons.particles=2e6", "time.end=40"),
}


def main(only: str, rounds: int) -> None:
    print_head("The decaying square on one thread, in ns per live particle and step",
               ["case", "with walls", "periodic", "walls over periodic"])
    for name, job in CASES.items():
        if only in name:
            pairs = [(run(job).nanoseconds, run(job.but("walls={}")).nanoseconds) for _ in range(rounds)]
            print_row([name, *(f"{median(times):.1f}" for times in zip(*pairs)),
                       with_range(walled / periodic for walled, periodic in pairs)])
