"""The timing tables of C. Guillet's paper, with every phase run on its own."""
from runner import DIRECT, HSG, Result, diocotron, print_head, print_row, run

CASES = [(8, 50, 100), (8, 500, 10), (8, 2500, 3), (10, 500, 3)]  # level, particles per cell, steps
# The paper's speed-ups of deposit, gather and step, by case.
PUBLISHED = {
    "sgct": [(8.2, 4.1, 6.6), (38.3, 6.3, 25.4), (66.9, 62.6, 44.7), (22.7, 32.3, 26.2)],
    "hsg": [(3.1, 4.2, 2.7), (12.4, 11.5, 8.6), (18.8, 13.7, 11.4), (7.1, 8.9, 8.5)],
}
PHASES = {
    "direct deposit": ["deposit"], "P2M": ["p2m"], "M2M": ["m2m"], "M2G": ["m2g"],
    "direct gather": ["gather"], "G2L + L2L": ["g2l", "l2l"], "L2P": ["l2p"], "push": ["push"], "solve": ["solve"],
}


def milliseconds_by_phase(results: list[Result]) -> dict[str, float]:
    def best(system: str) -> float:
        return min(r.by_system[system] * r.particles / 1e6 for r in results if system in r.by_system)

    return {phase: sum(best(system) for system in systems) for phase, systems in PHASES.items()}


def speed_ups(time: dict[str, float]) -> list[float]:
    deposit, gather = time["P2M"] + time["M2M"] + time["M2G"], time["G2L + L2L"] + time["L2P"]
    rest = time["push"] + time["solve"]
    return [time["direct deposit"] / deposit, time["direct gather"] / gather,
            (time["direct deposit"] + time["direct gather"] + rest) / (deposit + gather + rest)]


def main(rounds: int) -> None:
    for method, published in PUBLISHED.items():
        times = []
        for case in CASES:
            job = diocotron(*case).but("systems.chain=false", "mesh.leaves=1", "output.history_every=0",
                                       *(HSG if method == "hsg" else ()))
            times.append(milliseconds_by_phase([run(j) for _ in range(rounds) for j in (job, job.but(*DIRECT))]))
        print_head(f"{method}: milliseconds a step", ["phase", *(f"n = {n}, {count:,}" for n, count, _ in CASES)])
        for phase in PHASES:
            print_row([phase, *(f"{time[phase]:.{2 if time[phase] < 10 else 0}f}" for time in times)])
        for k, name in enumerate(["deposit", "gather", "step"]):
            print_row([f"**speed-up of {name}** (the paper's)",
                       *(f"{speed_ups(time)[k]:.1f} ({theirs[k]})" for time, theirs in zip(times, published))])
