"""A scene while it is being translated from a script."""
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from .axes import Axes, Formula
from .estimates import Values
from .formulas import Formulas
from .keywords import Keywords

Table = dict[str, Any]
Region = list[tuple[float, float]]  # the ends of a box, along each of the scene's axes


@dataclass
class Kind:
    """A species of the script. The scene has a species, which is one of its parts, for each of its distributions."""

    species: Any
    name: str
    charge: float
    mass: float
    parts: list[str] = field(default_factory=list)
    weight: float | None = None  # a typical one


class Draft:
    def __init__(self, dimension: int, dt: float) -> None:
        self.axes = Axes(dimension)
        self.formulas = Formulas(self.axes)
        self.dt = dt
        self.horizon = 1  # the steps over which intervals are chosen
        self.last_step: int | None = None  # if the script gives one
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.cells: list[int] = []
        self.has_walls: list[bool] = []
        self.scene: Table = {}
        self.kinds: list[Kind] = []
        self.particle_lists: dict[str, dict[str, Values]] = {}  # by the scene's species, the columns of its file
        self.ignored: list[str] = []
        self.warnings: list[str] = []

    def accept(self, thing: Any, classes: type | tuple[type, ...], role: str) -> None:
        """Checks that an object is one of ours, and notes what it ignores."""
        if not isinstance(thing, classes):
            raise InputError(f"{role} cannot be {type(thing).__module__}.{type(thing).__name__}; "
                             "use the classes of sparsepic.picmi")
        if isinstance(thing, Keywords):
            self.ignored += thing.ignored.values()

    def kind_of(self, species: Any, user: str) -> Kind:
        for kind in self.kinds:
            if kind.species is species:
                return kind
        raise InputError(f"{user} names the species {getattr(species, 'name', species)!r}, "
                         "which add_species has not added")

    def add_table(self, group: str, name: str, table: Table) -> str:
        """Returns its name, which has a number if that is needed."""
        tables = self.scene.setdefault(group, {})
        taken = {*tables, *(kind.name for kind in self.kinds if group == "species" and kind.name != name)}
        free, number = name, 1
        while free in taken:
            free = f"{name}_{(number := number + 1)}"
        tables[free] = table
        return free

    def vector(self, values: Any, what: str, variables: str = "", owner: Any = None) -> list[Formula]:
        """In the script's order. A component that is None is zero."""
        return [self.formulas.translate(0 if value is None else value, what, variables, owner)
                for value in three(values, what)]

    def limits(self, thing: Any, what: str, letter: str) -> tuple[float, float]:
        """An object's bounds along one of the script's axes."""
        def limit(key: str, none: float) -> float:
            end = three(getattr(thing, key), f"{key} in {what}")["xyz".index(letter)]
            return none if end is None or end == none else self.formulas.number(end, f"{key} in {what}")

        return limit("lower_bound", -math.inf), limit("upper_bound", math.inf)

    def bounds(self, thing: Any, what: str, across: int | None = None) -> list[str]:
        """The conditions for being within an object's bounds, as far as those cut the domain."""
        for letter in self.axes.letters[self.axes.dimension:]:
            low, high = self.limits(thing, what, letter)
            if not low <= 0 <= high:
                raise InputError(f"the bounds of {what} leave out {letter} = 0, where the grid lies. They are for x, y "
                                 f"and z, and the grid has {' and '.join(self.axes.simulated)}")
        conditions = []
        for axis, letter in enumerate(self.axes.simulated):
            low, high = self.limits(thing, what, letter)
            if low > self.lower[axis] and axis != across:
                conditions.append(f"{'xyz'[axis]} >= {low!r}")
            if high < self.upper[axis] and axis != across:
                conditions.append(f"{'xyz'[axis]} < {high!r}")
        return conditions

    def within(self, region: Region) -> Region:
        """The part of it that is in the domain."""
        return [(max(low, start), min(high, end)) for (low, high), start, end in zip(region, self.lower, self.upper)]

    def sample(self, formula: Formula, what: str, region: Region, times: tuple[float, float] = (0, 0)) -> Values:
        """At points that are spread over this region and these times."""
        fractions = np.random.default_rng(0).random((4, 1 << 15)) if isinstance(formula, str) else np.zeros((4, 1))
        spans = {**dict(zip("xyz", region)), "t": times}
        points = {name: low + (high - low) * row for (name, (low, high)), row in zip(spans.items(), fractions)}
        return np.atleast_1d(self.formulas.values(formula, what, points))

    def cell_size(self, across: int | None = None) -> float:
        return math.prod((self.upper[axis] - self.lower[axis]) / cells
                         for axis, cells in enumerate(self.cells) if axis != across)


def three(values: Any, what: str) -> list[Any]:
    if values is None:
        return [None] * 3
    if isinstance(values, str) or not np.iterable(values) or len(list(values)) != 3:
        raise InputError(f"{what} needs three values, for x, y and z, but is {values!r}")
    return list(values)
