import pytest
from driver import Driver


@pytest.fixture
def sparsepic(tmp_path):
    return Driver(tmp_path)
