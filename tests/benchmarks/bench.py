"""The benchmarks. Run them on an otherwise idle machine; each prints Markdown tables."""
import argparse
from pathlib import Path

import auto_grids
import device
import discharge_speed
import feature_pairs
import objects
import paper
import peers
import picmi_codes
import speed
import time_to_error
import turner
from runner import RESULTS


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument(
        "study", nargs="?", default="quick",
        choices=["quick", "speed", "peers", "device", "objects", "paper", "accuracy", "grids", "turner", "picmi",
                 "pairs"],
        help="quick (default): the paper's set-up beside its baselines; speed: all the cases; "
             "peers: WarpX beside sparsepic on the same plasmas; "
             "device: the decaying square against a periodic domain; "
             "objects: the solve and the particles beside objects; "
             "paper: the paper's two tables, phase by phase; "
             "accuracy: the time that each method needs for a given error; "
             "grids: the grids that a run chooses, against the best min_level; "
             "turner: a helium discharge against its published result and WarpX, which fails on a miss; "
             "picmi: five PICMI scripts here and in WarpX, which fails if they differ; "
             "pairs: further sets of the scenes that test features in pairs, which fails on a fault",
    )
    parser.add_argument("--rounds", type=int, default=3,
                        help="how often cases and baselines alternate; for pairs, the number of sets")
    parser.add_argument("--only", default="", metavar="TEXT",
                        help="run only the cases whose name holds this")
    parser.add_argument("--data", type=Path, metavar="DIR",
                        help="for turner, speed and peers: the folder with the tables of Turner's discharge")
    parser.add_argument("--yardstick", type=Path, metavar="PROGRAM",
                        help="one more baseline: PROGRAM PARTICLES LEVEL must end its output with the "
                             "nanoseconds per particle of a bare fused pass")
    arguments = parser.parse_args()
    if arguments.study == "turner" and arguments.data is None:
        parser.error("turner needs --data DIR; docs/discharges.md says where to get the data")

    RESULTS.mkdir(parents=True, exist_ok=True)
    if arguments.study == "accuracy":
        time_to_error.main(arguments.only)
    elif arguments.study == "grids":
        auto_grids.main()
    elif arguments.study == "device":
        device.main(arguments.only, arguments.rounds)
    elif arguments.study == "objects":
        objects.main(arguments.only, arguments.rounds, arguments.yardstick)
    elif arguments.study == "turner":
        turner.main(arguments.data, arguments.only)
    elif arguments.study == "picmi":
        picmi_codes.main(arguments.only)
    elif arguments.study == "pairs":
        feature_pairs.main(arguments.only, arguments.rounds)
    elif arguments.study == "peers":
        peers.main(arguments.data, arguments.only, arguments.rounds)
    elif arguments.study == "paper":
        paper.main(arguments.rounds)
    else:
        speed.main(arguments.study == "quick", arguments.only, arguments.rounds, arguments.yardstick)
        if arguments.study == "speed":
            discharge_speed.main(arguments.data, arguments.only, arguments.rounds, arguments.yardstick)


if __name__ == "__main__":
    main()
