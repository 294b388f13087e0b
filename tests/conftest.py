import os
from pathlib import Path

import pytest

# Test processes run side by side, so BLAS threads would only fight each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    """No test touches the user's projects, broker or password."""
    monkeypatch.setenv("DOCKING_DATA_DIR", str(tmp_path_factory.mktemp("data")))
    monkeypatch.delenv("DOCKING_BROKER_URL", raising=False)
    monkeypatch.delenv("DOCKING_PASSWORD", raising=False)


@pytest.fixture(scope="session")
def field_data():
    folder = os.environ.get("DOCKING_FIELD_DATA")
    if not folder:
        pytest.skip("DOCKING_FIELD_DATA names no folder of real field data")
    return Path(folder)
