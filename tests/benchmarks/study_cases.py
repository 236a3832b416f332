"""The plasmas of the time-to-error study, and how the reference of each is made."""
from collections.abc import Callable
from dataclasses import dataclass, replace

from readings import Quantities, Reference, mirrored, turned_by_quarters, unfolded_box
from runner import ROOT, Job


@dataclass(frozen=True)
class Case:
    job: Job
    reference_changes: tuple[str, ...]  # to a part of the domain, if it has symmetries
    reference_level: tuple[int, ...]
    reference_particles: float
    to_whole: Callable[[Quantities], Quantities]
    reference_degree: int = 1

    def reference(self, coarser: int = 0) -> Reference:
        levels = [level - coarser for level in self.reference_level]
        job = self.job.but(*self.reference_changes, f"mesh={{method='full', level={levels}}}",
                           f"species.electrons.particles={self.reference_particles / 2**coarser}")
        return Reference(job.but(f"mesh.degree={self.reference_degree}") if self.reference_degree > 1 else job,
                         self.to_whole)


def example(name: str, points_level: int, average: int, *changes: str) -> Job:
    return Job(ROOT / "scenes" / f"{name}.toml", (
        f"output={{level={points_level}, average={average}, profiles_every=1e9, history_every=50}}", *changes))


def box(name: str, dimension: int, side: int, points_level: int, particles: float) -> Case:
    """The reference is of the low corner, with two cells to the Debye length."""
    return Case(
        example(name, points_level, 50, f"domain.length={[side] * dimension}", "time.dt=0.2"),
        (f"domain.length={[side // 2] * dimension}", f"output.level={points_level - 1}",
         *(f"walls.{axis}_high.field=symmetry" for axis in "xyz"[:dimension])),
        (side.bit_length() - 1,) * dimension, particles, unfolded_box)


def coarsely_referred(case: Case) -> Case:
    """With one cell to the Debye length, at degree 2."""
    return replace(case, reference_level=tuple(level - 1 for level in case.reference_level), reference_degree=2)


# A ripple fixes where the vortices form, which the noise would otherwise decide.
RIPPLED_RING = "exp(-(sqrt((x-30)^2 + (y-30)^2) - 15 - cos(4*atan2(y-30, x-30)))^2 / (2*1.8^2))"

CASES = {
    "diocotron": Case(
        example("diocotron", 7, 1, f"species.electrons.density='{RIPPLED_RING}'", "time={dt=0.04, end=48}"),
        (), (8, 8), 1.5e6, turned_by_quarters),
    "square of side 128": box("decaying-square", 2, 128, 7, 2e6),
    "square of side 512": coarsely_referred(box("decaying-square", 2, 512, 8, 2.5e6)),
    "cube of side 32": box("decaying-cube", 3, 32, 5, 1e6),
    "cube of side 64": box("decaying-cube", 3, 64, 5, 3e6),
    "cube of side 128": coarsely_referred(box("decaying-cube", 3, 128, 6, 3e6)),
    "discharge": Case(
        example("argon-discharge-2d", 6, 400, "time.end='6/f'"),
        ("domain.length=['side', 'side/2']", "walls.y_high={field='symmetry'}", "output.level=[6, 5]"),
        (8, 7), 4e5, lambda half: mirrored(half, (1,))),
}
