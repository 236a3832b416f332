"""The charge and mass of a species."""
import re
from typing import Any

from ..errors import InputError, UnsupportedError, needed_module
from .constants import m_e, m_p, m_u, q_e
from .formulas import Formulas

_MUON = 1.883531627e-28
_PARTICLES = {"electron": (-1, m_e), "positron": (1, m_e), "proton": (1, m_p), "antiproton": (-1, m_p),
              "anti-proton": (-1, m_p), "muon": (-1, _MUON), "antimuon": (1, _MUON), "neutron": (0, 1.67492750056e-27),
              "alpha": (2, 6.6446573450e-27)}


def _atom_mass(particle_type: str) -> float:
    """Of an element such as "Ar", or an isotope such as "#3He"."""
    table = needed_module("periodictable", "periodictable", "An element's mass", "python3-periodictable")
    try:
        isotope, symbol = re.findall(r"^(?:#(\d+))?([A-Za-z]+)$", particle_type)[0]
        element = table.elements.symbol(symbol)
        return float((element[int(isotope)] if isotope else element).mass) * m_u
    except (IndexError, KeyError, ValueError):
        raise InputError(f"the particle_type {particle_type!r} is not known; give an element such as 'Ar', an isotope "
                         f"such as '#3He', or one of {', '.join(_PARTICLES)}") from None


def charge_and_mass(species: Any, name: str, formulas: Formulas) -> tuple[float, float]:
    """In SI. Those that the script gives take precedence over the type's."""
    if species.particle_type == "photon":
        raise UnsupportedError("particle_type='photon'", "radiation")
    state, usual_mass = _PARTICLES.get(species.particle_type, (species.charge_state, None))
    if species.charge is None and state is None:
        raise InputError(f"the species {name!r} needs a charge or a charge_state")
    charge = state * q_e if species.charge is None else formulas.number(species.charge, f"the charge of {name!r}")
    if species.mass is not None:
        return charge, formulas.number(species.mass, f"the mass of {name!r}")
    if species.particle_type in (None, "unspecified"):
        raise InputError(f"the species {name!r} needs a mass or a particle_type")
    return charge, usual_mass or _atom_mass(species.particle_type) - (state or 0) * m_e
