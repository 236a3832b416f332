"""The steps at which diagnostics are due, and the scene's intervals that reach them."""
import math
from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from .formulas import Formulas

Steps = list[range]
NEVER = 1 << 62


def read_period(period: Any, what: str, formulas: Formulas) -> Steps:
    """A number, or WarpX's slices such as "100:200:10, 500:", which include their end."""
    steps = []
    for piece in str(period).split(","):
        words = [word.strip() for word in piece.split(":")]
        if len(words) > 3 or words == [""] or period is None:
            raise InputError(f"{what} must be a number or start:stop:period, but is {period!r}")
        words = ["", "", *words] if len(words) == 1 else [*words, ""]
        first, last, every = (round(formulas.number(word, what)) if word else usual
                              for word, usual in zip(words, (0, NEVER, 1)))
        if every > 0:
            steps.append(range(first, last + 1, every))
    return between(steps, 0, NEVER)


def between(steps: Steps, first: int, last: int) -> Steps:
    cut = (range(one.start + max(-((one.start - first) // one.step), 0) * one.step, min(one.stop, last + 1), one.step)
           for one in steps)
    return [one for one in cut if one]


def includes(steps: Steps, step: int) -> bool:
    return any(step in one for one in steps)


def common_interval(steps: Steps) -> int:
    return math.gcd(*(step for one in steps for step in one[:2]))


def interval(steps: Steps, first: int, last: int) -> int:
    """One that reaches these steps as a run goes from `first` to `last`. Any interval reaches step 0 and the last."""
    if inside := between(steps, first + 1, last - 1):
        return math.gcd(common_interval(inside), *(one.step for one in inside if one.start == one.step))
    return max(last, 1) if between(steps, first + 1 if 0 < first < last else first, last) else 0


def next_stop(wanted: Mapping[str, Steps], first: int, last: int) -> int:
    """How far a run can go with one set of intervals, without writing much that nobody asked for."""
    def is_thrifty(stop: int) -> bool:
        return all((stop - first) // (interval(steps, first, stop) or NEVER) <=
                   2 * sum(map(len, between(steps, first + 1, stop))) + 2 for steps in wanted.values())

    ahead = [one for steps in wanted.values() for one in between(steps, first + 1, last)]
    stops = sorted({last, *(one[0] for one in ahead), *(one[-1] for one in ahead)}, reverse=True)
    return next(stop for stop in stops if is_thrifty(stop))
