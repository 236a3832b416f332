"""Random formulas mean what they do to Python, whose parser and evaluator are independent of ours."""
import json
import math
import random

import h5py
import pytest
from driver import snapshot_path

ONE_ARGUMENT = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "exp",
                "log", "log2", "log10", "sqrt", "abs", "floor", "ceil", "erf", "erfc", "heaviside", "sign"]
TWO_ARGUMENTS = ["atan2", "pow", "fmod", "hypot", "min", "max"]
PYTHON_NAMES = {
    **vars(math), "width": 0.7,
    "heaviside": lambda v: 0.5 if v == 0 else float(v > 0),
    "sign": lambda v: float((v > 0) - (v < 0)),
    "floor": lambda v: float(math.floor(v)),
    "ceil": lambda v: float(math.ceil(v)),
}


class Formulas:
    """Makes pairs of our spelling and Python's. Operators are strung together with no brackets."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def join(self, part, operators, most):
        ours, python = part()
        for _ in range(self.random.randrange(most)):
            operator, (our_part, python_part) = self.random.choice(operators), part()
            ours += f" {operator} {our_part}"
            python += f" {({'^': '**', '&&': 'and', '||': 'or'}).get(operator, operator)} {python_part}"
        return ours, python

    def operand(self, depth):
        sign = self.random.choice(["", "", "", "", "-", "-", "+", "- -"])
        kind = self.random.randrange(6) if depth > 0 else 0
        if kind < 3:
            name = self.random.choice(["x", "y", "x", "y", "width", "pi", "2.", "3.0", ".5", "2.5e-1"])
            return sign + name, sign + (f"{name}()" if name in "xy" else name)
        name = ["", self.random.choice(ONE_ARGUMENT), self.random.choice(TWO_ARGUMENTS)][kind - 3]
        arguments = [self.formula(depth - 1) for _ in range(2 if kind == 5 else 1)]
        return tuple(f"{sign}{name}({', '.join(side)})" for side in zip(*arguments))

    def arithmetic(self, depth):
        return self.join(lambda: self.operand(depth), ["+", "-", "*", "/", "+", "-", "*", "%", "^", "**"], 4)

    def condition(self, depth):
        def comparison():
            word = self.random.choice(["", "", "not "])
            operators = self.random.choice([["<", "<=", ">", ">="]] * 4 + [["=="], ["!="]])
            return [word + side for side in self.join(lambda: self.arithmetic(depth), operators, 3)]

        ours, python = self.join(comparison, ["and", "or", "&&", "||"], 3)
        return f"{ours} and 0.5", f"float(bool({python} and 0.5))"

    def formula(self, depth):
        kind = self.random.randrange(8)
        if kind > 2:
            return self.arithmetic(depth)
        test = self.condition(max(depth - 1, 0))
        if kind == 0:
            return test
        a, b = self.arithmetic(depth), self.formula(max(depth - 1, 0))
        ours = f"if({test[0]}, {a[0]}, {b[0]})" if kind == 1 else f"{test[0]} ? {a[0]} : {b[0]}"
        return ours, f"({a[1]} if {test[1]} else {b[1]})"

    def short_formula(self):
        while len((pair := self.formula(2))[0]) > 300:
            pass
        return pair


def python_value(text, x, y, jitter):
    """None where the formula is undefined, or so sensitive that rounding decides its value."""
    code, values = compile(text, "formula", "eval"), []
    for size in [0] + [1e-13] * 6:
        names = {**PYTHON_NAMES, "x": lambda size=size: x * (1 + size * jitter.uniform(-1, 1)),
                 "y": lambda size=size: y * (1 + size * jitter.uniform(-1, 1))}
        try:
            values.append(float(eval(code, names)))
        except (ArithmeticError, ValueError, TypeError):
            return None
    return values[0] if abs(values[0]) < 1e6 and all(abs(value - values[0]) < 1e-10 for value in values) else None


def test_random_formulas_agree_with_python(sparsepic):
    """Each formula is a drift of neutral particles, so a snapshot shows its value at their positions."""
    formulas, jitter = Formulas(seed=1), random.Random(2)
    species = {f"s{index}": [formulas.short_formula() for _ in "xyz"] for index in range(200)}
    text = "constants.width = 0.7\ndomain.length = [3, 2]\nmesh.level = 1\ntime = {dt = 0.1, steps = 0}\n"
    for name, pairs in species.items():
        drift = [f"if(abs({ours}) < 1e7, {ours}, 1e7)" for ours, _ in pairs]
        text += f"species.{name} = {{particles = 4, charge = 0, drift = {json.dumps(drift)}}}\n"
    scene = sparsepic.folder / "formulas.toml"
    scene.write_text(text)

    compared = 0
    with h5py.File(snapshot_path(sparsepic.run(scene, "output.particles_every=1"), 0)) as file:
        for name, pairs in species.items():
            found = file[f"data/0/particles/{name}"]
            for axis, (ours, python) in zip("xyz", pairs):
                for x, y, value in zip(*(found[key][()].tolist()
                                         for key in ["position/x", "position/y", f"momentum/{axis}"])):
                    if (expected := python_value(python, x, y, jitter)) is not None:
                        assert value == pytest.approx(expected, rel=1e-9, abs=1e-9), (ours, x, y)
                        compared += 1
    assert compared > 1000
