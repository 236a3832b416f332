"""What must hold for every scene: its balances, and its agreement with each twin. A check lists the faults it finds."""
import math
import signal

import h5py
import numpy as np
from agreement import beyond_noise, beyond_round_off, differing_bytes
from drafts import CHARGES, DT, PARTICLES, STEPS
from driver import snapshot_path
from features import PLUGIN_FIELDS, WITHOUT_CHANCE
from frames import LENGTHS
from outcomes import mean_of
from trials import FULL_OUTPUT, Run


def history_of(run):
    return {name: values for (table, name), values in run.outcome.items() if table == "history"}


def features_act(trial):
    history = history_of(trial.original)
    return [f"{name} is 0" for name in trial.original.draft.nonzero if not history[name][-1] > 0]


def particles_balance(trial):
    """The tallies explain each species' number in every row, and the last snapshot holds that number."""
    run = trial.with_full_output
    history, faults = history_of(run), []
    allowed = 1e-11 * history["electrons_number"][0]
    for species in run.draft.scene["species"]:
        number = history[f"{species}_number"]
        lost = sum(values for name, values in history.items()
                   if name.startswith((f"{species}_absorbed", f"{species}_attached", f"{species}_decayed")))
        if not np.abs(number[0] + history[f"{species}_created"] - lost - number).max() <= allowed:
            faults.append(f"the tallies of {species} do not explain their number")
        with h5py.File(snapshot_path(run.out, STEPS)) as file:
            record = file[f"data/{STEPS}/particles/{species}/weighting"]
            weights = record[()] if isinstance(record, h5py.Dataset) else np.full(record.attrs["shape"],
                                                                                  record.attrs["value"])
        if len(weights) != history[f"{species}_particles"][-1] or not abs(
                weights.sum() / run.frame.size("number") - number[-1]) <= allowed:
            faults.append(f"the snapshot has other {species} than the history")
    return faults


def charge_balances(trial):
    history = history_of(trial.original)
    carried = sum(CHARGES[name] * history[f"{name}_number"] for name in trial.original.draft.scene["species"])
    gap = np.abs(history["charge"] - carried).max()
    return [] if gap <= 1e-11 * history["electrons_number"][0] else [f"the mesh's charge is off by {gap:.3g}"]


def charge_ledger_closes(trial):
    """A surface's charge changes by what particles bring and take, and by its circuit's current. By Gauss's law, the
    conductors hold the opposite of all the other charge, if any of them has a current to draw it by."""
    run = trial.original
    history, faults = history_of(run), []
    scene = run.draft.scene
    surfaces = [name for name, keys in (scene.get("walls", {}) | scene.get("objects", {})).items()
                if keys.get("field") != "symmetry"]
    allowed = 1e-10 * history["electrons_number"][0]
    for surface in surfaces:
        brought = sum(CHARGES[species] * sign * history.get(f"{species}_{tally}_{surface}", 0)
                      for species in scene["species"] for tally, sign in [("absorbed", 1), ("emitted", -1)])
        current = history.get(f"{surface}_current", 0 * history["step"])
        if current.any() and len(current) <= STEPS:  # a sparse history lacks the current between its rows
            continue
        supplied = DT * (np.cumsum(current) - current[0])
        gap = np.abs(history[f"{surface}_charge"] - history[f"{surface}_charge"][0] - brought - supplied).max()
        if not gap <= allowed:
            faults.append(f"the charge of {surface} is off by {gap:.3g}")
    gap = np.abs(history["charge"] + sum(history[f"{surface}_charge"] for surface in surfaces)).max()
    if any(np.any(history.get(f"{surface}_current", 0)) for surface in surfaces) and not gap <= allowed:
        faults.append(f"the plasma and the surfaces have a net charge of {gap:.3g}")
    return faults


def means_balance(trial):
    """The means of the last window add up to what the history has for its steps."""
    run = trial.original
    history, window = history_of(run), run.draft.scene["output"].get("average")
    if window is None or len(history["step"]) <= STEPS:
        return []
    sides = dict(zip(run.draft.axes, LENGTHS))
    volume, faults = math.prod(sides.values()), []
    for species, keys in run.draft.scene["species"].items():
        if "every" in keys:  # its window is made of whole pushes, so the twin with every = 1 judges it
            continue
        rates = {name: (values[-1] - values[-1 - window]) / (window * DT) for name, values in history.items()}
        density = history[f"{species}_number"][-window:].mean() / volume
        expected = {("profiles/x", f"{species}_density"): density, (f"spectra/{species}", "volume number"): density}
        # Likewise for what such a species releases, some of which strikes a wall in its first flight.
        if species != "secondaries" or trial.choice["every"] == 1:
            expected["profiles/x", f"{species}_creation_rate"] = rates[f"{species}_created"] / volume
            for name, rate in rates.items():
                if name.startswith(f"{species}_absorbed_"):
                    wall = name.removeprefix(f"{species}_absorbed_")
                    area = 1 if wall == "thing" else volume / sides[wall[0]]
                    expected[f"spectra/{species}", f"{wall} number"] = rate / area
        faults += [f"{name} in {table} is {mean_of(run.outcome[table, name]):.9g}, and in the history {value:.9g}"
                   for (table, name), value in expected.items()
                   if not abs(mean_of(run.outcome[table, name]) - value) <= 1e-9]
    return faults


