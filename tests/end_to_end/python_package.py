"""Imports the Python package from the source, with the built program."""
import importlib.util
import os
import sys

from driver import BINARY, ROOT
from field_tools import ENVIRONMENT, need

os.environ["SPARSEPIC_BINARY"] = str(BINARY)
sys.path.insert(0, str(ROOT / "python"))
package = importlib.import_module("sparsepic")


def import_picmi():
    """Debian lacks picmistandard. It is pure Python, so conda-forge's serves."""
    if "picmistandard" not in sys.modules:
        found = next(ENVIRONMENT.glob("lib/python3*/site-packages/picmistandard/__init__.py"), None)
        need(found, "picmistandard")
        spec = importlib.util.spec_from_file_location("picmistandard", found)
        sys.modules["picmistandard"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["picmistandard"])
    return importlib.import_module("sparsepic.picmi")
