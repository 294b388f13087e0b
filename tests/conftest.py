import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Test processes run side by side, so BLAS threads would only fight each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

# A busy machine must not fail a property test, and every run must try the same examples.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
# Hypothesis also draws from the constants in whichever of our modules the worker happens to have imported by then.
providers.is_local_module_file = lambda path: False

MARKS_OF_FIXTURES = {
    "browser": ("browser", "slow"),
    "dashboard": ("slow",),
    "cluster": ("redis", "slow"),
    "field_data": ("field", "slow"),
}


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since the tests of servers and browsers spend much of their time waiting."""
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by their fixtures. Slow files go first, so that the quick ones even out the workers."""
    for item in items:
        for fixture in MARKS_OF_FIXTURES.keys() & item.fixturenames:
            for mark in MARKS_OF_FIXTURES[fixture]:
                item.add_marker(mark)
        # One worker takes all that use the browser: each open dashboard costs a fifth of a core, and seconds to load.
        item.add_marker(pytest.mark.xdist_group("browser" if item.path.parent.name == "browser" else item.location[0]))
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path.parent.name not in ("browser", "jobs", "web"), item.path not in slow))


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    """No test touches the user's projects, broker or password."""
    monkeypatch.setenv("DOCKING_DATA_DIR", str(tmp_path_factory.mktemp("data")))
    monkeypatch.delenv("DOCKING_BROKER_URL", raising=False)
    monkeypatch.delenv("DOCKING_PASSWORD", raising=False)


@pytest.fixture
def services(tmp_path):
    from tests.web.services import Services  # only now, since BLAS reads the variables above as it loads

    with Services(tmp_path) as services:
        yield services


@pytest.fixture(scope="session")
def field_data():
    folder = os.environ.get("DOCKING_FIELD_DATA")
    if not folder:
        pytest.skip("DOCKING_FIELD_DATA names no folder of real field data")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write
