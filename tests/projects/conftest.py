import pytest

from docking.projects.store import Store
from tests.projects.cases import small_port


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def project(store):
    return store.create("Quay", small_port())
