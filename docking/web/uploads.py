"""Uploads between the browser and a project. Files are kept as they came; the browser holds only a draft."""

from collections.abc import Sequence
from functools import lru_cache, partial

from docking.errors import InputError
from docking.files.columns.vocabulary import Kind
from docking.files.decode.source import Source
from docking.files.decode.table import Table
from docking.files.inspection import Context, Reading
from docking.files.limits import MAX_BYTES
from docking.files.loading import context_of, log_of
from docking.files.preview import Preview, preview_of
from docking.files.readers.dispatch import open_parts, read_file
from docking.jobs.workspace import store
from docking.model.base import Record
from docking.model.log import Log, ReadOptions
from docking.model.scenario import Scenario
from docking.projects.store import Project

MOST_FILES = 100


class Draft(Record):
    """Files that wait for the user's word. They share their options."""

    project: str
    kind: Kind
    files: tuple[Log, ...]
    headers: tuple[str, ...] = ()

    @property
    def options(self) -> ReadOptions:
        return self.files[0].options

    def with_options(self, **changes: object) -> "Draft":
        options = self.options.replace(**changes)
        return self.replace(files=tuple(file.replace(options=options) for file in self.files))


def receive(project: Project, kind: Kind, sources: Sequence[Source]) -> Draft:
    """Keep the files. One that holds no table and no GeoJSON is refused here."""
    if len(sources) > MOST_FILES:
        raise InputError(f"That is {len(sources)} files, and the limit is {MOST_FILES}. Pack them into one zip.")
    # A browser hands over nothing of a file that is too large for it.
    if empty := [source.name for source in sources if not source.data]:
        raise InputError(f"{empty[0]} arrived empty. It is empty, or past the limit of {MAX_BYTES // 10**6} MB.")
    headers = _headers(sources)
    for source in sources:
        store().keep_upload(project.id, source.data)
    logs = (log_of(source, ReadOptions()) for source in sources)
    return Draft(
        project=project.id, kind=kind, files=tuple({log.digest: log for log in logs}.values()), headers=headers
    )


def reopen(project: Project, log: Log) -> Draft:
    source = Source(log.name, store().upload(project.id, log.digest))
    return Draft(project=project.id, kind="measurements", files=(log,), headers=_headers([source]))


def _headers(sources: Sequence[Source]) -> tuple[str, ...]:
    headers: list[str] = []
    for source in sources:
        parts = open_parts(source)
        problems = [part for part in parts if isinstance(part, InputError)]
        if len(problems) == len(parts):
            raise problems[0]
        headers += [header for part in parts if isinstance(part, Table) for header in part.headers]
    return tuple(dict.fromkeys(headers))


def preview(project: Project, draft: Draft, scenario: Scenario | None = None) -> Preview:
    """Of the draft in the project's scenario, or in another."""
    return preview_of(scenario or project.scenario, draft.kind, draft.files, partial(_read, project.id))


def read_log(project: Project, log: Log) -> Reading:
    return _read(project.id, log, "measurements", context_of(project.scenario))


def _read(project_id: str, file: Log, kind: Kind, context: Context) -> Reading:
    return _remembered(project_id, file.model_dump_json(), kind, context)


@lru_cache(maxsize=8)
def _remembered(project_id: str, file_json: str, kind: Kind, context: Context) -> Reading:
    """A page reads its logs at every redraw. A digest's content never changes, so this cannot go stale."""
    file = Log.model_validate_json(file_json)
    return read_file(Source(file.name, store().upload(project_id, file.digest)), kind, file.options, context)
