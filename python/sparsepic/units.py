"""The units of the columns that a run writes."""
import re
from collections.abc import Mapping
from typing import Any

from .tables import column_name

# By quantity: in SI, and in plasma units.
_UNITS = {
    "length": ("m", "λ"), "time": ("s", "1/ωₚ"), "velocity": ("m/s", "λ ωₚ"), "potential": ("V", "kT₀/e"),
    "field": ("V/m", "kT₀/(e λ)"), "density": ("1/m^3", "n₀"), "temperature": ("eV", "kT₀"),
    "charge density": ("C/m^3", "e n₀"), "power": ("W/m^3", "n₀ kT₀ ωₚ"), "creation_rate": ("1/(m^3 s)", "n₀ ωₚ"),
    "volume spectrum": ("1/(m^3 eV)", "n₀/kT₀"), "wall spectrum": ("1/(m^2 s eV)", "n₀ λ ωₚ/kT₀"),
}
# Sums over the particles, which also depend on the dimension.
_TOTALS = {"number": ("1", ""), "energy": ("J", " kT₀"), "momentum": ("kg m/s", " mₑ λ ωₚ"), "charge": ("C", " e")}
_WALL = "[xyz]_(low|high)"
_KINDS = "(elastic|backscatter|excitation|ionization|attachment)"


class Units:
    """Each method takes a column's name. A pure number, and a plug-in's column, have the units ""."""

    def __init__(self, scene: Mapping[str, Any]) -> None:
        self._is_si = scene.get("units", {}).get("system", "").lower() == "si"
        self._dimension = len(scene["domain"]["length"])
        self._species = "(" + "|".join(re.escape(column_name(f"{name}_")[:-1]) for name in scene["species"]) + ")"

    def _of(self, quantity: str) -> str:
        if quantity in _UNITS:
            return _UNITS[quantity][0 if self._is_si else 1]
        si, plasma = _TOTALS[quantity]
        if not self._is_si:
            return f"n₀ λ{['', '^2', '^3'][self._dimension - 1]}{plasma}"
        if quantity == "momentum":
            return ["kg/(m s)", "kg/s", si][self._dimension - 1]
        return si + ["/m^2", "/m", ""][self._dimension - 1]

    def _first(self, name: str, patterns: dict[str, str]) -> str:
        return next((self._of(quantity) for quantity, pattern in patterns.items()
                     if re.fullmatch(pattern, name)), "")

    def history(self, name: str) -> str:
        return self._first(name, {
            "time": "time", "momentum": "momentum_[xyz]", "charge": "charge", "charge density": r"mode(_-?\d+)+",
            "energy": f"(field|kinetic|total)_energy|{self._species}_(kinetic_energy|energy_(gas|{_WALL}))",
            "number": rf"{self._species}_(number|created|attached|absorbed_{_WALL}|.+_{_KINDS}(_?\d+)?)",
        })

    def profile(self, name: str) -> str:
        return self._first(name, {
            "length": "[xyz]", "potential": "phi", "field": "e[xyz]", "velocity": ".*_velocity_[xyz]",
            **{quantity: f".*_{quantity}" for quantity in ("density", "temperature", "power", "creation_rate")},
        })

    def spectrum(self, name: str) -> str:
        return self._first(name, {"temperature": "energy", "volume spectrum": "volume", "wall spectrum": _WALL})
