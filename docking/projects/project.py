"""A project, and the versioned JSON file that holds it."""

import json
from collections.abc import Container
from functools import lru_cache
from typing import Annotated

from pydantic import Field, ValidationError

from docking.errors import InputError
from docking.model.base import Coordinate, Record
from docking.model.log import Log
from docking.model.scenario import Scenario
from docking.model.throughput import MAX_THROUGHPUT_TESTS, ThroughputTest

FORMAT = "docking-project"
FORMAT_VERSION = 2
"""A file of an earlier version is migrated as it is read, and saved as this one."""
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


class Original(Log):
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
    revision: int = 0
    """Counts the edits."""
    saved_at: float = 0.0
    """Seconds since 1970."""
    editor: str = Field("", max_length=200)
    """Who made the last edit."""
    editor_since: int = 0
    """The revision that `editor` took over: every later one is theirs."""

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
    """Defaults are written too, so that a project keeps its meaning when a later version changes one."""
    return f'{{"format":"{FORMAT}","version":{FORMAT_VERSION},"project":{project.model_dump_json()}}}\n'.encode()


@lru_cache(maxsize=32)
def from_json(data: bytes, source: str) -> Project:
    """`source` names the file in messages. Every callback opens its project, hence the cache."""
    remedy = "Put back a copy of the file, or open a download of the project."
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged, or is no Docking project. {remedy}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT or type(document.get("version")) is not int:
        raise InputError(f"{source} is no Docking project. Choose a file that Docking saved.")
    if document["version"] > FORMAT_VERSION:
        raise InputError(
            f"{source} was saved by a newer Docking, in format version {document['version']}; this one reads up to "
            f"version {FORMAT_VERSION}. Upgrade Docking to open it. The file was not changed."
        )
    try:
        project = Project.model_validate(document.get("project"))
    except ValidationError as error:
        raise InputError(f"{source} is damaged at {first_problem(error)}. {remedy}") from error
    return _from_version_1(project) if document["version"] == 1 else project


def _from_version_1(project: Project) -> Project:
    """Every later field has a default. Only the limit on GPS accuracy would take rows from a stored survey."""
    if not project.scenario.logs:
        return project
    return project.replace(scenario=project.scenario.with_settings(accuracy_limit_m=_ANY_ACCURACY_M))


def first_problem(error: ValidationError) -> str:
    """The place, and what is wrong there."""
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc']))[:200] or 'the project'}: {first['msg']}"
