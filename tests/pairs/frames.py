"""One plasma in several frames: in plasma units or SI, and mirrored or not.

A scene is drafted in plasma units, with each value marked by how it transforms. A `Frame` writes the draft out.
"""
import math
import re
from dataclasses import dataclass

AXES = "xyz"
LENGTHS = [8.0, 7.0, 6.0]

Q_E, M_E, EPS0 = 1.602176634e-19, 9.1093837015e-31, 8.8541878128e-12  # CODATA 2018, as in the program
# A power of two moves the spectra by whole bins.
DENSITY, ELECTRONVOLTS = 1e15, 4.0
TIME, SPEED = math.sqrt(EPS0 * M_E / DENSITY) / Q_E, math.sqrt(ELECTRONVOLTS * Q_E / M_E)
LENGTH = SPEED * TIME
SI = {
    "one": 1, "length": LENGTH, "time": TIME, "speed": SPEED, "mass": M_E, "density": DENSITY, "eV": ELECTRONVOLTS,
    "potential": ELECTRONVOLTS, "electric": ELECTRONVOLTS / LENGTH, "magnetic": M_E / (Q_E * TIME), "charge": Q_E,
    "energy": ELECTRONVOLTS * Q_E, "momentum": M_E * SPEED, "rate": DENSITY / TIME, "flux": DENSITY * SPEED,
    "power": DENSITY * ELECTRONVOLTS * Q_E / TIME, "cross section": 1 / (DENSITY * LENGTH),
}


@dataclass(frozen=True)
class Frame:
    dimension: int
    is_si: bool = False
    mirror: str = ""  # the axis

    def size(self, unit):
        """Of a plasma unit. `number` counts physical particles, which in 1D and 2D are per area and per length."""
        if not self.is_si:
            return 1
        number = DENSITY * LENGTH**self.dimension
        capacitance = number * Q_E / ELECTRONVOLTS
        return (SI | {"number": number, "arrivals": number / TIME, "total charge": number * Q_E,
                      "current": number * Q_E / TIME, "capacitance": capacitance, "resistance": TIME / capacitance,
                      "inductance": TIME**2 / capacitance})[unit]

    def reflected(self, axis, coordinate):
        return LENGTHS[AXES.index(axis)] - coordinate if axis == self.mirror else coordinate

    def sign(self, axis):
        return -1 if axis == self.mirror else 1

    def walls_in(self, name):
        """Swaps the names of the two walls that the mirror swaps."""
        other = {"low": "high", "high": "low"}
        return re.sub(r"(?<![a-z])([xyz])_(low|high)(?![a-z])",
                      lambda wall: f"{wall[1]}_{other[wall[2]]}" if wall[1] == self.mirror else wall[0], name)

    def scaled(self, value, factor):
        """A number, or a formula in x, y, z and t."""
        if not isinstance(value, str):
            return value * factor

        def variable(match):
            name = match[0]
            plain = f"({name}/{self.size('time' if name == 't' else 'length')!r})"
            return f"({self.reflected(name, 0)!r} - {plain})" if name == self.mirror else plain

        return f"{factor!r}*(" + re.sub(r"\b[xyzt]\b", variable, value) + ")"

    def write(self, drafted):
        if isinstance(drafted, dict):
            return {self.walls_in(key): self.write(value) for key, value in drafted.items()}
        if isinstance(drafted, list):
            return [self.write(value) for value in drafted]
        if isinstance(drafted, str):
            return self.walls_in(drafted)
        return drafted(self) if callable(drafted) else drafted


# The marks. Each is a function of the frame.
def scalar(unit, value):
    return lambda frame: frame.scaled(value, frame.size(unit))


def vector(unit, components):
    """B is an axial vector, so a mirror turns its other two components."""
    def write(frame):
        turn = -1 if unit == "magnetic" and frame.mirror else 1
        return [frame.scaled(one, turn * frame.sign(axis) * frame.size(unit)) for axis, one in zip(AXES, components)]

    return write


def plane(axis, at):
    """Crossed towards the high wall."""
    return lambda frame: {"at": frame.reflected(axis, at) * frame.size("length"),
                          "towards": ("+" if frame.sign(axis) > 0 else "-") + axis}
