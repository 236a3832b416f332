"""How good the grids that a run chooses are, what choosing costs, and what a change does to the energy."""
import tempfile
from pathlib import Path

import numpy as np
from hindsight import DENSITIES, at_the_start, errors_by_min_level
from readings import Reading, timed_reading
from runner import ROOT, Job, print_head, print_row, run_into
from study_cases import CASES

METHODS = [("sgct", 1), ("hsg", 2)]
# By case: the level for each of the methods, and the particles of each species.
ENDS = {"diocotron": ((8, 7), 3e5), "square of side 128": ((7, 6), 1e5), "cube of side 32": ((6, 5), 1e5)}


def print_starts() -> None:
    print_head("The density's error at t = 0, with 200,000 particles",
               ["density", "method", "degree", "auto", "best min_level", "auto over best", "default over best"])
    with tempfile.TemporaryDirectory() as folder:
        scene, out = Path(folder) / "empty.toml", Path(folder) / "out"
        scene.write_text("time.dt = 0.1\n")

        def run(*changes: str) -> Path:
            run_into(out, Job(scene, changes))
            return out

        for name, density in DENSITIES.items():
            for method, degree in METHODS:
                chosen, fixed = at_the_start(run, density, 8 if density.dimension == 2 else 5, 2e5, method, degree)
                print_row([name, method, degree, f"{chosen:.3f}", f"{min(fixed):.3f}", f"{chosen / min(fixed):.2f}",
                           f"{fixed[0] / min(fixed):.1f}"])


def print_ends() -> None:
    print_head("The larger error of the two species' densities at the end of a run",
               ["case", "method", "degree", "auto", "best min_level", "auto over best", "sets", "choosing"])
    for name, (levels, particles) in ENDS.items():
        case, reference = CASES[name], CASES[name].reference()
        for (method, degree), level in zip(METHODS, levels):
            job = case.job.but(f"species.electrons.particles={particles}",
                               f"mesh={{method='{method}', degree={degree}, level={level}}}")

            def error_of(reading: Reading) -> float:
                errors = reference.errors(reading.quantities)
                return max(errors["electrons"], errors.get("ions", 0))

            fixed = min(errors_by_min_level(lambda floor: error_of(timed_reading(job.but(f"mesh.min_level={floor}"))),
                                            int(method == "sgct"), level))
            chosen = timed_reading(job.but("mesh.grids=auto"))
            print_row([name, method, degree, f"{error_of(chosen):.3f}", f"{fixed:.3f}",
                       f"{error_of(chosen) / fixed:.2f}", len(chosen.summary["grids"]), choosing_share(chosen)])


def choosing_share(reading: Reading) -> str:
    summary = reading.summary
    return f"{summary['choose_seconds'] / (summary['load_seconds'] + summary['step_seconds']):.1%}"


def print_changes() -> None:
    """The energy includes what the walls have taken. The drift is the sum over the steps that keep the set."""
    print_head("Example scenes with auto: the largest change of the total energy",
               ["scene", "mesh", "sets", "choosing", "in a step that changes the set", "drift in the other steps"])
    hsg = "method='hsg', degree=2"
    for scene, mesh in [("diocotron-paper", "level=8"), ("diocotron-paper", f"level=7, {hsg}"),
                        ("decaying-square", "level=7"), ("decaying-square", f"level=6, {hsg}"),
                        ("decaying-cube", "level=5"), ("decaying-cube", f"level=4, {hsg}"),
                        ("decaying-cube", f"level=5, {hsg}")]:
        reading = timed_reading(Job(ROOT / "scenes" / f"{scene}.toml", (
            f"mesh={{grids='auto', {mesh}}}", "output={profiles_every=1e9}")))
        history = reading.history
        energy = history["total_energy"] + sum(history[name] for name in history.dtype.names if "_energy_" in name)
        gains, changes = np.diff(energy) / energy[0], [use["step"] - 1 for use in reading.summary["grids"][1:]]
        print_row([scene, mesh, len(changes) + 1, choosing_share(reading),
                   f"{np.max(np.abs(gains[changes])):.1e}" if changes else "",
                   f"{np.max(np.abs(np.cumsum(np.delete(gains, changes)))):.1e}"])


def main() -> None:
    print_starts()
    print_ends()
    print_changes()
