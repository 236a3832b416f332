"""Shorthand for scenes with walls and sources."""
import numpy as np
from driver import snapshot_contents, snapshot_path

WALLS = ["x_low", "x_high", "y_low", "y_high", "z_low", "z_high"]


def walls(rule="", axes="xy"):
    """The same table for both walls of these axes."""
    return [f"walls.{wall}={{{rule}}}" for wall in WALLS if wall[0] in axes]


def particles(out, step, species="e"):
    """By record and component, as "position/x"."""
    start = f"data/{step}/particles/{species}/"
    data = snapshot_contents(snapshot_path(out, step))
    return {name.removeprefix(start): values for name, values in data.items() if name.startswith(start)}


def assert_balanced(history, species, weight):
    """Exact, in macro-particles."""
    def count(name):
        scaled = history[f"{species}_{name}"] / weight
        assert np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0), name
        return np.rint(scaled)

    gone = sum(count(f"absorbed_{wall}") for wall in WALLS if f"{species}_absorbed_{wall}" in history.dtype.names)
    assert np.array_equal(count("number"), count("number")[0] + count("created") - gone - count("attached"))
    assert np.array_equal(count("number"), history[f"{species}_particles"])


def assert_follows(samples, cumulative):
    """Kolmogorov's test, at a level that chance passes 999 times in 1,000."""
    expected = cumulative(np.sort(samples))
    steps = np.arange(len(samples) + 1) / len(samples)
    assert max(np.max(steps[1:] - expected), np.max(expected - steps[:-1])) < 1.95 / np.sqrt(len(samples))
