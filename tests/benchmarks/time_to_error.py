"""The time that the full grid and sparse grids need for a given error, in whole runs."""
from dataclasses import dataclass

import numpy as np
from error_plot import plot
from readings import WALL_FLUX, Quantities, mirrored, timed_reading
from runner import RESULTS, Job, print_head, print_row, thermal
from study_cases import CASES, Case
from study_runs import RUNS, TARGETS, Mesh

# What a target can apply to.
GROUPS = {"all": ("potential", "electrons", "ions", "temperature", WALL_FLUX), "densities": ("electrons", "ions"),
          "potential": ("potential",), "temperature": ("temperature",), WALL_FLUX: (WALL_FLUX,)}


@dataclass(frozen=True)
class Point:
    particles: float
    seconds: float
    errors: dict[str, float]

    def error(self, group: str = "all") -> float:
        return max(self.errors.get(name, 0) for name in GROUPS[group])


Ladders = dict[Mesh, list[Point]]  # each by rising number of particles


def seconds_for(ladder: list[Point], group: str, target: float) -> float:
    """Between two runs, the squared error is linear in 1/N and the time in N. Nothing is extrapolated."""
    for index, point in enumerate(ladder):
        if point.error(group) > target:
            continue
        if index == 0:
            return point.seconds
        before = ladder[index - 1]
        inverse = np.interp(target**2, [point.error(group)**2, before.error(group)**2],
                            [1 / point.particles, 1 / before.particles])
        return float(np.interp(1 / inverse, [before.particles, point.particles], [before.seconds, point.seconds]))
    return np.inf


def quickest(ladders: Ladders, is_full: bool, group: str, target: float) -> tuple[float, str]:
    return min((seconds_for(ladder, group, target), str(mesh)) for mesh, ladder in ladders.items()
               if (mesh.method == "full") == is_full)


def percentages(errors: dict[str, float]) -> list[str]:
    return [f"{error:.1%}" for error in errors.values()]


def run_case(case: Case, mesh: Mesh, particles: float) -> tuple[float, Quantities]:
    """A corner has the error of the whole square or cube, and takes its share of the time, or less."""
    if not mesh.by_corner:
        reading = timed_reading(case.job.but(f"species.electrons.particles={particles}", mesh.change()))
        return reading.seconds, reading.quantities
    dimension = len(case.reference_level)
    count = f"species.electrons.particles={particles / 2**dimension}"
    reading = timed_reading(case.job.but(*case.reference_changes, count, mesh.change(), f"mesh.level={mesh.level - 1}"))
    return 2**dimension * reading.seconds, mirrored(reading.quantities, tuple(range(dimension)))


def measure(name: str) -> Ladders:
    case = CASES[name]
    reference = case.reference()
    print_head(name, ["mesh", "particles", "seconds", *reference.mean])
    print_row(["the reference's noise, which cancels", "", "", *percentages(reference.noise())])
    # Of second order, so the error is a third of the change from the next coarser grid.
    change = reference.distance(case.reference(coarser=1))
    print_row(["the reference's own error", "", "", *percentages({key: value / 3 for key, value in change.items()})])
    ladders: Ladders = {mesh: [] for mesh in RUNS[name]}
    for mesh, counts in RUNS[name].items():
        for particles in counts:
            seconds, quantities = run_case(case, mesh, particles)
            ladders[mesh].append(Point(particles, seconds, reference.errors(quantities)))
            print_row([mesh, f"{particles:,.0f}", f"{seconds:.1f}", *percentages(ladders[mesh][-1].errors)])
    return ladders


def gain(ladders: Ladders, group: str, target: float) -> str:
    """Empty if the runs do not lie on both sides of the target."""
    sides = [[ladder for mesh, ladder in ladders.items() if (mesh.method == "full") == is_full]
             for is_full in (True, False)]
    full, sparse = (quickest(ladders, is_full, group, target)[0] for is_full in (True, False))
    is_below_all = any(ladder[0].error(group) <= target and ladder[0].seconds == seconds
                       for side, seconds in zip(sides, (full, sparse)) for ladder in side)
    return "" if is_below_all or np.inf in (full, sparse) else f"{full / sparse:.1f}"


def print_winners(cases: dict[str, Ladders]) -> None:
    print_head("The least time for an error in all the quantities, and the full grid's time over that of sparse grids",
               ["case", "error", "full grid", "seconds", "sparse grids", "seconds", *GROUPS])
    for name, ladders in cases.items():
        for target in TARGETS[name]:
            full_time, full = quickest(ladders, True, "all", target)
            sparse_time, sparse = quickest(ladders, False, "all", target)
            print_row([name, f"{target:.1%}", full, f"{full_time:.1f}", sparse, f"{sparse_time:.1f}",
                       *(gain(ladders, group, target) for group in GROUPS)])


def heating(job: Job) -> str:
    energy = timed_reading(job).history["total_energy"]
    return f"{energy[-1] / energy[0] - 1:.2%}"


def print_heating() -> None:
    widths = [1, 4, 16]
    print_head("The energy that a thermal plasma of 20,000 particles gains by t = 200, at level 5",
               ["mesh", *(f"cells of {width} Debye lengths" for width in widths)])
    job = thermal(2, 5, "particles=2e4", 1000).but("time.dt=0.2", "output={history_every=1000, profiles_every=1e9}")
    kinds = [("full", False), ("sgct", False), ("full", True), ("sgct", True), ("hsg", False)]
    for mesh in (Mesh(method, 5, degree, slope, 2) for degree in (1, 2) for method, slope in kinds):
        print_row([mesh, *(heating(job.but(mesh.change(), f"domain.length={[32 * width] * 2}")) for width in widths)])


def main(only: str) -> None:
    cases = {name: measure(name) for name in CASES if only in name}
    print_winners(cases)
    if only in "heating":
        print_heating()
    if not only:
        plot({name: [(mesh.method, [(point.seconds, point.error()) for point in ladder])
                     for mesh, ladder in ladders.items()] for name, ladders in cases.items()},
             RESULTS / "time-to-error.png")
