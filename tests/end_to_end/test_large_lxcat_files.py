"""An LXCat file with thousands of processes, each on its own grid of energies."""
import json

import numpy as np
from driver import read_history, settings

SCENE = ["units.system=si", "time={dt=1e-9, steps=20}", "systems.solve=none", "output.history_every=20",
         "species.e={particles=2000, number_density=1, drift=[3e6, 0, 0]}",
         "gases.Aa={density=1e20, kelvin=0, mass='40*amu'}", "collisions.e.file=many.txt"]


def write_excitations(folder, count, rows):
    """They cost no energy, and add up to 1e-19 square metres, of which the last has half."""
    grids = np.sort(np.random.default_rng(1).uniform(0, 100, (count, rows)))
    areas = [*[5e-20 / (count - 1)] * (count - 1), 5e-20]
    (folder / "many.txt").write_text("".join(
        "EXCITATION\nAa\n0\n-----\n" + "".join(f"{energy:.7f} {area}\n" for energy in [0, *grid]) + "-----\n"
        for grid, area in zip(grids, areas)))


def test_thousands_of_processes_collide_at_their_rates_in_little_memory(sparsepic):
    write_excitations(sparsepic.folder, 3000, 30)  # every process at every energy would take 4 GB
    sparsepic("run", "small.toml", "--out", "out", "--threads", 1, *settings(SCENE))
    assert json.loads((sparsepic.folder / "out/summary.json").read_text())["peak_memory_bytes"] < 1e9
    history = read_history(sparsepic.folder / "out")
    counts = np.array([history[f"e_Aa_excitation_{k}"][-1] for k in range(1, 3001)]) * 2000 / 6
    expected = 2000 * 20 * (1 - np.exp(-1e20 * 1e-19 * 3e6 * 1e-9)) / 2
    assert abs(counts[-1] - expected) < 4 * expected**0.5 and abs(counts[:-1].sum() - expected) < 4 * expected**0.5
    page = (sparsepic.folder / "out/report.html").read_text()
    assert "Collisions of e: the 100 highest of 3000" in page and "Aa_excitation_3000" in page


def test_too_many_are_refused(sparsepic):
    write_excitations(sparsepic.folder, 10001, 1)
    assert "the limit is 10000" in sparsepic("check", "small.toml", *settings(SCENE), status=2).stderr
