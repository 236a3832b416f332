"""Case 1 of M. M. Turner et al., Phys. Plasmas 20, 013507 (2013), from the user's copy of its tables."""
import json
import tomllib
from pathlib import Path
from typing import Any

import turner_plot
import turner_warpx
from device_results import last_profile
from runner import RESULTS, Job, print_head, print_row, run_into
from turner_score import ION_CURRENT, MAX_CHI_SQUARED, read_reference, score

SCENE = Path(__file__).with_name("turner.toml")
SETTINGS = tomllib.loads(SCENE.read_text())
TABLES = [process["file"] for table in SETTINGS["collisions"].values() for process in table["processes"]]
REFERENCE = "case_1_densities.txt"
SETTLED_PER_SPECIES = 15_360
CASES = {f"seed {seed}": [f"seed={seed}"] for seed in range(1, 6)} | {"every = 4": ["seed=6", "species.ions.every=4"]}


def run_in_full(job: Job, names: list[str], reference: Any) -> list[str]:
    """Returns the misses."""
    print_head("Turner's case 1", [
        "run", f"χ² (under {MAX_CHI_SQUARED})", "ion density, L² difference", f"ion current, A/m² ({ION_CURRENT})",
        "power put in, W/m²", "power to walls and gas, W/m²", "seconds"])
    misses, densities = [], {}
    for name in names:
        out = job.scene.with_name("".join(name.split()))
        run_into(out, job.but(*CASES[name]))
        found = score(out, reference, SETTINGS["output"]["average"])
        seconds = json.loads((out / "summary.json").read_text())["step_seconds"]
        print_row([name, f"{found.chi_squared:.0f}", f"{found.density_error:.1%}", f"{found.ion_current:.4f}",
                   f"{found.power_in:.2f}", f"{found.power_out:.2f}", f"{seconds:.0f}"])
        misses += [f"{name}: {miss}" for miss in found.misses()]
        densities[name] = last_profile(out)["ions_density"]
    turner_plot.densities(reference, densities).savefig(RESULTS / "turner.png", dpi=90)
    return misses


def require_files(data: Path, names: list[str]) -> None:
    if missing := [name for name in names if not (data / name).is_file()]:
        raise SystemExit(f"{data.absolute()} lacks {', '.join(missing)}; docs/discharges.md says where to get them")


def job_beside_tables(data: Path) -> Job:
    require_files(data, TABLES)
    folder = RESULTS / "turner"
    folder.mkdir(exist_ok=True)
    for path in [SCENE, *(data / name for name in TABLES)]:
        (folder / path.name).write_bytes(path.read_bytes())
    return Job(folder / SCENE.name)


def timing_job(data: Path) -> Job:
    """Twenty periods, with about as many particles as the settled discharge has."""
    return job_beside_tables(data).but(f"species.electrons.particles={SETTLED_PER_SPECIES}", "time.steps=8000",
                                       "output={history_every=400}")


def main(data: Path, only: str) -> None:
    require_files(data, [*TABLES, REFERENCE])
    names, with_warpx = [name for name in CASES if only in name], only in "WarpX"
    if not names and not with_warpx:
        raise SystemExit(f"--only {only} matches none of: {', '.join(CASES)}, WarpX")
    reference = read_reference(data / REFERENCE)
    job = job_beside_tables(data)
    misses = run_in_full(job, names, reference) if names else []
    misses += turner_warpx.compare(job, TABLES) if with_warpx else []
    if misses:
        raise SystemExit("\nMissed: " + "; ".join(misses))
