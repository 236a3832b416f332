"""The time that the full grid and sparse grids need for a given error, in whole runs."""
from dataclasses import dataclass

from error_plot import plot
from readings import Quantities, mirrored, timed_reading
from runner import RESULTS, Job, print_head, print_row, thermal
from study_cases import CASES, Case
from study_runs import RUNS, TARGETS, Mesh


@dataclass(frozen=True)
class Point:
    mesh: Mesh
    particles: float
    seconds: float
    errors: dict[str, float]

    @property
    def error(self) -> float:
        return max(self.errors.values())

    def seconds_for(self, target: float) -> float:
        """Close to its own error, a run's time is scaled as if that error were all noise."""
        return self.seconds * max(self.error / target, 0.8)**2 if self.error <= 1.1 * target else float("inf")


def percentages(errors: dict[str, float]) -> list[str]:
    return [f"{error:.1%}" for error in errors.values()]


def run_case(case: Case, mesh: Mesh, particles: float) -> tuple[float, Quantities]:
    """An octant has the error of the whole cube, and takes an eighth of its time, or less."""
    if not mesh.by_octant:
        reading = timed_reading(case.job.but(f"species.electrons.particles={particles}", mesh.change()))
        return reading.seconds, reading.quantities
    reading = timed_reading(case.job.but(*case.reference_changes, f"species.electrons.particles={particles / 8}",
                                         mesh.change(), f"mesh.level={mesh.level - 1}"))
    return 8 * reading.seconds, mirrored(reading.quantities, (0, 1, 2))


def measure(name: str) -> list[Point]:
    case = CASES[name]
    reference = case.reference()
    print_head(name, ["mesh", "particles", "seconds", *reference.mean])
    print_row(["the reference's noise, which cancels", "", "", *percentages(reference.noise())])
    # Of second order, so the error is a third of the change from the next coarser grid.
    change = reference.distance(case.reference(coarser=1))
    print_row(["the reference's own error", "", "", *percentages({key: value / 3 for key, value in change.items()})])
    points = []
    for mesh, counts in RUNS[name].items():
        for particles in counts:
            seconds, quantities = run_case(case, mesh, particles)
            points.append(Point(mesh, particles, seconds, reference.errors(quantities)))
            print_row([mesh, f"{particles:,.0f}", f"{seconds:.1f}", *percentages(points[-1].errors)])
    return points


def print_winners(points: dict[str, list[Point]]) -> None:
    print_head("The least time for an error", ["case", "error", "full grid", "seconds", "sparse grids", "seconds",
                                               "full over sparse"])
    for name, own in points.items():
        for target in TARGETS[name]:
            best = [min((point for point in own if (point.mesh.method == "full") == is_full),
                        key=lambda point: point.seconds_for(target)) for is_full in (True, False)]
            times = [point.seconds_for(target) for point in best]
            print_row([name, f"{target:.0%}", best[0].mesh, f"{times[0]:.1f}", best[1].mesh, f"{times[1]:.1f}",
                       f"{times[0] / times[1]:.1f}"])


def heating(job: Job) -> str:
    energy = timed_reading(job).history["total_energy"]
    return f"{energy[-1] / energy[0] - 1:.2%}"


def print_heating() -> None:
    widths = [1, 4, 16]
    print_head("The energy that a thermal plasma of 20,000 particles gains by t = 200, at level 5",
               ["mesh", *(f"cells of {width} Debye lengths" for width in widths)])
    job = thermal(2, 5, "particles=2e4", 1000).but("time.dt=0.2", "output.history_every=1000")
    for mesh in (Mesh(method, 5, degree, 2) for degree in (1, 2) for method in ("full", "sgct", "hsg")):
        print_row([mesh, *(heating(job.but(mesh.change(), f"domain.length={[32 * width] * 2}")) for width in widths)])


def main(only: str) -> None:
    points = {name: measure(name) for name in CASES if only in name}
    print_winners(points)
    if only in "heating":
        print_heating()
    if not only:
        plot({name: [(point.mesh.method, point.seconds, point.error) for point in own] for name, own in points.items()},
             RESULTS / "time-to-error.png")
