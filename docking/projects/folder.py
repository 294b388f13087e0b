"""One project's folder: `project.json` with what stays, the journal of days, and the uploads."""

import datetime
import hashlib
import shutil
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.projects import pruning
from docking.projects.archive import Packed
from docking.projects.disk import is_safe_name, locked, move, read_whole, saving, temporary_beside, write_whole
from docking.projects.journal import DAYS, Journal
from docking.projects.logbook import with_fleet
from docking.projects.project import FILE_NAME, UPLOADS, Project, checked_name, from_json, to_json
from docking.projects.stored import first_problem

_LOCK = ".lock"


class Conflict(InputError):
    """Someone else changed the project since this editor last saw it."""


class Editor(NamedTuple):
    """A browser tab, and the revision that it loaded."""

    name: str
    revision: int


class ProjectFolder:
    """Safe between threads and processes. A change is on the disk when its method returns."""

    def __init__(self, path: Path, file_name: str = FILE_NAME) -> None:
        self.path, self.file, self.journal = path, path / file_name, Journal(path)

    def open(self, days: Iterable[datetime.date] = ()) -> Project:
        """With the inventories and ships that its plan and its logs need, and those of `days`. It writes nothing."""
        project = from_json(read_whole(self.file), str(self.file))
        if project.has_journal and not self.journal.folder.is_dir():
            raise InputError(f"{self.file} comes without its folder {DAYS}. Put that back beside it.")
        scenario = project.scenario.with_stored_ships(project.scenario.ships)
        planned = datetime.date.max, scenario.inventory_date, scenario.day
        needed = (*planned, *(log.inventory_date for log in scenario.logs), *days)
        scenario = with_fleet(self, self.journal.recall(scenario, filter(None, needed)))
        return project.model_copy(update={"scenario": scenario})

    def edit(
        self,
        change: Callable[[Project], Project],
        editor: Editor | None = None,
        days: Iterable[datetime.date] = (),
        start: Project | None = None,
    ) -> Project:
        """Apply `change` to the saved project, or to `start` if there is none yet.

        An inventory can be taken out only if its day is open, so name it in `days`. With no `editor` this is a
        script's addition, which is in conflict with nobody.
        """
        with self.locked():
            is_new = start is not None and not self.file.exists()
            saved = start if start and is_new else self.open(days)
            if editor and saved.has_changed_for(*editor):
                raise Conflict(
                    "This project was changed in another tab or by someone else, so this edit was not saved. "
                    "Reload the page to see their changes, then make yours again."
                )
            try:
                changed = change(saved)
            except ValidationError as error:
                raise InputError(f"This edit was not saved. Correct {first_problem(error)}.") from error
            if changed == saved and not is_new:
                return saved
            self._save(saved, changed.after(saved, editor.name if editor else None))
            return self.open()

    def _save(self, saved: Project, project: Project) -> None:
        """The days go first, so that `project.json` never names one that is not there."""
        old, new, written = saved.scenario, project.scenario, list[Path | None]()
        laid_up = tuple(ship for ship in new.ships if not ship.call_days())
        has_journal = saved.has_journal or bool(old.inventories or new.inventories) or laid_up != new.ships
        staying = project.replace(
            name=checked_name(project.name),
            scenario=new.model_copy(update={"inventories": (), "ships": laid_up}),
            has_journal=has_journal,
        )
        data = to_json(staying)
        from_json(data, str(self.file))  # never replace a good file with one that will not open
        try:
            # An earlier format holds its inventories itself, and they must outlast this edit too.
            for scenario in (new,) if saved.has_journal else (old, new):
                for inventory in scenario.inventories:
                    written.append(self.journal.put(scenario.as_stored(inventory)))
            for day in (each.date for each in old.inventories if new.inventory_on(each.date) is None):
                written.append(self.journal.remove(day))
            gone, come = new.ship_changes() if saved.has_journal else ((), new.ships)
            for record in self.journal.change_ships(gone, come):
                written.append(record)
            for day, fleet in project.fleet_come:
                written.append(self.journal.add_fleet(day, fleet))
            pruning.retire(self.path, saved.digests() - project.digests())
            write_whole(self.file, data)
        except InputError:
            for path in filter(None, written):
                path.unlink(missing_ok=True)
            raise
        self.journal.remove_fleet(project.fleet_gone)

    def locked(self) -> AbstractContextManager[None]:
        return locked(self.path / _LOCK)

    def keep_upload(self, data: bytes) -> str:
        """Keep a file as it came, before the edit that refers to it. Returns the digest that `upload` finds it by."""
        digest = hashlib.sha256(data).hexdigest()
        write_whole(self.path / UPLOADS / digest, data)
        return digest

    def upload(self, digest: str) -> bytes:
        with suppress(OSError):
            if is_safe_name(digest):
                data = (self.path / UPLOADS / digest).read_bytes()
                if hashlib.sha256(data).hexdigest() == digest:
                    return data
        names = (file.name for file in self.open().files() if file.digest == digest)
        name = next(names, "A file")
        raise InputError(f"{name}, which was uploaded to this project, is missing or damaged. Upload it again.")

    def days(self, scenario: Scenario) -> dict[datetime.date, bool]:
        """Whether each has an inventory still, the latest first. An earlier format has them in `scenario`."""
        days = self.journal.days() | {inventory.date: True for inventory in scenario.inventories}
        return dict(sorted(days.items(), reverse=True))

    def recall(self, scenario: Scenario, day: datetime.date) -> Scenario:
        return self.journal.recall(scenario, [day])

    def packed(self) -> Packed:
        """All that it holds. A lost original must not keep the rest from being copied."""
        project = from_json(read_whole(self.file), str(self.file))
        uploads = {digest: self.upload(digest) for digest in project.needed_digests()}
        for digest in project.digests() - set(uploads):
            with suppress(InputError):
                uploads[digest] = self.upload(digest)
        return Packed(project.with_originals_among(uploads), uploads, self.journal.files())

    def create(self, project: Project, uploads: Mapping[str, bytes], days: Mapping[str, bytes]) -> Project:
        """The folder is filled under another name, so that a project appears whole or not at all."""
        draft = ProjectFolder(temporary_beside(self.path))
        try:
            for path, data in {**{f"{UPLOADS}/{digest}": data for digest, data in uploads.items()}, **days}.items():
                write_whole(draft.path / path, data)
            fresh = project.replace(revision=0, saved_at=time.time(), editor="", editor_since=0, edited_at=0)
            draft._save(fresh, fresh)
            with saving():
                move(draft.path, self.path)
        finally:
            shutil.rmtree(draft.path, ignore_errors=True)
        return self.open()
