"""Fixtures shared by the end-to-end tests and the tests of released behaviour."""
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "end_to_end"))
from driver import BINARY, Driver, shell  # noqa: E402
from python_package import import_picmi  # noqa: E402

# Every other fixture that outlives a test is costly: it builds plug-ins, or makes a long run.
CHEAP_FIXTURES = {"prefix", "tmp_path_factory"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Sends the tests that share a costly fixture to one worker, so that it is made once."""
    if not config.pluginmanager.hasplugin("xdist"):
        return
    for item in items:
        costly = [name for name, definitions in item._fixtureinfo.name2fixturedefs.items()
                  if definitions[-1].scope != "function" and name not in CHEAP_FIXTURES]
        if costly:
            item.add_marker(pytest.mark.xdist_group(min(costly)))


@pytest.hookimpl(tryfirst=True)
def pytest_warning_recorded(warning_message):
    """A worker sends its warnings by class to the main process, which cannot import sparsepic.picmi."""
    if warning_message.category.__module__.startswith("sparsepic"):
        warning_message.message = UserWarning(f"{warning_message.category.__name__}: {warning_message.message}")
        warning_message.category = UserWarning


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
