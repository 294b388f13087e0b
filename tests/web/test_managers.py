import pytest

from docking import environment
from docking.errors import InputError
from docking.jobs.managers import _open_cache


def test_a_damaged_cache_is_replaced(tmp_path):
    (tmp_path / "cache.db").write_bytes(b"no database" * 100)
    with _open_cache(tmp_path) as cache:
        assert cache.set("key", 1)


def test_a_data_folder_that_cannot_be_written_gives_a_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--data-dir"):
        _open_cache(tmp_path / "file" / "cache")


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
