import pytest

from docking import environment
from docking.errors import InputError


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DOCKING_JOBS", "0", environment.job_limit),
        ("DOCKING_CACHE_MB", "2 GB", environment.cache_mb),
        ("DOCKING_BROKER_URL", "localhost:6379", environment.broker_url),
    ],
)
def test_a_bad_variable_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        read()
