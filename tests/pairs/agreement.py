"""The three senses in which twins agree. Each function lists the differences that it finds."""
import itertools

import numpy as np
from driver import results
from outcomes import figures, round_off

# The seeds of each twin, the Student's t that a figure must pass, and the allowance in units of one run's noise. Chance
# passes the three rounds with probabilities of 1/240, 1/20 and less than 1/9,000.
ROUNDS = [(4, 4.5, 0), (4, 2.45, 0), (12, 4.7, 1)]


def differing_bytes(run, twin):
    """The twin may have more files, from an earlier end."""
    found = results(twin.out)
    return [f"{name} differs" for name, contents in results(run.out).items() if found.get(name) != contents]


def beyond_round_off(run, twin, ignored=()):
    if run.outcome.keys() != twin.outcome.keys():
        return [f"only one has {key}" for key in run.outcome.keys() ^ twin.outcome.keys()]
    gaps = {key: np.abs(values - twin.outcome[key]).max() for key, values in run.outcome.items() if key not in ignored}
    allowed = round_off(run.outcome)
    return [f"{name} in {table} differs by {gap:.3g}" for (table, name), gap in gaps.items()
            if not gap <= allowed[table, name]]


def beyond_noise(run_with_seed, twin_with_seed, ignored=(), rounding=lambda name: 0):
    """Twins may differ by the noise of one run, as a longer step does. More is a fault, once chance is ruled out.

    Each round takes fresh seeds, and keeps only the figures that have stood out in all the rounds before. So most
    twins need few runs, and a difference of five times one run's noise is nearly always found. `rounding` is the part
    of a figure's noise that is the same for every seed.
    """
    suspects, seeds = None, itertools.count()
    for count, least_t, allowance in ROUNDS:
        fresh = list(itertools.islice(seeds, count))
        samples = [[figures(make(seed).outcome, ignored) for seed in fresh] for make in (run_with_seed, twin_with_seed)]
        found = {}
        for name in suspects or samples[0][0]:
            ours, theirs = (np.array([one[name] for one in sample]) for sample in samples)
            variance = (ours.var(ddof=1) + theirs.var(ddof=1)) / 2 + rounding(name)**2
            noise = np.sqrt(variance) + 1e-9 * max(abs(ours.mean()), 1e-3)
            if not abs(ours.mean() - theirs.mean()) <= noise * (allowance + least_t * np.sqrt(2 / count)):
                found[name] = f"{name} is {ours.mean():.4g}, and the twin's {theirs.mean():.4g} ± {noise:.2g}"
        suspects = found
        if not suspects:
            break
    return list(suspects.values())
