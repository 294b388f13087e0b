"""A project, and the versioned JSON file that holds it."""

import datetime
import time
from collections.abc import Container
from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field, ValidationError

from docking.errors import InputError
from docking.model.base import Coordinate, Record
from docking.model.log import Remembered, Upload
from docking.model.scenario import Scenario
from docking.model.throughput import MAX_THROUGHPUT_TESTS, ThroughputTest
from docking.projects.stored import damaged, unwrapped, wrapped

FORMAT = "docking-project"
_ANY_ACCURACY_M = 100_000
FILE_NAME = "project.json"
UPLOADS = "uploads"
MAX_NAME_LENGTH = 200

Digest = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Backdrop(Record):
    """A site plan image under the map."""

    digest: Digest
    x_m: Coordinate
    y_m: Coordinate
    """Of the centre."""
    width_m: float = Field(gt=0, le=1e6)
    height_m: float = Field(gt=0, le=1e6)
    angle_deg: float = 0.0
    """Anticlockwise."""
    opacity: float = Field(0.7, ge=0, le=1)


class Original(Upload):
    """A file as it came, which gave the project one of its parts. That part may have been edited since."""

    kind: str = Field(pattern="^[a-z_]{1,30}$")
    """What it was uploaded as, such as "layout"."""


class Project(Record):
    id: str
    name: str = Field(min_length=1, max_length=MAX_NAME_LENGTH)
    scenario: Scenario
    parent: str | None = None
    """The project that this one is a what-if of. It may have been deleted since."""
    backdrop: Backdrop | None = None
    throughput: tuple[ThroughputTest, ...] = Field((), max_length=MAX_THROUGHPUT_TESTS)
    """What was measured in the field, to check the plan against."""
    originals: tuple[Original, ...] = ()
    remembered: dict[str, Remembered] = Field(default_factory=dict)
    """By the fingerprint of a table's header."""
    has_journal: bool = False
    """Its inventories and its ships' calls are in the folder of days. Without, `scenario` holds them all."""
    fleet_come: tuple[tuple[datetime.date, bytes], ...] = Field((), exclude=True, repr=False)
    fleet_gone: tuple[tuple[datetime.date, str], ...] = Field((), exclude=True)
    """The fleet's records that an edit adds to the journal, and the digests of those that it takes out."""
    revision: int = 0
    """Counts the edits, and scripts' additions."""
    saved_at: float = 0.0
    """Seconds since 1970."""
    editor: str = Field("", max_length=200)
    """Who made the last edit."""
    editor_since: int = 0
    """The last revision by any other editor."""
    edited_at: int = 0
    """The last revision by `editor`."""

    def has_changed_for(self, editor: str, revision: int) -> bool:
        """Whether another editor has written since. A tab may send several edits before the first is answered."""
        return revision < (self.editor_since if editor == self.editor else self.edited_at)

    def after(self, saved: "Project", editor: str | None) -> "Project":
        """As the revision that follows `saved`. No editor is a script."""
        project = self.replace(revision=saved.revision + 1, saved_at=time.time())
        if editor is None:
            return project
        since = saved.editor_since if editor == saved.editor else saved.edited_at
        return project.replace(editor=editor, editor_since=since, edited_at=project.revision)

    def files(self) -> tuple[Upload, ...]:
        return (*self.scenario.logs, *self.originals)

    def digests(self) -> set[str]:
        """The uploads that the project refers to."""
        return self.needed_digests() | {original.digest for original in self.originals}

    def needed_digests(self) -> set[str]:
        """The uploads that it cannot do without."""
        return {upload.digest for upload in (*self.scenario.logs, self.backdrop) if upload is not None}

    def with_originals_among(self, digests: Container[str]) -> "Project":
        return self.replace(originals=tuple(original for original in self.originals if original.digest in digests))


def checked_name(name: str | None) -> str:
    name = " ".join((name or "").split())
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError(f"Give the project a name of 1 to {MAX_NAME_LENGTH} characters.")
    return name


def to_json(project: Project) -> bytes:
    return wrapped("project", project)


@lru_cache(maxsize=8)
def from_json(data: bytes, source: str) -> Project:
    """`source` names the file in messages. Every callback opens its project, hence the cache."""
    version, content = unwrapped("project", data, source)
    try:
        project = Project.model_validate(_from_version_2(content) if version <= 2 else content)
    except ValidationError as error:
        raise damaged(source, error) from error
    return _from_version_1(project) if version == 1 else project


def _from_version_2(content: Any) -> Any:
    """Its inventories stay where they are until it is saved. Its originals had a log's field, always empty."""
    if not isinstance(content, dict):
        return content
    for original in content["originals"] if isinstance(content.get("originals"), list) else ():
        if isinstance(original, dict):
            original.pop("inventory_date", None)
    return content | {"edited_at": content.get("revision", 0)}


def _from_version_1(project: Project) -> Project:
    """Every later field has a default. Only the limit on GPS accuracy would take rows from a stored survey."""
    if not project.scenario.logs:
        return project
    return project.replace(scenario=project.scenario.with_settings(accuracy_limit_m=_ANY_ACCURACY_M))
