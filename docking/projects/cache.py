"""Results on disk, named by a hash of their inputs. Projects share them, and any of them can be computed again."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from docking.pipeline.calls import METHOD_REVISION
from docking.pipeline.results import MemoryResults
from docking.projects import codec
from docking.projects.disk import StorageError, is_safe_name, write_whole

DEFAULT_BUDGET_MB = 2000
_SUFFIX = ".result"

log = logging.getLogger(__name__)


class DiskResults:
    """One pipeline's view of the cache. Saving prunes the least recently used results down to the budget."""

    def __init__(self, folder: Path, budget_mb: float = DEFAULT_BUDGET_MB) -> None:
        self.folder = folder
        self.budget_mb = budget_mb
        self._in_use: set[Path] = set()
        self.traces = DiskTraces(folder)

    def has(self, key: str) -> bool:
        """Whether `load` would succeed. A file is checked through once per process, and again when it changes."""
        path = self._use(key)
        with _as_missing_if_unreadable(path):
            stat = path.stat()
            _check(path, stat.st_ino, stat.st_size, stat.st_mtime_ns)
            return True
        return False

    def load(self, key: str) -> object | None:
        return _load(self._use(key))

    def save(self, key: str, value: object) -> None:
        path, parts = self._use(key), codec.encode(value)
        self._prune(room_bytes=sum(len(part) for part in parts))
        # No sync: the checksum finds what a power cut has damaged.
        write_whole(path, *parts, durable=False)

    def _use(self, key: str) -> Path:
        if not is_safe_name(key):
            raise ValueError(f"{key!r} cannot name a result.")
        path = self.folder / (key + _SUFFIX)
        self._in_use.add(path)
        return path

    def _prune(self, room_bytes: int) -> None:
        """This pipeline's own results stay, or one that is larger than the budget could never be finished."""
        stats = {}
        for path in self.folder.glob("*" + _SUFFIX):
            with suppress(OSError):
                stats[path] = path.stat()
        excess = sum(stat.st_size for stat in stats.values()) + room_bytes - self.budget_mb * 1e6
        for path in sorted(stats.keys() - self._in_use, key=lambda path: stats[path].st_atime_ns):
            if excess <= 0:
                break
            with suppress(OSError):
                path.unlink()
            excess -= stats[path].st_size


class DiskTraces:
    """Traces among the results, and within their budget: the step that made them prunes when it saves its own."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def has(self, key: str) -> bool:
        with suppress(OSError):
            return self._path(key).exists()
        return False

    def load(self, key: str) -> object | None:
        return _load(self._path(key))

    def save(self, key: str, value: object) -> None:
        with suppress(StorageError):  # it only saves time
            write_whole(self._path(key), *codec.encode(value), durable=False)

    def _path(self, key: str) -> Path:
        return self._folder / f"trace-{METHOD_REVISION}-{key}{_SUFFIX}"


class OptionalDiskResults(MemoryResults):
    """For a command, which needs no data folder: results are held in memory, and kept on disk where that works."""

    def __init__(self, folder: Path, budget_mb: float = DEFAULT_BUDGET_MB) -> None:
        super().__init__()
        self._disk = DiskResults(folder, budget_mb)
        self._is_writable = _can_write(folder)
        self.traces = self._disk.traces

    def has(self, key: str) -> bool:
        return super().has(key) or self._disk.has(key)

    def load(self, key: str) -> object | None:
        if not super().has(key) and (value := self._disk.load(key)) is not None:
            super().save(key, value)
        return super().load(key)

    def save(self, key: str, value: object) -> None:
        super().save(key, value)
        if self._is_writable:
            try:
                self._disk.save(key, value)
            except StorageError:
                self._is_writable = False


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK | os.X_OK)
    return False


@contextmanager
def _as_missing_if_unreadable(path: Path) -> Iterator[None]:
    """A damaged file is removed, so that every process agrees that the result is stale."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, codec.Unreadable) as error:
        log.warning("The result %s will be computed again: %s", path.name, error)
        with suppress(OSError):
            path.unlink()


def _load(path: Path) -> object | None:
    with _as_missing_if_unreadable(path):
        value = _read(path)
        with suppress(OSError):  # many disks are mounted not to record reads
            os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
        return value
    return None


def _read(path: Path) -> object:
    with path.open("rb") as file:
        data = bytearray(os.fstat(file.fileno()).st_size)
        file.readinto(data)
    return codec.decode(data)


@lru_cache(maxsize=4096)
def _check(path: Path, *identity: int) -> None:
    _read(path)
