import pytest
from cases import HERE
from driver import shell


@pytest.fixture(scope="session")
def frozen_plugins(prefix, tmp_path_factory):
    """The flags that load each plug-in, built against the installed tree."""
    build = tmp_path_factory.mktemp("frozen-plugins")
    shell("cmake", "-S", HERE / "plugins", "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", build, "--parallel", 2)
    return {path.stem[3:]: ["--plugin", path] for path in build.glob("lib*.so")}
