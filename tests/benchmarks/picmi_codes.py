"""The example PICMI scripts, in sparsepic and in WarpX, with only the import changed."""
import json
import os
import re
import shutil
import time
from collections.abc import Mapping
from pathlib import Path

from runner import BUILD, CONDA, RESULTS, ROOT, output_of, print_head, print_row

SCRIPTS = ("landau", "drift", "diode", "box", "discharge")
SEEDS = (1, 2)
# The difference between the codes, over that between two seeds. It is about 1 if the physics is the same.
ALLOWED_RATIO = 2

Differences = dict[str, dict[str, float]]


def script_text(name: str, package: str, settings: Mapping[str, int]) -> str:
    """`settings` replaces numbers at the top of the script."""
    text = (ROOT / "python" / "examples" / f"{name}.py").read_text()
    for line, new in [("from sparsepic import picmi", f"from {package} import picmi"),
                      *((rf"{key} = \d+", f"{key} = {value}") for key, value in settings.items())]:
        text, count = re.subn(f"(?m)^{line}$", new, text)
        assert count == 1, line
    return text


def run_script(text: str, folder: Path) -> float:
    """Returns the seconds that it takes on one thread, with Python's start and all output."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "script.py").write_text(text)
    binary = os.environ.get("SPARSEPIC_BINARY", BUILD / "sparsepic")
    start = time.perf_counter()
    output_of("env", "-C", folder, "OMP_NUM_THREADS=1", f"PYTHONPATH={ROOT / 'python'}", f"SPARSEPIC_BINARY={binary}",
              CONDA / "bin" / "python", "script.py")
    return time.perf_counter() - start


def run_seeds(name: str, package: str, folder: Path, settings: Mapping[str, int]) -> dict[Path, float]:
    folders = {seed: folder / f"{package}-{seed}" for seed in SEEDS}
    return {own: run_script(script_text(name, package, {**settings, "seed": seed}), own)
            for seed, own in folders.items()}


def differences(*folders: Path) -> list[Differences]:
    return list(json.loads(output_of(CONDA / "bin" / "python", Path(__file__).with_name("picmi_noise.py"), *folders)))


def ratios(found: Differences) -> dict[str, float]:
    return {name: one["codes"] / one["seeds"] for name, one in found.items()}


def main(only: str) -> None:
    if not (CONDA / "bin" / "warpx.1d").exists():
        raise SystemExit(f"This needs WarpX in {CONDA}; ./dev installs it if micromamba is on the path.")
    print_head("PICMI scripts: the faster of two seeds, and the difference of the codes over that of the seeds",
               ["script", "WarpX, s", "sparsepic, s", "times sooner", "quantities", "ratios", "largest"])
    misses = []
    for name in (name for name in SCRIPTS if only in name):
        theirs, ours = (run_seeds(name, package, RESULTS / "picmi" / name, {}) for package in ("pywarpx", "sparsepic"))
        found = differences(*theirs, *ours)[0]
        by_name, slow, fast = ratios(found), min(theirs.values()), min(ours.values())
        worst = max(by_name, key=by_name.__getitem__)
        print_row([name, f"{slow:.1f}", f"{fast:.2f}", f"{slow / fast:.1f}", len(found),
                   f"{min(by_name.values()):.2f} to {by_name[worst]:.2f}",
                   f"{worst}: {found[worst]['codes']:.2%} against {found[worst]['seeds']:.2%}"])
        misses += [f"{name}: {quantity}" for quantity, ratio in by_name.items() if not ratio < ALLOWED_RATIO]
    if misses:
        raise SystemExit(f"The codes differ by over {ALLOWED_RATIO} times the noise in {', '.join(misses)}")
