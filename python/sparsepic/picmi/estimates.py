"""The values of an expression, for choosing weights and checking ranges. The run uses the scene's text instead."""
import ast
import functools
import itertools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Values = NDArray[np.float64]

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp log log2 log10 sqrt abs sign floor ceil "
                                           "rint fmod hypot heaviside".split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan tan2 sinh cosh tanh".split()},
    "erf": np.vectorize(math.erf), "erfc": np.vectorize(math.erfc), "pow": np.power, "if": np.where,
    "min": lambda *values: functools.reduce(np.minimum, values),
    "max": lambda *values: functools.reduce(np.maximum, values),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.Mod: np.mod, ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: np.logical_not, ast.And: np.logical_and,
    ast.Or: np.logical_or, ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
}


def _as_python(token: re.Match[str]) -> str:
    if token["name"]:  # the prefix hides Python's reserved words
        return token[0] if token[0] in ("and", "or", "not") else f"_{token[0]}"
    return {"^": "**", "&&": " and ", "||": " or "}.get(token[0]) or repr(float(token[0]))


def estimate(formula: float | str, names: Mapping[str, Any], what: str) -> Values:
    def value(node: ast.expr) -> Values:
        result: Any
        if isinstance(node, ast.Constant):
            result = node.value
        elif isinstance(node, ast.Name):
            result = names[node.id[1:]]
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            result = FUNCTIONS[node.func.id[1:]](*(value(argument).copy() for argument in node.args))
        elif isinstance(node, ast.UnaryOp):
            result = _OPERATORS[type(node.op)](value(node.operand))
        elif isinstance(node, ast.BinOp):
            result = _OPERATORS[type(node.op)](value(node.left), value(node.right))
        elif isinstance(node, ast.BoolOp):
            result = functools.reduce(_OPERATORS[type(node.op)], map(value, node.values))
        elif isinstance(node, ast.Compare):
            pairs = itertools.pairwise(map(value, [node.left, *node.comparators]))
            result = math.prod(_OPERATORS[type(sign)](*pair) for sign, pair in zip(node.ops, pairs))
        else:
            raise SyntaxError
        return np.asarray(result, dtype=float)

    if not isinstance(formula, str):
        return np.asarray(formula, dtype=float)
    python = re.sub(rf"{NUMBER}|(?P<name>[^\W\d]\w*)|\^|&&|\|\|", _as_python, formula)
    try:
        with np.errstate(all="ignore"):
            return value(ast.parse(python.strip(), mode="eval").body)
    except (SyntaxError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{what} is not a valid expression: {formula!r}") from None
