"""The error of rho and E at t = 0, against the time and memory of a step."""
import csv
import io
import itertools
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from accuracy_plot import plot
from numpy.typing import NDArray
from runner import BUILD, RESULTS, output_of, print_head, print_row

Array = NDArray[np.float64]

LENGTH = 60
PROBES = 3000
COUNTS = [100_000, 3_000_000]
LEVELS = {2: [5, 6, 7, 8], 3: [4, 5, 6, 7]}
TRUNCATIONS = {2: [4], 3: [3]}


@dataclass(frozen=True)
class Point:
    dimension: int
    shape: str
    particles: int
    method: str
    level: int
    min_level: int
    degree: int
    rho_error: float
    field_error: float
    milliseconds: float
    megabytes: float


def expression(shape: str, dimension: int) -> str:
    axes = "xyz"[:dimension]
    if shape == "aligned":
        return "*".join(f"(1 + 0.5*cos(6*pi*{axis}/{LENGTH}))" for axis in axes)
    return f"exp(-(sqrt({' + '.join(f'({axis} - 30)^2' for axis in axes)}) - 15)^2 / (2*1.8^2))"


def exact_solution(shape: str, dimension: int, probe_file: Path) -> Array:
    """Writes the probes, and returns rho and E there. An odd grid keeps them off the meshes' nodes."""
    side = 405 if dimension == 2 else 135
    places = np.meshgrid(*[np.arange(side) * LENGTH / side] * dimension, indexing="ij", sparse=True)
    names = {"exp": np.exp, "sqrt": np.sqrt, "cos": np.cos, "pi": np.pi, **dict(zip("xyz", places))}
    density = eval(expression(shape, dimension).replace("^", "**"), names)
    rho = -density / density.mean()
    waves = np.meshgrid(*[2 * np.pi * np.fft.fftfreq(side, LENGTH / side)] * dimension, indexing="ij")
    square = np.sum(np.square(waves), axis=0)
    potential = np.fft.fftn(rho) / np.where(square > 0, square, np.inf)
    fields = [rho, *(np.fft.ifftn(-1j * wave * potential).real for wave in waves)]

    nodes = np.random.default_rng(1).integers(side, size=(dimension, PROBES))
    np.savetxt(probe_file, nodes.T * LENGTH / side, header=" ".join("xyz"[:dimension]))
    return np.column_stack([field[tuple(nodes)] for field in fields])


def meshes(dimension: int) -> Iterator[tuple[str, int, int, int]]:
    for level, degree in itertools.product(LEVELS[dimension], [1, 3]):
        yield "full", level, level, degree
        for method, default in [("sgct", 1), ("hsg", 0)]:
            for min_level in ([default] if degree == 1 else []) + TRUNCATIONS[dimension]:
                yield method, level, min_level, degree


def measure(dimension: int, shape: str) -> Iterator[Point]:
    probe_file = RESULTS / "probes.csv"
    exact = exact_solution(shape, dimension, probe_file)
    for count, (method, level, min_level, degree) in itertools.product(COUNTS, meshes(dimension)):
        spectral = degree > 1 and method != "hsg"  # finite differences would waste the degree
        first, rest = output_of(
            BUILD / "tests" / "accuracy_probe", Path(__file__).with_name("thermal.toml"),
            f"domain.length={[LENGTH] * dimension}", "time={dt=0.02, steps=3}", "output.history_every=0",
            f"mesh={{method='{method}', level={level}, min_level={min_level}, degree={degree}}}",
            "systems={solve='spectral'}" if spectral else "systems={}",
            f"species.electrons={{particles={count}, density='{expression(shape, dimension)}'}}",
            "species.probes.charge=0", f"species.probes.file={probe_file}",
        ).split("\n", 1)
        seconds, memory = map(float, first.split())
        error = np.loadtxt(io.StringIO(rest)) - exact
        rho_error, field_error = (
            float(np.linalg.norm(error[:, part]) / np.linalg.norm(exact[:, part])) for part in np.s_[:1, 1:]
        )
        yield Point(dimension, shape, count, method, level, min_level, degree, rho_error, field_error,
                    1e3 * seconds, memory / 1e6)


def print_choices(points: list[Point]) -> None:
    many = [point for point in points if point.particles == COUNTS[-1]]
    top = max(point.level for point in many)
    print_head(f"{many[0].dimension}D, {many[0].shape}",
               ["choice", "level", "min_level", "degree", "error of ρ", "error of E", "ms a step", "MB"])

    def print_best(label: str, candidates: Iterator[Point]) -> None:
        best = min(candidates, key=lambda point: point.rho_error)
        print_row([label, best.level, "" if best.method == "full" else best.min_level, best.degree,
                   f"{best.rho_error:.3f}", f"{best.field_error:.4f}", f"{best.milliseconds:.0f}",
                   f"{best.megabytes:.0f}"])

    for method in ["full", "sgct", "hsg"]:
        linear = [point for point in many if point.method == method and point.degree == 1]
        for min_level in sorted({point.min_level for point in linear if point.level == top}):
            print_best(method, (p for p in linear if p.level == top and p.min_level == min_level))
        print_best(f"best {method}", iter(linear))
        print_best(f"best cubic {method}", (p for p in many if p.method == method and p.degree == 3))


def main() -> None:
    points = []
    for dimension, shape in itertools.product([2, 3], ["aligned", "ring"]):
        measured = list(measure(dimension, shape))
        print_choices(measured)
        points += [asdict(point) for point in measured]
    with open(RESULTS / "accuracy.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(points[0]))
        writer.writeheader()
        writer.writerows(points)
    plot(RESULTS / "accuracy.csv", RESULTS / "accuracy.png")
    print(f"\nEvery point is in {RESULTS / 'accuracy.csv'}, and drawn in accuracy.png beside it.")
