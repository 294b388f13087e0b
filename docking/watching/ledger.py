"""What has been read from watched folders, and which days have been written. It lies in the project's folder.

It is written after the step that it notes. A kill in between has that step taken again, which changes nothing.
"""

from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from docking.ingest.decode.halves import Half
from docking.projects.disk import read_whole, write_whole
from docking.projects.stored import damaged, unwrapped, wrapped
from docking.watching.listing import Stamp

_FILE_NAME, _WHAT = "watched.json", "watched"


class Refusal(BaseModel):
    code: str
    text: str
    at: float
    """Seconds since 1970."""
    terminal: str | None = None
    """The file is tried again once the terminal's fingerprint is another. None for one that is held back."""


class Seen(BaseModel):
    """A file as it last lay there."""

    stamp: Stamp
    digest: str
    refusal: Refusal | None = None
    half: tuple[Half, float, float] | None = None
    """Of a file of levels alone or positions alone: which, and its first and last time."""
    drive: str | None = None
    """The digest of the project's log that it became."""


class Ledger(BaseModel):
    model_config = ConfigDict(extra="forbid")

    files: dict[str, Seen] = Field(default_factory=dict)
    """By `key_of`."""
    added: set[str] = Field(default_factory=set)
    """What tells apart each file that was ever added: its digest, and any date in its name."""
    written: dict[str, dict[str, str]] = Field(default_factory=dict)
    """For each folder of outputs, the fingerprint of each day as it was last written."""

    @classmethod
    def of(cls, project: Path) -> "Ledger":
        if not (file := project / _FILE_NAME).exists():
            return cls()
        try:
            return cls.model_validate(unwrapped(_WHAT, read_whole(file), str(file))[1])
        except ValidationError as error:
            raise damaged(str(file), error) from error

    def save(self, project: Path) -> None:
        write_whole(project / _FILE_NAME, wrapped(_WHAT, self))


def key_of(path: Path) -> str:
    """A path as text, even one whose bytes are none."""
    return str(path).encode(errors="backslashreplace").decode()
