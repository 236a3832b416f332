"""The small plasma that every scene starts from, and to which the features add.

Its ions drift into the wall x_low, and bunch along the diagonal, so that automatic grids have a reason to change.
"""
import math

import numpy as np
from frames import AXES, LENGTHS, scalar, vector

DT, STEPS = 0.1, 48
PARTICLES = 2500  # of each species; more than one block, so that threads share them
CHARGES = {"electrons": -1, "ions": 1, "secondaries": -1}
ION_MASS = 40
TEMPERATURES = {"electrons": 1, "ions": 0.2}
BALL_CENTRE, BALL_RADIUS = [5.4, 3.3, 2.9], 1.45
ION_DRIFT, ION_RIPPLE = -0.35, 0.1


class Draft:
    def __init__(self, dimension):
        self.dimension, self.axes = dimension, AXES[:dimension]
        self.weight = scalar("number", math.prod(LENGTHS[:dimension]) / PARTICLES)
        self.wave_numbers = [2 * math.pi * (1 if dimension == 3 else 2) / side for side in LENGTHS[:dimension]]
        phase = " + ".join(f"{k!r}*{axis}" for k, axis in zip(self.wave_numbers, self.axes))
        ripple = f"{ION_RIPPLE}*sin({phase})"
        self.needs_si = False
        self.reads_files = False
        self.has_ball = False
        self.nonzero = []  # columns of the history that show that a feature has acted
        self.scene = {
            "units": {"system": lambda frame: "si" if frame.is_si else "plasma"},
            "domain": {"length": [scalar("length", side) for side in LENGTHS[:dimension]]},
            "mesh": {"level": [5, 4, 3][dimension - 1]},
            "time": {"dt": scalar("time", DT), "steps": STEPS},
            "output": {"species": True},
            "species": {
                "electrons": {"temperature": scalar("eV", TEMPERATURES["electrons"])},
                "ions": {"charge": 1, "mass": scalar("mass", ION_MASS),
                         "temperature": scalar("eV", TEMPERATURES["ions"]),
                         "drift": vector("speed", [f"{ION_DRIFT} + {ripple}", ripple, ripple])},
            },
        }

    def set(self, key, value):
        """By a dotted key. Tables on the way are made."""
        *path, last = key.split(".")
        table = self.scene
        for name in path:
            table = table.setdefault(name, {})
        table[last] = value

    def particles(self, species, seed, frame):
        """The same plasma as a table's columns, with unequal weights. Both species start at the same places."""
        chance = np.random.default_rng(seed)
        position = chance.random((PARTICLES, self.dimension)) * LENGTHS[:self.dimension]
        velocity = chance.normal(size=(2, PARTICLES, 3))[int(species == "ions")] * math.sqrt(TEMPERATURES[species])
        if species == "ions":
            ripple = ION_RIPPLE * np.sin(position @ self.wave_numbers)
            velocity = velocity / math.sqrt(ION_MASS) + ripple[:, None] + [ION_DRIFT, 0, 0]
        columns = {
            **{axis: frame.reflected(axis, x) * frame.size("length") for axis, x in zip(AXES, position.T)},
            **{f"v{axis}": frame.sign(axis) * v * frame.size("speed") for axis, v in zip(AXES, velocity.T)},
            "weight": self.weight(frame) * (1 + 0.2 * np.sin(2 * math.pi * position[:, 0] / 8)),
        }
        in_ball = self.has_ball & (np.linalg.norm(position - BALL_CENTRE[:self.dimension], axis=1) <= BALL_RADIUS)
        return {name: values[~in_ball] for name, values in columns.items()}
