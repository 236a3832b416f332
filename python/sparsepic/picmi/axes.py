"""WarpX's axes, and the scene's."""
from collections.abc import Sequence

Formula = float | str

# For each of the scene's axes, the script's. Turning y over keeps the 2D scene right-handed.
_ORDERS = {1: ("zxy", (1, 1, 1)), 2: ("xzy", (1, 1, -1)), 3: ("xyz", (1, 1, 1))}


def negated(formula: Formula) -> Formula:
    return f"-({formula})" if isinstance(formula, str) else -formula or 0.0


class Axes:
    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self.letters, self.signs = _ORDERS[dimension]
        self.simulated = self.letters[:dimension]

    def ordered(self, vector: Sequence[Formula]) -> list[Formula]:
        """For sizes, which have no sign."""
        return [vector["xyz".index(letter)] for letter in self.letters]

    def turned(self, vector: Sequence[Formula]) -> list[Formula]:
        return [part if sign > 0 else negated(part) for part, sign in zip(self.ordered(vector), self.signs)]

    def describe(self) -> str:
        names = (letter if sign > 0 else f"-{letter}" for letter, sign in zip(self.letters, self.signs))
        return f"The axes (x, y, z) here are the script's ({', '.join(names)})."
