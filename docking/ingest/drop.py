"""Files that came together in the dashboard, with the planner's answers about them."""

from docking.ingest.importer import Imported
from docking.ingest.sorting.file_kinds import FileUse
from docking.model.base import Record
from docking.model.log import ReadOptions, Upload

_FILTER_OF_ROLE = {"cell": "cells", "time": "days", "technology": "technologies"}


class Drop(Record):
    id: str
    key: str
    """It opens the files, and only the browser has it."""
    project: str | None
    """The one that they are added to. None makes a new one."""
    entries: tuple[FileUse, ...] = ()
    origin: str = ""
    """Where x = y = 0 lies, as typed."""
    adjusting: int | None = None
    """The entry whose map, columns and filters are shown."""

    @property
    def download(self) -> Upload | None:
        """The project file among them, which the others are added to."""
        return next((entry.file for entry in self.entries if entry.use == "project" and not entry.problem), None)

    def with_entry(self, index: int, **changes: object) -> "Drop":
        entries = [entry.replace(**changes) if own == index else entry for own, entry in enumerate(self.entries)]
        return self.replace(entries=entries)

    def with_use(self, index: int, use: str) -> "Drop":
        """The roles of one kind mean nothing to another."""
        file = self.entries[index].file
        bare = file.replace(options=file.options.replace(columns={}, date=None))
        return self.with_entry(index, use=use, is_guess=False, is_as_before=False, suits_fleet=False, file=bare)

    def with_options(self, index: int, **changes: object) -> "Drop":
        """An answer holds for all files of that use and header, but a date for one alone."""
        asked, drop = self.entries[index], self
        for own, entry in enumerate(self.entries):
            is_alike = asked.header and (entry.use, entry.header) == (asked.use, asked.header)
            if own == index or (is_alike and "date" not in changes):
                drop = drop.with_entry(own, file=entry.file.replace(options=_changed(entry.file.options, changes)))
        return drop


def _changed(old: ReadOptions, changes: dict[str, object]) -> ReadOptions:
    """A filter on the values of one column means nothing in another."""
    new = old.replace(**changes)
    moved = (key for role, key in _FILTER_OF_ROLE.items() if new.columns.get(role) != old.columns.get(role))
    return new.replace(**dict.fromkeys(moved, ()))


def used_entries(drop: Drop, result: Imported) -> list[FileUse]:
    pairs = zip(drop.entries, result.outcomes, strict=True)
    return [entry for entry, outcome in pairs if entry.use != "nothing" and not outcome.problem]