def other_output(trial):
    """Snapshots and checkpoints only watch."""
    return beyond_round_off(trial.original, trial.with_full_output)


def other_threads(trial):
    return differing_bytes(trial.with_full_output, Run(trial, "threads", changes=FULL_OUTPUT).finished(threads=3))


def killed_and_resumed(trial):
    extra = [*trial.original.draft.scene.get("systems", {}).get("extra", []), {"use": "kill", "step": trial.stop + 3}]
    twin = Run(trial, "killed", changes={**FULL_OUTPUT, "output.checkpoint_every": trial.stop, "systems.extra": extra})
    (twin.folder / "fuse").touch()
    twin.call(status=-signal.SIGKILL)
    twin.resume(threads=2)
    return differing_bytes(trial.with_full_output, twin)


def ended_early_and_extended(trial):
    """If the grids change, the first run ends just after that, so that its last window of means holds the change."""
    end = min([step + 1 for step in trial.original.grid_changes if step + 1 < STEPS], default=trial.stop)
    twin = Run(trial, "extended", changes=FULL_OUTPUT)
    twin.call("--set", f"time.steps={end}")
    twin.resume()
    return differing_bytes(trial.with_full_output, twin)


def other_coupling(trial):
    """The default sort follows the coupling's layers, and random events follow the particles' order."""
    return beyond_round_off(*(
        trial.run(name, changes={"systems.deposit": name, "systems.gather": name, "systems.sort": "cells"})
        for name in ["hierarchical", "direct"]))


def other_units(trial):
    """Gases exist only in SI, so both twins go without them. No other twin is ever impossible."""
    choice = {"collisions": "none"}
    run = trial.run("plasma-units", choice=choice) if trial.original.frame.is_si else trial.original
    return beyond_round_off(run, trial.run("si", choice=choice, is_si=True))


def field_from_the_scene(trial):
    if trial.choice["plugin"] != "field":
        return []
    twin = trial.run("scene-field", choice={"plugin": "none"}, changes={"external": PLUGIN_FIELDS})
    return beyond_round_off(trial.original, twin)


def one_sided(trial):
    """The slope of a potential of degree 1 jumps at the rows of a profile, which takes the value on the upper side."""
    jumps = trial.choice["degree"] == 1 and (trial.choice["field"] == "slope" or trial.choice["method"] == "hsg")
    return [(f"profiles/{trial.mirror}", f"e{trial.mirror}")] if jumps else []


def pulsed(trial):
    """A species with `every` drives its current in pulses, and a circuit's potential answers to each. The charges
    that those currents add up to are still compared."""
    endings = ("_current", "thing_potential") if trial.choice["objects"] == "circuit" else "_current"
    return [key for key in trial.original.outcome if key[1].endswith(endings) and trial.choice["every"] > 1]


def mirrored_exactly(trial):
    """Random numbers are not mirrored, so these twins start from mirrored files, and go without random events."""
    choice = {name: plain.get(trial.choice[name], trial.choice[name]) for name, plain in WITHOUT_CHANCE.items()}
    run = trial.run("no-chance", choice=choice)
    twin = trial.run("no-chance-mirrored", choice=choice, mirror=trial.mirror)
    return beyond_round_off(run, twin, one_sided(trial))


def mirrored_and_pushed_in_every_step(trial):
    """One twin has both changes, since it takes many runs. Only a fault is traced to one of them."""
    def with_seeds(name, **differences):
        return lambda draw: trial.run(f"{name}-{draw}", draw=draw, **differences)

    def rounding(figure):
        """A source makes whole particles, so its count in a window is rounded at both ends, whatever the seed."""
        if "creation_rate" not in figure:
            return 0
        return 1 / math.sqrt(6) / PARTICLES / (trial.original.draft.scene["output"]["average"] * DT)

    def faults(name, **differences):
        ignored = one_sided(trial) + pulsed(trial)
        found = beyond_noise(with_seeds("original"), with_seeds(name, **differences), ignored, rounding)
        return [f"{name}: {fault}" for fault in found]

    if trial.choice["every"] == 1:
        return faults("mirrored", mirror=trial.mirror)
    both = faults("mirrored-every-1", mirror=trial.mirror, choice={"every": 1})
    return both and (faults("every-1", choice={"every": 1}) or both)


CHECKS = [features_act, particles_balance, charge_balances, charge_ledger_closes, means_balance, other_output,
          other_threads, killed_and_resumed, ended_early_and_extended, other_coupling, other_units,
          field_from_the_scene, mirrored_exactly, mirrored_and_pushed_in_every_step]


def faults_of(trial):
    """By the name of each check that fails. A run that ends with an error is a fault too."""
    found = {}
    for check in CHECKS:
        try:
            faults = check(trial)
        except AssertionError as error:
            faults = [str(error)]
        if faults:
            found[check.__name__] = faults
    return found
