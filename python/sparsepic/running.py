"""Runs a scene."""
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .program import Program
from .results import Results
from .scene_text import scene_text, value_text

PathLike = str | os.PathLike[str]


def run_arguments(scene: PathLike, out: PathLike, *, threads: int | str | None, plugins: PathLike | Sequence[PathLike],
                  **switches: bool) -> list[str]:
    if isinstance(plugins, str | os.PathLike):
        plugins = [plugins]
    return ["run", os.path.join(".", scene) if os.fspath(scene).startswith("-") else os.fspath(scene),
            f"--out={os.fspath(out)}", *([] if threads is None else [f"--threads={threads}"]),
            *(f"--plugin={os.fspath(plugin)}" for plugin in plugins),
            *(f"--{name}" for name, is_on in switches.items() if is_on)]


def _with_absolute_files(value: Any, key: object = None) -> Any:
    if isinstance(value, Mapping):
        return {name: item if name == "constants" else _with_absolute_files(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_absolute_files(item) for item in value]
    return Path(value).absolute() if key == "file" and isinstance(value, str | os.PathLike) else value


def run(scene: PathLike | Mapping[str, Any], out: PathLike | None = None, *, changes: Mapping[str, Any] | None = None,
        overwrite: bool = False, resume: bool = False, quiet: bool = False, threads: int | None = None,
        max_time: str | None = None, plugins: Sequence[PathLike] = (), launcher: Sequence[str] = ()) -> Results:
    """Runs a scene file, or a dict with the same keys, and returns its results.

    The options are those of `sparsepic run`. `changes` is like `--set`, as in {"mesh.level": 7}, and `launcher` is
    like ["mpirun", "-n", "4"]. The paths in a dict start at the working folder. Raises an InputError for a bad scene,
    and a RunError if the run fails or is stopped.
    """
    program = Program(launcher)
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(scene, Mapping):
            file = Path(scratch, "scene.toml")
            file.write_text(scene_text(_with_absolute_files(scene)), encoding="utf-8")
            changes = {key: _with_absolute_files(value, key.rpartition(".")[2])
                       if key.partition(".")[0] != "constants" else value for key, value in (changes or {}).items()}
        else:
            file = Path(scene)
        folder = Path("out", file.stem) if out is None else out
        program.call([
            *run_arguments(file, folder, threads=threads, plugins=plugins, overwrite=overwrite, resume=resume,
                           quiet=quiet),
            *([] if max_time is None else [f"--max-time={max_time}"]),
            *(f"--set={key}={value_text(value)}" for key, value in (changes or {}).items()),
        ])
    return Results(folder)
