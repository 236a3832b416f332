"""What can go wrong."""
import importlib
from types import ModuleType
from typing import NoReturn


class InputError(ValueError):
    """The script or the scene is at fault, and no step was taken."""


class UnsupportedError(InputError, NotImplementedError):
    """The script asks for something that sparsepic lacks."""

    def __init__(self, name: str, lack: str = "", advice: str = "") -> None:
        super().__init__(f"{name} is not supported: sparsepic has no {lack}. {advice}".strip() if lack else name)


class RunError(RuntimeError):
    """The run failed, or was stopped."""


class ProgramNotFoundError(FileNotFoundError):
    """The sparsepic program is not installed."""


class LiveAccess:
    """Stands for one of WarpX's ways into a running simulation. A script may import or keep it, but not use it."""

    def __init__(self, name: str) -> None:
        self.__dict__["_name"] = name

    def __setattr__(self, attribute: str, value: object) -> NoReturn:
        raise UnsupportedError(f"Setting {self._name}.{attribute}", "way to take WarpX's own inputs",
                               "Use the keywords of the PICMI classes.")

    def __getattr__(self, attribute: str) -> NoReturn:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        raise UnsupportedError(f"{self._name}.{attribute}", "access to a running simulation from Python",
                               "Use diagnostics to read it, and a plug-in to change it.")


def needed_module(module: str, package: str, purpose: str, debian: str = "", release: str = "") -> ModuleType:
    """Imports what only a part of this package needs, or says how to get it.

    `release`, such as "0.34", is the only series of versions that will do.
    """
    wanted = f"{package}=={release}.0" if release else package
    advice = f"Install it with `pip install {wanted}` or `conda install -c conda-forge {wanted.lower()}`."
    try:
        found = importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        from_debian = (f"On Debian, use `apt install {debian}`." if debian else
                       "Debian does not package it, so run pip in an environment that sees Debian's packages: "
                       "`python3 -m venv --system-site-packages ~/venv && . ~/venv/bin/activate`.")
        raise ModuleNotFoundError(f"{purpose} needs {package}. {advice} {from_debian}", name=module) from None
    version = str(getattr(found, "__version__", "a version with no number"))
    if release and not f"{version}.".startswith(f"{release}."):
        raise ImportError(f"{purpose} needs {package} {release}, and does not work with {version}, which is at "
                          f"{found.__file__}. {advice}", name=module)
    return found
