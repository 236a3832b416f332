"""Notices particles that are too fast for a push that is not relativistic."""
import math
from typing import Any

import numpy as np

from ..errors import UnsupportedError
from ..tables import Table
from .constants import c
from .draft import Draft

_WARNED_LORENTZ_FACTOR, _REFUSED_LORENTZ_FACTOR = 1.01, 1.1


def check_start(draft: Draft, squared_speeds: Any, what: str) -> None:
    factor = math.sqrt(1 + float(np.nanmax(squared_speeds, initial=0)) / c**2)
    if factor > _REFUSED_LORENTZ_FACTOR:
        raise UnsupportedError(f"The Lorentz factor of {factor:.3g} in {what}", "relativistic push")
    if factor > _WARNED_LORENTZ_FACTOR:
        draft.warnings.append(f"The Lorentz factor reaches {factor:.3g} in {what}, but sparsepic's push is not "
                              "relativistic.")


def warnings_of_run(draft: Draft, history: Table) -> list[str]:
    """Judges a species by its mean energy, in the volume and on arrival at each wall."""
    sums = [("kinetic_energy", "number"),
            *((f"energy_{wall}", f"absorbed_{wall}") for wall in draft.scene.get("walls", ()))]

    def passes(part: str, limit: float) -> bool:
        return any(np.any((history[f"{part}_{energy}"] > limit * history[f"{part}_{number}"]) &
                          (history[f"{part}_{number}"] > 0))
                   for energy, number in sums if f"{part}_{energy}" in history)

    return [f"The Lorentz factor of {kind.name!r} has passed {_WARNED_LORENTZ_FACTOR} in the run, but sparsepic's push "
            "is not relativistic." for kind in draft.kinds
            if any(passes(part, (_WARNED_LORENTZ_FACTOR - 1) * kind.mass * c**2) for part in kind.parts)]
