import pytest

from docking.errors import InputError
from docking.jobs.managers import _open_cache


def test_a_damaged_cache_is_replaced(tmp_path):
    (tmp_path / "cache.db").write_bytes(b"no database" * 100)
    with _open_cache(tmp_path) as cache:
        cache["key"] = 1
        assert cache["key"] == 1


def test_a_data_folder_that_cannot_be_written_gives_a_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--data-dir"):
        _open_cache(tmp_path / "file" / "cache")
