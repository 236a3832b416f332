"""Sorts the keywords of a PICMI object into those that we translate, ignore and refuse."""
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any, ClassVar

import numpy as np

from ..errors import UnsupportedError, needed_module

# Earlier versions lack classes that we extend, and 0.35 does not work either. pyproject.toml has the same pin.
standard: Any = needed_module("picmistandard", "picmistandard", "sparsepic.picmi", release="0.34")


def is_off(value: Any) -> bool:
    if isinstance(value, list | tuple | np.ndarray):
        return all(map(is_off, value))
    return not value


class Keywords:
    # Names come without "warpx_". Like WarpX, we keep each as an attribute, which a script may also set itself.
    translated: ClassVar[tuple[str, ...]] = ()
    renamed: ClassVar[Mapping[str, str]] = {}  # translated too, under another attribute
    tuning: ClassVar[tuple[str, ...]] = ()  # patterns, which may match the standard's arguments too
    lacking: ClassVar[Mapping[str, str]] = {}  # by pattern, what sparsepic has none of
    own: ClassVar[tuple[str, ...]] = ()  # these come without "sparsepic_", and their attributes have it

    @property
    def ignored(self) -> dict[str, str]:
        """By attribute, the name that the script used."""
        return self.__dict__.setdefault("_ignored", {})  # type: ignore[no-any-return]

    def handle_init(self, keywords: dict[str, Any]) -> None:
        """The standard's constructors end by calling this."""
        for name in [*self.translated, *self.renamed.values(), *(f"sparsepic_{name}" for name in self.own)]:
            self.__dict__.setdefault(name, None)
        for keyword, value in keywords.items():
            code, _, name = keyword.partition("_")
            if code == "sparsepic" and name in self.own:
                setattr(self, keyword, value)
            elif code == "warpx":
                self._take(self.renamed.get(name, name), value, keyword)
            elif code in standard.base.supported_codes:
                self.ignored[keyword] = keyword
            else:
                own = ", ".join(f"sparsepic_{name}" for name in self.own)
                hint = f"; it has {own}" if code == "sparsepic" and own else ""
                raise TypeError(f"{type(self).__name__} has no keyword {keyword!r}{hint}")

    def _take(self, name: str, value: Any, keyword: str) -> None:
        if not (self._sort(name, value, keyword) or name in self.translated or name in self.renamed.values()):
            raise UnsupportedError(f"{type(self).__name__}({keyword}=...)", "translation for this keyword")
        self.__dict__[name] = value

    def _sort(self, name: str, value: Any, shown: str) -> bool:
        """Refuses or notes a value. Returns whether its name is one that we refuse or ignore."""
        if lack := next((lack for pattern, lack in self.lacking.items() if fnmatchcase(name, pattern)), None):
            if not is_off(value):
                raise UnsupportedError(f"{type(self).__name__}({shown}=...)", lack)
            return True
        is_tuning = any(fnmatchcase(name, pattern) for pattern in self.tuning)
        if is_tuning and value is not None:
            self.ignored[name] = shown
        return is_tuning

    def __setattr__(self, name: str, value: Any) -> None:
        self._sort(name, value, name)
        super().__setattr__(name, value)
