"""Rewrites a script's expressions for the scene. They stay text, and only names change."""
import math
import re
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, UnsupportedError
from . import constants
from .axes import Axes, Formula
from .estimates import FUNCTIONS, NUMBER, Values, estimate

_TOKEN = re.compile(rf"{NUMBER}|(?P<name>[^\W\d]\w*)(?P<call>\s*\()?")
_WORDS = ("and", "or", "not")
_SHARED_WITH_SCENES = {"pi": math.pi, "q_e": constants.q_e, "m_e": constants.m_e, "m_p": constants.m_p}
_WARPX_ONLY = {"clight": constants.c, "epsilon0": constants.ep0, "mu0": constants.mu0, "m_u": constants.m_u,
               "kb": constants.kb, "hbar": constants.hbar}
_TAKEN = {*"xyzt", "energy", "ln", "sum", "avg", *_WORDS, *FUNCTIONS, *_SHARED_WITH_SCENES}


class Formulas:
    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self.known: dict[str, Any] = dict(_WARPX_ONLY)  # as in WarpX, any object's constants serve all
        self.constants: dict[str, Formula] = {}  # those that the scene uses

    def translate(self, value: Any, what: str, variables: str = "", owner: Any = None,
                  fixed: Mapping[str, float] | None = None) -> Formula:
        """`variables` and the keys of `fixed` are the script's. `owner` may have constants of its own."""
        own = getattr(owner, "user_defined_kw", {})
        return self._translate(value, what, variables, self.known | own, fixed or {})

    def _translate(self, value: Any, what: str, variables: str, known: Mapping[str, Any],
                   fixed: Mapping[str, float]) -> Formula:
        try:
            number = float(value)
        except (TypeError, ValueError):
            if value is None or not isinstance(value, str) and not hasattr(value, "free_symbols"):  # sympy's
                raise InputError(f"{what} must be a number or an expression, but is {value!r}") from None
        else:
            if not math.isfinite(number):
                raise InputError(f"{what} is {number}")
            return number

        local: dict[str, str] = {}

        def rewrite(token: re.Match[str]) -> str:
            name = token["name"]
            if name is None or name in _WORDS:
                return token[0]
            if token["call"]:
                if name not in FUNCTIONS:
                    raise UnsupportedError(f"{name}() in {what}", "such function")
                return token[0]
            if name in local:
                return local[name]
            if name in variables and len(name) == 1:
                return f"({fixed[name]!r})" if name in fixed else self._variable(name)
            if name in known:
                others = {other: known[other] for other in known if other != name}
                return self._constant(name, self._translate(known[name], f"the constant {name}", "", others, {}))
            if name in _SHARED_WITH_SCENES:
                return name
            if name in ("x", "y", "z", "t"):
                raise UnsupportedError(f"{name} in {what}", f"way to let that vary with {name}")
            raise InputError(f"{what} uses {name!r}, which is not defined, in {value!r}")

        # WarpX lets an expression begin with definitions, as in "r2 = x*x + y*y; sqrt(r2)".
        *definitions, last = " ".join(str(value).replace("\\\n", " ").split()).strip('"; ').split(";")
        for definition in definitions:
            name, _, meaning = definition.partition("=")
            local[name.strip()] = f"({_TOKEN.sub(rewrite, meaning.strip())})"
        return _TOKEN.sub(rewrite, last.strip())

    def _variable(self, name: str) -> str:
        if name == "t":
            return name
        return "xyz"[self._axes.simulated.index(name)] if name in self._axes.simulated else "0"

    def _constant(self, name: str, value: Formula) -> str:
        stem = name if name.isascii() and len(name) < 60 else "constant"
        free, number = stem, 1
        while free in _TAKEN or self.constants.setdefault(free, value) != value:
            free = f"{stem}_{(number := number + 1)}"
        return free

    def values(self, formula: Formula, what: str, points: Mapping[str, Values] | None = None) -> Values:
        """Of a translated formula, at points in the scene's coordinates."""
        names: dict[str, Any] = dict(_SHARED_WITH_SCENES)
        for name, value in self.constants.items():
            names[name] = estimate(value, names, f"the constant {name}")
        return estimate(formula, {**names, **(points or {})}, what)

    def number(self, value: Any, what: str) -> float:
        number = float(self.values(self.translate(value, what), what))
        if not math.isfinite(number):
            raise InputError(f"{what} is {number}")
        return number

    def whole(self, value: Any, what: str, least: int = 1) -> int:
        number = self.number(value, what)
        if abs(number - round(number)) > 1e-9 * abs(number) or number < least:
            raise InputError(f"{what} must be a whole number from {least} up, but is {value!r}")
        return round(number)


def product(factor: float, formula: Formula) -> Formula:
    return formula if factor == 1 else f"{factor!r}*({formula})" if isinstance(formula, str) else factor * formula


def total(terms: list[Formula]) -> Formula:
    terms = [term for term in terms if term != 0]
    if len(terms) > 1 and any(isinstance(term, str) for term in terms):
        return " + ".join(f"({term})" for term in terms)
    return terms[0] if len(terms) == 1 else math.fsum(map(float, terms))


def only_where(conditions: list[str], formula: Formula) -> Formula:
    return f"if({' and '.join(conditions)}, {formula}, 0)" if conditions and formula != 0 else formula
