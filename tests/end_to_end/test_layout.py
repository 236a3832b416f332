"""What a file may include."""
import subprocess
import sys

import pytest
from driver import BINARY, ROOT, shell


@pytest.mark.parametrize("source, target, reason", [
    ("engine/io/a.cpp", "systems/push/b.hpp", "from systems to engine"),
    ("components/a.hpp", "engine/api/b.hpp", "from systems to engine"),
    ("engine/io/a.cpp", "engine/run/b.hpp", "engine/io comes before engine/run"),
    ("systems/push/a.cpp", "systems/load/b.hpp", "no phase includes another"),
    ("systems/push/a.cpp", "engine/world/b.hpp", "not for systems"),
    ("engine/loose.cpp", "components/b.hpp", "belongs in one of"),
    ("systems/push/a.cpp", "systems/numerics/b.hpp", ""),
])
def test_an_include_against_the_grain_is_named(tmp_path, source, target, reason):
    (tmp_path / source).parent.mkdir(parents=True)
    (tmp_path / source).write_text(f'#include "{target}"\n')
    done = subprocess.run([sys.executable, ROOT / "tests/check_includes.py", tmp_path], capture_output=True, text=True)
    assert done.returncode == bool(reason) and reason in done.stderr


def test_no_kernel_runs_code_at_start_up():
    """That code would be for the kernel's instruction set, which the processor may lack."""
    objects = list(BINARY.parent.glob("CMakeFiles/sparsepic_kernels_*/**/*.o"))
    assert objects and "_GLOBAL__sub_I" not in shell("nm", *objects)
