"""Files that were dropped on the window, from their arrival to a project. The browser holds only their sorting."""

import datetime
import io
import secrets
import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import get_args

from docking.editing.anchoring import pasted_place
from docking.editing.starting import new_scenario
from docking.errors import InputError
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.parts import open_parts
from docking.ingest.decode.source import DAMAGE, Source
from docking.ingest.decode.table import Table
from docking.ingest.inspection import Context, Reading
from docking.ingest.limits import MAX_BYTES, MAX_FILES
from docking.ingest.loading import log_of
from docking.ingest.readers.dispatch import read_file
from docking.ingest.sorting.drop import Drop, used_entries
from docking.ingest.sorting.file_kinds import FileUse, sort_files
from docking.ingest.sorting.importing import ORDER, Imported, import_files
from docking.ingest.sorting.project_name import project_name
from docking.jobs.workspace import store
from docking.model.log import Log, ReadOptions
from docking.model.scenario import Scenario
from docking.pipeline.checks import check_runnable
from docking.projects import archive
from docking.projects.disk import is_safe_name, older_than, write_whole
from docking.projects.project import FILE_NAME, FORMAT, Original, Project, checked_name

_KEPT_S = 86_400
"""For a dialog whose tab was closed."""


def new_drop(project: str | None, *, into_new: bool) -> Drop:
    for folder in older_than(store().folder / "drops", "*/", _KEPT_S):
        shutil.rmtree(folder, ignore_errors=True)
    return Drop(id=secrets.token_hex(8), project=project, into_new=into_new or project is None)


def check_amount(sizes: Sequence[int]) -> None:
    if not sizes:
        raise InputError("That folder holds no files.")
    if len(sizes) > MAX_FILES:
        raise InputError(f"That is {len(sizes):,} files or more, and the limit is {MAX_FILES}. Drop fewer.")
    if sum(sizes) > MAX_BYTES:
        raise InputError(
            f"That is {sum(sizes) / 10**6:,.0f} MB, and the limit is {MAX_BYTES // 10**6} MB at a time. Drop fewer "
            "files, or split the largest."
        )


def with_files(drop: Drop, sources: Sequence[Source]) -> Drop:
    """Sort the files, and keep them until the dialog ends."""
    entries, is_first = list(drop.entries), not drop.entries
    downloads = [source for source in sources if _is_project(source)]
    others = sort_files([source for source in sources if source not in downloads])
    found = [(FileUse(file=log_of(source, ReadOptions()), use="project"), source) for source in downloads] + others
    if len(entries) + len(found) > MAX_FILES:
        raise InputError(f"That is {len(entries) + len(found):,} files, and the limit is {MAX_FILES}. Drop fewer.")
    for entry, source in found:
        if any((old.file.digest, old.use) == (entry.file.digest, entry.use) and source.data for old in entries):
            twin = next(old.file.name for old in entries if old.file.digest == entry.file.digest)
            if twin == entry.file.name:
                continue
            entry = entry.replace(use="nothing", problem=f"{entry.file.name} is a copy of {twin}, which is used.")
        elif entry.use == "project" and (problem := _project_problem(source, entries)):
            entry = entry.replace(use="nothing", problem=problem)
        write_whole(_folder(drop.id) / entry.file.digest, source.data, durable=False)
        entries.append(entry)
    drop = drop.replace(entries=sorted(entries, key=_place_in_list), adjusting=None)
    if drop.download:
        return drop.replace(into_new=True)
    return drop.replace(into_new=_suits_a_new_project(drop)) if is_first and drop.project else drop


def _suits_a_new_project(drop: Drop) -> bool:
    """As it was meant, unless the files fit only the other way, or would replace both the masts and the yard."""
    uses, here = {entry.use for entry in drop.entries}, drop.replace(into_new=False)
    if drop.into_new:
        return not ("inventory" in uses and not _usable(drop) and _usable(here))
    old = base_of(here)
    if old.sites and (old.blocks or old.stacks) and "sites" in uses and uses & {"blocks", "layout"}:
        return True
    return not _usable(here) and bool(_usable(drop.replace(into_new=True)))


def _place_in_list(entry: FileUse) -> tuple[int, str]:
    return ("project", *ORDER, "device_types", "patterns", "nothing").index(entry.use), entry.file.name.casefold()


def _is_project(source: Source) -> bool:
    if source.name.lower().endswith(archive.SUFFIX) or f'"{FORMAT}"'.encode() in source.data[:100]:
        return True
    with suppress(*DAMAGE), zipfile.ZipFile(io.BytesIO(source.data)) as packed:
        return FILE_NAME in packed.namelist()
    return False


def _project_problem(source: Source, entries: Sequence[FileUse]) -> str:
    try:
        archive.unpack(source.data, source.name)
    except InputError as error:
        return str(error)
    is_second = any(entry.use == "project" for entry in entries)
    return f"{source.name} is another whole project. Drop it by itself afterwards." * is_second


def _folder(drop_id: str) -> Path:
    if not is_safe_name(drop_id):
        raise _gone()
    return store().folder / "drops" / drop_id


def _gone() -> InputError:
    return InputError("These files are no longer kept. Cancel, and drop them again.")


def source_of(drop_id: str, file: Log) -> Source:
    try:
        return Source(file.name, (_folder(drop_id) / file.digest).read_bytes())
    except OSError:
        raise _gone() from None


