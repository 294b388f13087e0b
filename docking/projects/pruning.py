"""Which of a project's uploads are still needed.

An upload that an edit took out of the project is marked as retired and kept, because an undo may bring it back at
any time. Call these under the project's lock.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

from docking.projects.disk import older_than, saving
from docking.projects.project import UPLOADS, Project

_UNCLAIMED_S = 86_400
"""An upload is written a moment before the edit that refers to it."""
_RETIRED, _PREVIEWS = "retired", "previews"


def retire(folder: Path, digests: Iterable[str]) -> None:
    with saving():
        for digest in digests:
            (folder / _RETIRED).mkdir(exist_ok=True)
            (folder / _RETIRED / digest).touch()


def prune(folder: Path, project: Project) -> None:
    """Also what format 2 kept for an open preview, which may be an inventory with its container numbers."""
    needed = project.digests() | {mark.name for mark in (folder / _RETIRED).glob("*")}
    previewed = {mark.stem for mark in (folder / _PREVIEWS).glob("*")}
    for digest in (previewed | {file.name for file in older_than(folder / UPLOADS, "[!.]*", _UNCLAIMED_S)}) - needed:
        (folder / UPLOADS / digest).unlink(missing_ok=True)
    shutil.rmtree(folder / _PREVIEWS, ignore_errors=True)
