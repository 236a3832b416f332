"""Translates species, each with its distributions."""
from typing import Any

import numpy as np

from ..errors import InputError, UnsupportedError
from . import classes, constants
from .distributions import DISTRIBUTIONS, Loading
from .draft import Draft, Kind, Table
from .particle_types import charge_and_mass

_HELD_MASS = 1e-4  # kilograms, the most that a scene takes: no field moves such a particle
_LAYOUTS = (classes.GriddedLayout, classes.PseudoRandomLayout)


def listed(things: Any) -> list[Any]:
    """None, one thing or several, with each MultiSpecies taken apart."""
    if isinstance(things, classes.MultiSpecies):
        return list(things.species_instances_list)
    if isinstance(things, list | tuple | np.ndarray):
        return [one for thing in things for one in ([None] if thing is None else listed(thing))]
    return [] if things is None else [things]


def translate_species(draft: Draft, all_species: list[tuple[Any, Any]]) -> None:
    """Takes each species with its layout or layouts."""
    for index, (species, _) in enumerate(all_species):
        name = f"species{index}" if species.name is None else str(species.name)
        if not name:
            raise InputError("a species' name cannot be empty")
        if any(kind.name == name for kind in draft.kinds):
            raise InputError(f"two species are named {name!r}")
        if species.method not in (None, "Boris", "Vay", "Higuera-Cary"):  # which agree at low speed
            raise UnsupportedError(f"method={species.method!r} of {name!r}", "such push")
        draft.kinds.append(Kind(species, name, *charge_and_mass(species, name, draft.formulas)))
    for kind, (species, layout) in zip(draft.kinds, all_species):
        distributions, layouts = listed(species.initial_distribution), listed(layout) or [None]
        if len(layouts) not in (1, len(distributions)) and distributions:
            raise InputError(f"the species {kind.name!r} has {len(distributions)} distributions, but {len(layouts)} "
                             "layouts")
        for distribution, its_layout in zip(distributions, layouts * len(distributions)):
            _add_part(draft, kind, distribution, its_layout)
        if not kind.parts:
            _add_part(draft, kind, None, None)
    if not draft.kinds:  # a scene needs one
        draft.add_table("species", "none", {"mean_density": 0, "weight": 1})


def _add_part(draft: Draft, kind: Kind, distribution: Any, layout: Any) -> None:
    species, charges = kind.species, kind.charge / constants.q_e
    table: Table = {"charge": round(charges) if abs(charges - round(charges)) < 1e-7 else charges, "mass": kind.mass}
    if isinstance(species.mass, str):
        table["mass"] = draft.formulas.translate(species.mass, f"the mass of {kind.name!r}")
    if species.do_not_push:
        table["mass"] = _HELD_MASS
    part = draft.add_table("species", kind.name, table)
    kind.parts.append(part)
    if layout is not None:
        draft.accept(layout, _LAYOUTS, f"the layout of {kind.name!r}")
    loading = Loading(draft, kind, part, distribution, layout)
    if distribution is None:
        table |= loading.empty()
    else:
        draft.accept(distribution, DISTRIBUTIONS, f"the initial_distribution of {kind.name!r}")
        table |= loading.translate()
    table["every"] = species.sparsepic_every
