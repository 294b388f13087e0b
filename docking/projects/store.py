"""The projects in a data folder."""

import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pydantic import ValidationError

from docking.errors import InputError
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.projects import archive, pruning
from docking.projects.cache import DEFAULT_BUDGET_MB, DiskResults
from docking.projects.disk import (
    StorageError,
    abandoned,
    is_safe_name,
    locked,
    move,
    older_than,
    saving,
    temporary_beside,
    write_whole,
)
from docking.projects.project import FILE_NAME, UPLOADS, Project, checked_name, first_problem, from_json, to_json

TRASH_DAYS = 30


class Conflict(InputError):
    """Someone else changed the project since this editor last saw it."""


class Missing(InputError):
    """No project has this id."""

    def __init__(self) -> None:
        super().__init__("This project does not exist: it may have been deleted. Choose one on the Projects page.")


@dataclass(frozen=True)
class Listed:
    """A project, or why it cannot be opened."""

    id: str
    project: Project | None
    problem: str = ""


class Store:
    """Safe between threads and processes. A change is on the disk when its method returns."""

    def __init__(self, folder: Path, cache_mb: float = DEFAULT_BUDGET_MB) -> None:
        self.folder = folder
        self._cache_mb = cache_mb
        self._projects = folder / "projects"
        self._trash = folder / "trash"

    def list(self) -> tuple[Listed, ...]:
        """The last edited first, and those that cannot be opened last."""
        listed = []
        for folder in sorted(self._projects.glob("*/")):
            try:
                listed.append(Listed(folder.name, self.open(folder.name)))
            except Missing:
                continue
            except InputError as error:
                listed.append(Listed(folder.name, None, str(error)))
        return tuple(sorted(listed, key=lambda entry: -entry.project.saved_at if entry.project else 0))

    def create(
        self, name: str, scenario: Scenario, parent: str | None = None, uploads: Mapping[str, bytes] | None = None
    ) -> Project:
        return self._add(Project(id="", name=checked_name(name), scenario=scenario, parent=parent), uploads or {})

    def open(self, id: str) -> Project:
        folder, source = self._folder(id), _source(id)
        try:
            project = from_json(_read_file(folder / FILE_NAME, source), source)
        except InputError:
            if not folder.is_dir():
                raise Missing from None
            raise
        # The folder's name is the id, so a folder that was copied by hand is a project of its own.
        return project if project.id == id else project.model_copy(update={"id": id})

    def edit(self, id: str, change: Callable[[Project], Project], editor: str, revision: int) -> Project:
        """Apply `change` to the saved project. `revision` is the last that `editor`, a browser tab, has seen.

        An editor's own later edits are no conflict, since a tab may send several before the first is answered.
        """
        with self._locked(id):
            saved = self.open(id)
            since = saved.editor_since if editor == saved.editor else saved.revision
            if revision < since:
                raise Conflict(
                    "This project was changed in another tab or by someone else, so this edit was not saved. "
                    "Reload the page to see their changes, then make yours again."
                )
            try:
                changed = change(saved)
            except ValidationError as error:
                raise InputError(f"This edit was not saved. Correct {first_problem(error)}.") from error
            if changed == saved:
                return saved
            project = changed.replace(
                id=id,
                name=checked_name(changed.name),
                revision=saved.revision + 1,
                saved_at=time.time(),
                editor=editor,
                editor_since=since,
            )
            data = to_json(project)
            from_json(data, _source(id))  # never replace a good file with one that will not open
            pruning.retire(self._folder(id), saved.digests() - project.digests())
            write_whole(self._folder(id) / FILE_NAME, data)
            return project

    def duplicate(self, id: str, name: str) -> Project:
        """A what-if: a copy whose `parent` is the original."""
        project, uploads = self._with_uploads(id)
        return self._add(project.replace(name=checked_name(name), parent=id), uploads)

    def delete(self, id: str) -> None:
        """Move the project to the trash, from where `restore` brings it back."""
        with self._locked(id), saving():
            self._trash.mkdir(exist_ok=True)
            os.utime(self._folder(id))
            shutil.rmtree(self._trash / id, ignore_errors=True)
            move(self._folder(id), self._trash / id)

    def restore(self, id: str) -> None:
        folder = self._folder(id)
        with locked(self._lock(id)), saving():
            if folder.is_dir():
                return
            if not (self._trash / id).is_dir():
                raise InputError(f"This project is not in the trash, which keeps a project for {TRASH_DAYS} days.")
            move(self._trash / id, folder)

    def tidy(self) -> None:
        """Remove what has been in the trash for long enough, what killed writers left, and unused uploads."""
        for path in (*abandoned(self.folder), *older_than(self._trash, "*/", TRASH_DAYS * 86_400)):
            with suppress(OSError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        for folder in self._projects.glob(f"*/{UPLOADS}"):
            self.end_preview(folder.parent.name, "")

    def pack(self, id: str) -> bytes:
        """The project as one file, without its results."""
        return archive.pack(*self._with_uploads(id))

    def unpack(self, data: bytes, file_name: str = "This file") -> Project:
        """Add the project that `pack` wrote, as a new one."""
        project, uploads = archive.unpack(data, file_name)
        return self._add(project.replace(parent=None), uploads)

    def keep_upload(self, id: str, data: bytes, preview: str = "") -> str:
        """Keep a file as it came, for a preview or the next edit. Returns the digest that `upload` finds it by."""
        digest = hashlib.sha256(data).hexdigest()
        with self._locked(id):
            write_whole(self._folder(id) / UPLOADS / digest, data)
            pruning.lease(self._folder(id), preview, [digest])
        return digest

    def hold_preview(self, id: str, preview: str, digests: Iterable[str]) -> None:
        """Keep a preview's files for longer, or say that they are gone."""
        with self._locked(id):
            for digest in digests:
                if not (is_safe_name(digest) and (self._folder(id) / UPLOADS / digest).is_file()):
                    raise InputError("The files of this preview are no longer kept. Upload them again.")
                pruning.lease(self._folder(id), preview, [digest])

    def end_preview(self, id: str, preview: str) -> None:
        """Delete the uploads that nothing needs. A project that cannot be opened keeps them all."""
        with suppress(InputError, OSError), self._locked(id):
            pruning.prune(self._folder(id), self.open(id), preview)

    def upload(self, id: str, digest: str) -> bytes:
        return _read_upload(self._folder(id), digest)

    def pipeline(self, project: Project) -> Pipeline:
        reader = _log_reader(project.scenario, partial(self.upload, project.id))
        return Pipeline(project.scenario, self._results(), reader)

    def keep_finished(self, project: Project) -> None:
        """Note whose results to show while an edit's are computed. It is cached, so losing it loses no work."""
        with suppress(StorageError):
            self._results().save(f"finished-{project.id}", to_json(project).decode())

    def last_finished(self, id: str) -> Project | None:
        kept = self._results().load(f"finished-{id}")
        return from_json(kept.encode(), _source(id)) if isinstance(kept, str) else None

    def _results(self) -> DiskResults:
        return DiskResults(self.folder / "cache" / "results", self._cache_mb)

    def _folder(self, id: str) -> Path:
        if not is_safe_name(id):
            raise Missing
        return self._projects / id

    def _lock(self, id: str) -> Path:
        return self.folder / "locks" / f"{id}.lock"

    @contextmanager
    def _locked(self, id: str) -> Iterator[None]:
        """Hold a project that exists. The first look keeps made-up ids from leaving lock files."""
        if not self._folder(id).is_dir():
            raise Missing
        with locked(self._lock(id)):
            if not self._folder(id).is_dir():
                raise Missing
            yield

    def _with_uploads(self, id: str) -> tuple[Project, dict[str, bytes]]:
        """A lost original must not keep the rest from being copied."""
        project = self.open(id)
        uploads = {digest: self.upload(id, digest) for digest in project.needed_digests()}
        for digest in project.digests() - set(uploads):
            with suppress(InputError):
                uploads[digest] = self.upload(id, digest)
        return project.with_originals_among(uploads), uploads

    def _add(self, project: Project, uploads: Mapping[str, bytes]) -> Project:
        """The folder is filled under another name, so that a project appears whole or not at all."""
        project = project.replace(id=secrets.token_hex(6), revision=0, saved_at=time.time(), editor="", editor_since=0)
        folder = self._folder(project.id)
        draft = temporary_beside(folder)
        try:
            for digest, data in uploads.items():
                write_whole(draft / UPLOADS / digest, data)
            write_whole(draft / FILE_NAME, to_json(project))
            with saving():
                move(draft, folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return project


def open_path(path: Path) -> tuple[Scenario, Callable[[], Samples] | None]:
    """The scenario and the reader of its logs, from a project's folder, its JSON file or its download."""
    file = path / FILE_NAME if path.is_dir() else path
    data = _read_file(file, str(file))
    if archive.is_packed(data):
        project, uploads = archive.unpack(data, str(file))
        return project.scenario, _log_reader(project.scenario, uploads.__getitem__)
    scenario = from_json(data, str(file)).scenario
    return scenario, _log_reader(scenario, partial(_read_upload, file.parent))


def _source(id: str) -> str:
    return f"projects/{id}/{FILE_NAME}"


def _log_reader(scenario: Scenario, data_of: Callable[[str], bytes]) -> Callable[[], Samples] | None:
    def read() -> Samples:
        from docking.ingest.loading import read_logs

        return read_logs(scenario, data_of)

    return read if scenario.logs else None


def _read_file(file: Path, source: str) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}. Check that the file is there.") from error


def _read_upload(project_folder: Path, digest: str) -> bytes:
    with suppress(OSError):
        if is_safe_name(digest):
            data = (project_folder / UPLOADS / digest).read_bytes()
            if hashlib.sha256(data).hexdigest() == digest:
                return data
    raise InputError("A file that was uploaded to this project is missing or damaged. Upload it again.")
