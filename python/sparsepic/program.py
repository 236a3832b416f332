"""Finds the sparsepic program and runs it."""
import os
import select
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from signal import SIGTERM

from .errors import InputError, ProgramNotFoundError, RunError

_SECONDS_BETWEEN_TURNS = 5
_BAD_INPUT = 2


def find_program() -> Path:
    """The program that SPARSEPIC_BINARY names, or that came with this package, or that is on the PATH."""
    if named := os.environ.get("SPARSEPIC_BINARY"):
        if found := shutil.which(named):
            return Path(found).absolute()
        raise ProgramNotFoundError(f"SPARSEPIC_BINARY is {named}, which is not a program.")
    home = Path(__file__).resolve().parents[1]
    own = [home.parent / "build"] if (home / "pyproject.toml").exists() else []
    own += [home.parents[2] / "bin"] if home.match("lib/python3/dist-packages") else []
    folders = [*own, *os.get_exec_path(), Path(sys.prefix, "bin"), os.path.expanduser("~/.local/bin")]
    if found := shutil.which("sparsepic", path=os.pathsep.join(map(str, folders))):
        return Path(found).absolute()
    raise ProgramNotFoundError(
        "This package runs the sparsepic program, which is not on the PATH. To get it, go to sparsepic's source, and "
        "run one of these:\n"
        "  ./dev package && sudo apt install ./build/sparsepic_*.deb\n"
        "  ./dev build && cmake --install build --prefix ~/.local\n"
        "If you have it already, set the environment variable SPARSEPIC_BINARY to its path.")


def _lines(pipe: int, meanwhile: Callable[[], None]) -> Iterator[str]:
    rest = b""
    while True:
        if not select.select([pipe], [], [], _SECONDS_BETWEEN_TURNS)[0]:
            meanwhile()
        elif piece := os.read(pipe, 1 << 16):
            *whole, rest = (rest + piece).split(b"\n")
            yield from (line.decode(errors="replace") for line in whole)
        else:
            yield from [rest.decode(errors="replace")] if rest else []
            return


@contextmanager
def _exiting_on_sigterm() -> Iterator[None]:
    """Python would otherwise die at once, and leave the program running."""
    is_free = threading.current_thread() is threading.main_thread() and signal.getsignal(SIGTERM) == signal.SIG_DFL
    if is_free:
        signal.signal(SIGTERM, lambda *_: sys.exit(128 + SIGTERM))
    try:
        yield
    finally:
        if is_free:
            signal.signal(SIGTERM, signal.SIG_DFL)


class Program:
    """Passes the program's messages on through sys.stderr, where a notebook shows them, and each warning once."""

    def __init__(self, launcher: Sequence[str] = ()) -> None:
        if isinstance(launcher, str):
            raise InputError(f"the launcher must be a list of words, such as {launcher.split()}")
        self._command = [*map(str, launcher), str(find_program())]
        self._warnings: set[str] = set()

    def call(self, arguments: Sequence[str], meanwhile: Callable[[], None] = lambda: None) -> None:
        """Calls `meanwhile` every few seconds, while the program is silent."""
        fault: list[str] = []
        with _exiting_on_sigterm(), subprocess.Popen([*self._command, *arguments], stdin=subprocess.DEVNULL,
                                                     stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            assert process.stdout is not None
            try:
                for line in _lines(process.stdout.fileno(), meanwhile):
                    if fault or line.startswith(("error: ", "Stopped at ")):
                        fault.append(line.removeprefix("error: "))
                    else:
                        self._show(line)
            except BaseException:  # as after Ctrl-C; the program then writes a checkpoint
                process.terminate()
                process.communicate()
                raise
        if process.returncode != 0:
            kind = InputError if process.returncode == _BAD_INPUT else RunError
            raise kind("\n".join(fault) or f"sparsepic ended with the status {process.returncode}")

    def _show(self, line: str) -> None:
        if line not in self._warnings:
            print(line, file=sys.stderr, flush=True)
        if line.startswith("warning: "):
            self._warnings.add(line)
