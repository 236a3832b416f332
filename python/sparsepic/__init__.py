"""Runs the sparsepic program, and reads its results. `from sparsepic import picmi` takes PICMI scripts."""
from importlib import import_module
from types import ModuleType

from .errors import InputError, LiveAccess, ProgramNotFoundError, RunError, UnsupportedError
from .program import find_program
from .results import Results, open
from .running import run

__version__ = "0.1.0"
__all__ = ["InputError", "ProgramNotFoundError", "Results", "RunError", "UnsupportedError", "find_program", "open",
           "run"]


def __getattr__(name: str) -> LiveAccess | ModuleType:
    if name == "picmi":  # only on demand, since it needs picmistandard
        return import_module(".picmi", __name__)
    if name in ("callbacks", "fields", "libwarpx", "particle_containers", "warpx"):
        return LiveAccess(f"pywarpx.{name}")
    if name == "my_constants":
        raise UnsupportedError("pywarpx.my_constants", "table of constants in Python",
                               "Give each constant as a keyword, beside an expression that uses it.")
    raise AttributeError(f"module 'sparsepic' has no attribute {name!r}")