def end(drop: Drop) -> None:
    """An inventory's file lists container numbers, so nothing of it may stay."""
    shutil.rmtree(_folder(drop.id), ignore_errors=True)
    _remembered.cache_clear()


def name_of(drop: Drop) -> str:
    """For a new project."""
    if drop.download:
        return _downloaded(drop)[0].name
    names = [entry.file.name for entry in _usable(drop) if entry.use != "patterns"]
    return project_name(names, datetime.date.today())


def _downloaded(drop: Drop) -> tuple[Project, dict[str, bytes]]:
    assert drop.download is not None
    return archive.unpack(source_of(drop.id, drop.download).data, drop.download.name)


def base_of(drop: Drop) -> Scenario:
    """What the files are added to."""
    if drop.download:
        return _downloaded(drop)[0].scenario
    return new_scenario() if drop.into_new or drop.project is None else store().open(drop.project).scenario


def imported(drop: Drop, base: Scenario | None = None) -> Imported:
    base = base or base_of(drop)
    if drop.origin.strip() and base.origin is None:
        base = base.replace(origin=pasted_place(drop.origin))
    if drop.entries and not _folder(drop.id).is_dir():
        raise _gone()
    for log in base.logs if drop.entries else ():  # they are read again beside new sites and logs
        if not (kept := _folder(drop.id) / log.digest).is_file():
            data = _downloaded(drop)[1][log.digest] if drop.download else store().upload(drop.project or "", log.digest)
            write_whole(kept, data, durable=False)
    return import_files(
        base,
        drop.entries,
        lambda file, kind, context: _remembered(drop.id, file.model_dump_json(), kind, context),
        lambda file: source_of(drop.id, file),
    )


@lru_cache(maxsize=32)
def _remembered(drop_id: str, file_json: str, kind: Kind, context: Context) -> Reading:
    file = Log.model_validate_json(file_json)
    return read_file(source_of(drop_id, file), kind, file.options, context)


def _usable(drop: Drop) -> list[FileUse]:
    """None while the project or the typed origin is at fault, which the dialog says."""
    try:
        return used_entries(drop, imported(drop))
    except InputError:
        return []


def lack_of(scenario: Scenario) -> str:
    """What keeps it from a plan, if anything does."""
    if not scenario.sites:
        return "A plan needs the fixed sites. Add their table, or place them on the map."
    if not (scenario.blocks or scenario.stacks or scenario.logs):
        return "A plan needs the yard. Add its blocks, its layout or a survey's log, or draw it."
    if scenario.blocks and not (scenario.inventories or scenario.logs or scenario.stacks):
        return "The blocks stand empty. Add an inventory, or fill them on the map."
    try:
        check_runnable(scenario, "plan")
    except InputError as error:
        return str(error)
    return ""


def next_route(drop: Drop, result: Imported) -> str | None:
    """The step to go on to. None stays where the planner is."""
    if not drop.into_new and all(entry.use != "inventory" for entry in used_entries(drop, result)):
        return None
    if not lack_of(result.scenario):
        return "plan"
    return "survey" if result.scenario.logs and not result.scenario.sites else "site"


def with_drop(project: Project, drop: Drop) -> Project:
    """The files' content in the project, and each beside it as it came, but for inventories."""
    result = imported(drop, project.scenario)
    kept = _kept_entries(drop, result)
    new = [Original(kind=_filed_as(entry), **dict(entry.file)) for entry in kept if entry.use != "measurements"]
    others = [old for old in project.originals if old.kind not in {original.kind for original in new}]
    return project.replace(scenario=result.scenario, originals=(*others, *new))


def _filed_as(entry: FileUse) -> str:
    return "sites" if entry.use == "patterns" else entry.use


def _kept_entries(drop: Drop, result: Imported) -> list[FileUse]:
    used = used_entries(drop, result)
    uses = {*get_args(Kind), "device_types", *(["patterns"] if any(each.use == "sites" for each in used) else [])}
    # One workbook may hold both the blocks and the containers.
    private = {entry.file.digest for entry in drop.entries if entry.use == "inventory"}
    return [e for e in used if e.use == "measurements" or (e.use in uses and e.file.digest not in private)]


def keep_files(drop: Drop, project_id: str) -> None:
    """Before the edit that refers to them."""
    for entry in _kept_entries(drop, imported(drop)):
        store().keep_upload(project_id, source_of(drop.id, entry.file).data)


def created(drop: Drop, name: str) -> Project:
    """The new project that the files make."""
    name = checked_name(name)
    base, uploads = _downloaded(drop) if drop.download else (Project(id="", name=name, scenario=new_scenario()), {})
    project = with_drop(base.replace(name=name), drop)
    missing = [entry.file for entry in drop.entries if entry.file.digest in project.digests() - set(uploads)]
    uploads |= {file.digest: source_of(drop.id, file).data for file in missing}
    return store().unpack(archive.pack(project, uploads))


def headers_of(drop: Drop, index: int) -> tuple[str, ...]:
    """The columns that an entry's roles may be given to."""
    parts = open_parts(source_of(drop.id, drop.entries[index].file))
    of_tables = [header for part in parts if isinstance(part, Table) for header in part.headers]
    of_features = [name for part in parts if isinstance(part, Document) for name in part.property_names()]
    return tuple(dict.fromkeys([*of_tables, *of_features]))
