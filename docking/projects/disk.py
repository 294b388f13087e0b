"""Writes that happen whole or not at all, locks between processes, and names that stay inside a folder."""

import errno
import logging
import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from docking.errors import InputError

_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,99}")
_LOCK_WAIT_S = 60
_ABANDONED_S = 3600

log = logging.getLogger(__name__)


class StorageError(InputError):
    """The data folder refused a write. What it held before is unchanged."""


def is_safe_name(name: object) -> bool:
    """Whether `name`, which may come from a browser, is one plain part of a path."""
    return isinstance(name, str) and _NAME.fullmatch(name) is not None


@contextmanager
def saving() -> Iterator[None]:
    """Turn the system's refusal to write into a message for the user."""
    try:
        yield
    except OSError as error:
        log.exception("Could not write to the data folder")
        raise StorageError(f"Nothing was saved: {_cause_and_remedy(error)} The last saved state is kept.") from error


def _cause_and_remedy(error: OSError) -> str:
    if isinstance(error, Timeout):
        return "another process is holding the data folder's lock. Try again."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk that holds the data folder is full. Free some space and try again."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "the data folder is read-only. Make it writable, or choose another with --data-dir."
    return f"the data folder could not be written ({error.strerror}). Check the disk and try again."


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Exclude other threads and processes. The system frees the lock of a process that is killed."""
    lock = FileLock(path, timeout=_LOCK_WAIT_S)
    with saving():
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(poll_interval=0.005)
    try:
        yield
    finally:
        lock.release()


def read_whole(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check that the file is there.") from error


def temporary_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(8)}.tmp")


def write_whole(path: Path, *parts: bytes | memoryview, durable: bool = True) -> None:
    """Readers see the old file or the new one. A durable write also survives a power cut once this returns."""
    temporary = temporary_beside(path)
    with saving():
        _make_folder(path.parent, durable)
        try:
            with temporary.open("xb") as file:
                file.writelines(parts)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            move(temporary, path, durable=durable)
        finally:
            temporary.unlink(missing_ok=True)


def move(source: Path, target: Path, *, durable: bool = True) -> None:
    """Rename in one step, replacing a file at `target`."""
    if sys.platform == "win32":
        # Windows refuses while a reader has the target open.
        for _ in range(100):
            with suppress(PermissionError):
                source.replace(target)
                return
            time.sleep(0.02)
    source.replace(target)
    if durable:
        _sync(target.parent)


def _make_folder(folder: Path, durable: bool) -> None:
    """A new folder is lost in a power cut, with all that it holds, unless its parent is synced too."""
    if not folder.is_dir():
        _make_folder(folder.parent, durable)
        folder.mkdir(exist_ok=True)
        if durable:
            _sync(folder.parent)


def _sync(folder: Path) -> None:
    if sys.platform != "win32":  # which cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def older_than(folder: Path, pattern: str, age_s: float) -> Iterator[Path]:
    for path in folder.glob(pattern):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > age_s:
                yield path


def abandoned(folder: Path) -> Iterator[Path]:
    """The temporary files and folders under `folder` that killed writers left."""
    return older_than(folder, "**/.*.tmp", _ABANDONED_S)
