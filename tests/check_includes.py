"""Checks that includes run one way, so that a file's place tells what it may touch, and that they suit every fmt."""
import re
import sys
from pathlib import Path

# Each may include those before it.
ENGINE_FOLDERS = ["text", "api", "platform", "io", "mesh", "scene", "world", "schedule", "report", "run", "commands"]
# What systems may use of the engine.
ENGINE_FOR_SYSTEMS = {"text", "api", "platform", "io", "mesh", "report"}


def fault(source: tuple[str, ...], target: tuple[str, ...]) -> str:
    """Why `source` may not include `target`; empty if it may."""
    if target[0] == "components" or source[:2] == target[:2]:
        return ""
    if source[0] == "components" or (source[0], target[0]) == ("engine", "systems"):
        return "includes run from systems to engine to components"
    if source[0] == "engine":
        if "plugin.hpp" in (source[1], target[1]):
            return "" if {source[1], target[1]} & {"api", "mesh", "commands"} else "plugin.hpp holds the API alone"
        later = ENGINE_FOLDERS.index(target[1]) > ENGINE_FOLDERS.index(source[1])
        return f"engine/{source[1]} comes before engine/{target[1]}" if later else ""
    if target[0] == "engine":
        return "" if target[1] in ENGINE_FOR_SYSTEMS else f"engine/{target[1]} is not for systems"
    return "" if target[1] in ("shared", "step.hpp") else "no phase includes another"


def faults(root: Path) -> list[str]:
    found = []
    for path in sorted(path for top in ["components", "engine", "systems"] for path in (root / top).rglob("*.?pp")):
        source = path.relative_to(root)
        if source.parts[0] == "engine" and source.parts[1] not in [*ENGINE_FOLDERS, "plugin.hpp"]:
            return [f"{source}: belongs in one of the engine's folders: {', '.join(ENGINE_FOLDERS)}"]
        if source.parts[0] == "components" and path.suffix == ".cpp":
            found.append(f"{source}: components/ holds data alone")
        for target in re.findall(r'^#include "(\w+/.*)"', path.read_text(), re.M):
            if reason := fault(source.parts, Path(target).parts):
                found.append(f"{source}: includes {target}, but {reason}")
    return found


def fmt_faults(root: Path) -> list[str]:
    """What Debian 12's fmt accepts, and newer ones do not."""
    found = []
    for path in sorted(path for top in ["engine", "systems", "tests"] for path in (root / top).rglob("*.?pp")):
        source, text = path.relative_to(root), path.read_text()
        if "fmt::join" in text and "#include <fmt/ranges.h>" not in text:
            found.append(f"{source}: uses fmt::join, so it must include <fmt/ranges.h>")
        if "#include <fmt/core.h>" in text:
            found.append(f"{source}: include <fmt/format.h>, since <fmt/core.h> may lack fmt::format")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1])) + fmt_faults(Path(sys.argv[1]))) or None)
