"""What objects cost: the solve beside an electrode and a dielectric, and the particles' search for surfaces."""
from pathlib import Path
from statistics import median

from runner import ROOT, Job, fused_pass, print_head, print_row, run, with_range

SQUARE = Job(ROOT / "scenes" / "decaying-square.toml",
             ("mesh={method='full', level=7, field='slope'}", "output={history_every=10}"))
ELECTRODE = "objects.electrode={inside='hypot(x - 48.3, y - 56.6) < 16', potential=-8}"
SHEATH = Job(ROOT / "scenes" / "sheath.toml", ("time.steps=20000", "output={history_every=200}"))


def device(dimension: int, level: int, steps: int) -> Job:
    """A grounded box with a round electrode a quarter as wide as it, and a dielectric slab on one wall."""
    axes, side = "xyz"[:dimension], 2**level
    squares = " + ".join(f"({axis} - {at * side})^2" for axis, at in zip(axes, [0.377, 0.442, 0.531]))
    slab = [[0, side]] * (dimension - 1) + [[0, 0.13 * side]]
    return Job(Path(__file__).with_name("thermal.toml"), (
        f"domain.length={[side] * dimension}", f"mesh={{method='full', level={level}}}", f"time.steps={steps}",
        f"species.electrons.particles={side**dimension // 8}", "output={history_every=0}",
        *(f"walls.{axis}_{end}={{}}" for axis in axes for end in ["low", "high"]),
        f"objects.electrode={{inside='{squares} < {side / 8}^2', potential='-8*cos(t)'}}",
        f"objects.slab={{box={slab}, permittivity=4}}",
    ))


# By name: the dimension, the level, the steps, and the target in bare passes per node.
SOLVES = {"256²": (2, 8, 1000, "4"), "1024²": (2, 10, 100, ""), "64³": (3, 6, 100, "15"), "128³": (3, 7, 20, "")}


def time_solves(only: str, rounds: int, yardstick: Path | None) -> None:
    print_head("The solve beside a round electrode and a dielectric, on one thread",
               ["cells", "ns per node", "over the bare pass", "target", "the same box empty, ns per node",
                "start-up, s", "peak memory, MB"])
    for name, (dimension, level, steps, target) in SOLVES.items():
        if only not in name:
            continue
        job = device(dimension, level, steps)
        results, costs, ratios = [], [], []
        for _ in range(rounds):
            results.append([run(job), run(job.but("objects={}"))])
            costs.append([result.by_system["solve"] / result.nanoseconds * result.stepping_seconds * 1e9
                          / (steps * 2 ** (dimension * level)) for result in results[-1]])
            if yardstick:
                ratios.append(costs[-1][0] / fused_pass(yardstick, 3_000_000, 8))
        start_up = median(own.start_up_steps * own.stepping_seconds / steps for own, _ in results)
        print_row([name, f"{median(own for own, _ in costs):.1f}", with_range(ratios) if ratios else "", target,
                   f"{median(empty for _, empty in costs):.1f}", f"{start_up:.1f}",
                   f"{results[0][0].peak_bytes / 1e6:.0f}"])


def main(only: str, rounds: int, yardstick: Path | None) -> None:
    time_solves(only, rounds, yardstick)
    print_head("Time per particle and step, over that of the same scene with plain walls", ["case", "ratio", "target"])
    square = SQUARE.but("species.electrons.particles=2e6", "time.end=40")
    for name, job, change, target in [
        ("the square with an electrode", square, ELECTRODE, "1.15"),
        ("the sheath at a floating wall", SHEATH, "walls.x_high.potential=floating", ""),
    ]:
        if only in name:
            ratios = [run(job.but(change)).nanoseconds / run(job).nanoseconds for _ in range(rounds)]
            print_row([name, with_range(ratios), target])
