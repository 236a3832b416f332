"""The long run of tests/pairs: further sets of scenes, each with other pairings and seeds. It fails on any fault."""
import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runner import BUILD, RESULTS, ROOT, output_of, print_head, print_row


def main(only: str, sets: int) -> None:
    sys.path[:0] = [str(ROOT / "tests" / "pairs"), str(ROOT / "tests" / "end_to_end")]
    from checks import faults_of
    from trials import QUICK_SEED, Program, Trial, describe, scene_set

    folder, faulty = RESULTS / "pairs", 0
    shutil.rmtree(folder, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        output_of("cmake", "--install", BUILD, "--prefix", scratch)
        program = Program.with_plugin(Path(scratch), folder / "plugin")
        trials = [Trial(program, folder / f"{seed}-{index}", choice, 100 * seed + index)
                  for seed in range(QUICK_SEED + 1, QUICK_SEED + 1 + sets)
                  for index, choice in enumerate(scene_set(seed)) if only in describe(choice)]
        print_head("Features in pairs", ["scene", "features", "check", "its first fault"])
        for trial, faults in zip(trials, pool.map(faults_of, trials)):
            for check, found in faults.items():
                print_row([trial.folder.name, describe(trial.choice), check, " ".join(found[0].split())])
            if faults:
                faulty += 1
            else:
                shutil.rmtree(trial.folder)
    print(f"\n{len(trials) - faulty} of {len(trials)} scenes balance and agree with their twins.")
    if faulty:
        raise SystemExit(f"The runs of the others are in {folder}.")
