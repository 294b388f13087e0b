"""Which of a project's uploads are still needed.

A preview holds a lease on its files. An upload that an edit took out of the project is marked as retired and kept,
because a browser tab's undo may bring it back at any time. Call these under the project's lock.
"""

from collections.abc import Iterable
from pathlib import Path

from docking.projects.disk import is_safe_name, older_than, saving
from docking.projects.project import UPLOADS, Project

LEASE_DAYS = 30
"""After its last use, for a preview whose tab was closed."""
_UNCLAIMED_S = 86_400
"""An upload is written a moment before the edit that refers to it."""
_LEASES, _RETIRED = "previews", "retired"


def lease(folder: Path, preview: str, digests: Iterable[str]) -> None:
    if is_safe_name(preview):
        _mark(folder / _LEASES, (f"{digest}.{preview}" for digest in filter(is_safe_name, digests)))


def retire(folder: Path, digests: Iterable[str]) -> None:
    _mark(folder / _RETIRED, digests)


def _mark(folder: Path, names: Iterable[str]) -> None:
    with saving():
        for name in names:
            folder.mkdir(exist_ok=True)
            (folder / name).touch()


def prune(folder: Path, project: Project, ended_preview: str = "") -> None:
    """Delete the files of this preview, and those left from earlier, unless something else needs them."""
    own = list((folder / _LEASES).glob(f"*.{ended_preview}")) if is_safe_name(ended_preview) else []
    for ended in (*own, *older_than(folder / _LEASES, "*", LEASE_DAYS * 86_400)):
        ended.unlink(missing_ok=True)
    needed = project.digests() | {mark.stem for name in (_LEASES, _RETIRED) for mark in (folder / name).glob("*")}
    spare = {mark.stem for mark in own} | {file.name for file in older_than(folder / UPLOADS, "[!.]*", _UNCLAIMED_S)}
    for digest in spare - needed:
        (folder / UPLOADS / digest).unlink(missing_ok=True)
