"""What a file may include."""
import subprocess
import sys

import pytest
from driver import BINARY, ROOT, shell


def assert_verdict(root, source, text, reason):
    (root / source).parent.mkdir(parents=True)
    (root / source).write_text(text)
    done = subprocess.run([sys.executable, ROOT / "tests/check_includes.py", root], capture_output=True, text=True)
    assert done.returncode == bool(reason) and reason in done.stderr


@pytest.mark.parametrize("source, target, reason", [
    ("engine/io/a.cpp", "systems/push/b.hpp", "from systems to engine"),
    ("components/a.hpp", "engine/api/b.hpp", "from systems to engine"),
    ("engine/io/a.cpp", "engine/run/b.hpp", "engine/io comes before engine/run"),
    ("systems/push/a.cpp", "systems/load/b.hpp", "no phase includes another"),
    ("systems/push/a.cpp", "engine/world/b.hpp", "not for systems"),
    ("engine/loose.cpp", "components/b.hpp", "belongs in one of"),
    ("systems/shared/means/a.cpp", "systems/push/b.hpp", "no phase includes another"),
    ("systems/push/a.cpp", "systems/shared/splines/b.hpp", ""),
])
def test_an_include_against_the_grain_is_named(tmp_path, source, target, reason):
    assert_verdict(tmp_path, source, f'#include "{target}"\n', reason)


@pytest.mark.parametrize("text, reason", [
    ("#include <fmt/format.h>\nauto list = fmt::join(names, comma);", "must include <fmt/ranges.h>"),
    ("#include <fmt/core.h>", "include <fmt/format.h>"),
    ("#include <fmt/ranges.h>\nauto list = fmt::join(names, comma);", ""),
])
def test_an_include_that_only_an_old_fmt_accepts_is_named(tmp_path, text, reason):
    assert_verdict(tmp_path, "engine/io/a.cpp", text, reason)


def test_no_kernel_runs_code_at_start_up():
    """That code would be for the kernel's instruction set, which the processor may lack."""
    objects = list(BINARY.parent.glob("CMakeFiles/sparsepic_kernels_*/**/*.o"))
    assert objects and "_GLOBAL__sub_I" not in shell("nm", *objects)
