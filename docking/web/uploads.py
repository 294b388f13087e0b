"""Uploads between the browser and a project. Files are kept as they came; the browser holds only a draft."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from docking.errors import InputError
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.decode.msi import is_pattern
from docking.ingest.decode.parts import Part, layers_among, open_parts, patterns_among
from docking.ingest.decode.source import Source, unpack, with_sidecars
from docking.ingest.decode.table import Table
from docking.ingest.inspection import Context, Reading
from docking.ingest.limits import MAX_BYTES, MAX_FILES
from docking.ingest.loading import context_of, log_of
from docking.ingest.preview import Preview, preview_of
from docking.ingest.readers.dispatch import read_parts
from docking.ingest.readers.layers import content_of
from docking.jobs.workspace import store
from docking.model.base import Record
from docking.model.log import Log, ReadOptions
from docking.model.scenario import Scenario
from docking.projects.project import Original
from docking.projects.store import Project

_parsed: dict[tuple[str, str], list[Part]] = {}  # The latest upload by name and digest, until its preview takes it.


class Draft(Record):
    """Files that wait for the user's word. They share their options."""

    id: str
    project: str
    kind: Kind
    files: tuple[Log, ...]
    headers: tuple[str, ...] = ()
    layers: tuple[tuple[str, str], ...] = ()
    """Where a file has several: each one's name, and what it holds."""
    has_table: bool = True
    has_drawing: bool = False
    patterns: tuple[str, ...] = ()
    """The digests of the files that hold only antenna patterns, which a table of sites among the others may name."""

    @property
    def options(self) -> ReadOptions:
        return self.files[0].options

    def with_options(self, **changes: object) -> "Draft":
        options = self.options.replace(**changes)
        return self.replace(files=tuple(file.replace(options=options) for file in self.files))


def receive(project: Project, kind: Kind, sources: Sequence[Source]) -> Draft:
    """Keep the files. One that holds no table and no features is refused here."""
    if len(sources) > MAX_FILES:
        raise InputError(f"That is {len(sources)} files, and the limit is {MAX_FILES}. Pack them into one zip.")
    # A browser hands over nothing of a file that is too large for it.
    if empty := [source.name for source in sources if not source.data]:
        raise InputError(f"{empty[0]} arrived empty. It is empty, or past the limit of {MAX_BYTES // 10**6} MB.")
    sources = with_sidecars(sources)
    draft = _draft(project, kind, [(log_of(source, ReadOptions()), source) for source in sources])
    for source in sources:
        store().keep_upload(project.id, source.data, draft.id)
    return draft


def hold(draft: Draft) -> None:
    """Before each use of a draft, so that its files are not pruned meanwhile."""
    store().hold_preview(draft.project, draft.id, [file.digest for file in draft.files])


def with_upload(project: Project, draft: Draft, scenario: Scenario) -> Project:
    """`scenario` is the draft's preview. Logs are part of it, and other files are kept beside it.

    An inventory's file is not, since it lists container numbers.
    """
    if draft.kind in ("measurements", "inventory"):
        return project.replace(scenario=scenario)
    others = (original for original in project.originals if original.kind != draft.kind)
    new = (Original(kind=draft.kind, **dict(file)) for file in draft.files)
    return project.replace(scenario=scenario, originals=(*others, *new))


def reopen(project: Project, log: Log) -> Draft:
    return _draft(project, "measurements", [(log, Source(log.name, store().upload(project.id, log.digest)))])


def _draft(project: Project, kind: Kind, files: Sequence[tuple[Log, Source]]) -> Draft:
    _parsed.clear()
    headers, layers, has_table, has_drawing = list[str](), dict[str, str](), False, False
    patterns: list[str] = []
    for log, source in files:
        parts = _parsed[log.name, log.digest] = open_parts(source)
        if kind == "sites" and len(patterns) < len(files) - 1 and _are_patterns(parts):
            patterns.append(log.digest)
        elif isinstance(parts[0], InputError) and all(isinstance(part, InputError) for part in parts):
            raise parts[0]
        headers += [header for part in parts if isinstance(part, Table) for header in part.headers]
        own = layers_among(parts)
        headers += [name for layer in own for name in layer.property_names()]
        layers |= {layer.layer: content_of(layer) for layer in own if len(own) > 1}
        has_table |= any(isinstance(part, Table) for part in parts)
        has_drawing |= any(layer.drawing_unit is not None for layer in own)
    tables = {log.digest: log for log, _ in files if log.digest not in patterns}
    return Draft(
        id=secrets.token_hex(8),
        project=project.id,
        kind=kind,
        files=(*tables.values(), *(log for log, _ in files if log.digest in patterns)),
        patterns=tuple(patterns),
        headers=tuple(dict.fromkeys(headers)),
        layers=tuple(layers.items()),
        has_table=has_table,
        has_drawing=has_drawing,
    )


def _are_patterns(parts: Sequence[Part]) -> bool:
    """A maker's zip may also hold data sheets."""
    return bool(patterns_among(parts)) and all(isinstance(part, InputError) for part in parts)


def preview(project: Project, draft: Draft, scenario: Scenario | None = None) -> Preview:
    """Of the draft in the project's scenario, or in another."""
    tables = [file for file in draft.files if file.digest not in draft.patterns]
    sources = (Source(f.name, store().upload(project.id, f.digest)) for f in draft.files if f not in tables)
    patterns = tuple(member for source in sources for member in unpack(source) if is_pattern(member))

    def read(file: Log, kind: Kind, context: Context) -> Reading:
        return _read(project.id, file, kind, replace(context, patterns=patterns) if kind == "sites" else context)

    return preview_of(scenario or project.scenario, draft.kind, tables, read)


def read_log(project: Project, log: Log) -> Reading:
    return _read(project.id, log, "measurements", context_of(project.scenario))


def _read(project_id: str, file: Log, kind: Kind, context: Context) -> Reading:
    return _remembered(project_id, file.model_dump_json(), kind, context)


@lru_cache(maxsize=8)
def _remembered(project_id: str, file_json: str, kind: Kind, context: Context) -> Reading:
    """A page reads its logs at every redraw. A digest's content never changes, so this cannot go stale."""
    file = Log.model_validate_json(file_json)
    source = Source(file.name, store().upload(project_id, file.digest))
    parts = _parsed.pop((file.name, file.digest), None) or open_parts(source)
    return read_parts(file.name, parts, kind, file.options, context)
