"""Runs WarpX, yt and the openPMD tools from the conda-forge environment that ./dev makes."""
import json
import os
import subprocess
import textwrap
from pathlib import Path

import pytest
from driver import ROOT

ENVIRONMENT = Path(os.environ.get("SPARSEPIC_CONDA_ENV") or ROOT / "build-conda").absolute()


def need(found, what):
    if not found:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"needs {what} in {ENVIRONMENT}; ./dev test installs it if micromamba is on the path")


def run_tool(name, *arguments, folder):
    program = ENVIRONMENT / "bin" / name
    need(program.exists(), name)
    result = subprocess.run([program, *map(str, arguments)], cwd=folder, capture_output=True, encoding="utf-8",
                            env={**os.environ, "OMP_NUM_THREADS": "1", "MPLBACKEND": "agg"}, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def run_python(package, script, folder):
    """Returns the script's `found`, and all that it printed."""
    need(any(ENVIRONMENT.glob(f"conda-meta/{package}-[0-9]*.json")), package)
    whole = ("import json\nimport numpy as np\nfound = {}\n" + textwrap.dedent(script) +
             "\nwith open('found.json', 'w') as file: json.dump(found, file, default=lambda array: array.tolist())")
    result = run_tool("python", "-I", "-c", whole, folder=folder)
    return json.loads((folder / "found.json").read_text()), result.stdout + result.stderr
