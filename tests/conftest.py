"""Fixtures shared by the end-to-end tests and the tests of released behaviour."""
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "end_to_end"))
from driver import BINARY, Driver, shell  # noqa: E402
from python_package import import_picmi  # noqa: E402


@pytest.fixture
def sparsepic(tmp_path):
    return Driver(tmp_path)


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    shell("cmake", "--install", BINARY.parent, "--prefix", folder / "first place")
    return (folder / "first place").rename(folder / "moved")


@pytest.fixture
def installed(prefix, tmp_path):
    return Driver(tmp_path, prefix / "bin" / "sparsepic")


@pytest.fixture
def picmi(tmp_path, monkeypatch):
    """sparsepic.picmi, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    return import_picmi()
