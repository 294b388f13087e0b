"""Sorted files put into a scenario, each kind after those that it needs. A file that fails stops no other."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

from docking.errors import InputError
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.decode.msi import is_pattern, parse_msi
from docking.ingest.decode.source import Source, unpack
from docking.ingest.inspection import Context, Inspection, Reading
from docking.ingest.loading import context_of
from docking.ingest.origin import choose_projection
from docking.ingest.preview import Read, match_warnings, preview_of
from docking.ingest.readers.demands import read_device_types
from docking.ingest.readers.dispatch import far_warnings
from docking.ingest.sorting.file_kinds import FileUse
from docking.ingest.yard.applying import PLAN_STAYS, day_of
from docking.ingest.yard.dates import dates_in
from docking.ingest.yard.history import DAY, choose_inventory, joined_inventories, tie_by_day, tie_log
from docking.model.log import Log
from docking.model.scenario import Scenario

ORDER: tuple[Kind, ...] = ("sites", "blocks", "layout", "area", "zones", "inventory", "measurements", "users")
"""The first that has degrees gives the origin to the rest."""
assert set(ORDER) == set(get_args(Kind))


@dataclass(frozen=True)
class FileOutcome:
    found: Inspection | None = None
    problem: str = ""
    """With one, the file is left out."""
    warnings: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    """Of the antenna patterns or device types that it gives."""
    date: datetime.date | None = None
    """Of the inventory that a log is tied to."""


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    outcomes: tuple[FileOutcome, ...]
    """One for each entry."""
    notes: tuple[str, ...]
    """About several files together."""
    lacks_origin: bool
    """Some files are on Earth, and others in metres from a place that nobody has named."""


def import_files(
    base: Scenario, entries: Sequence[FileUse], read: Read, source_of: Callable[[Log], Source]
) -> Imported:
    return _Importer(base, entries, read, source_of).imported()


class _Importer:
    def __init__(self, base: Scenario, entries: Sequence[FileUse], read: Read, source_of: Callable[[Log], Source]):
        self.base, self.scenario, self.entries = base, base, entries
        self.files = [entry.file for entry in entries]
        self.outcomes = [FileOutcome(problem=entry.problem) for entry in entries]
        self.notes: dict[Kind, list[str]] = {}
        self.lacks_origin = False
        self.filed_under: datetime.date | None = None
        self._read, self._source_of = read, source_of
        self._patterns: tuple[Source, ...] = ()
        self._found: dict[tuple[str, Kind], Inspection] = {}

    def imported(self) -> Imported:
        self._add_patterns_and_types()
        self._choose_origin()
        for kind in ORDER:
            if kind == "inventory":
                self._date_inventories()
            self._add(kind)
            if kind == "measurements":
                self._match_sites()
                self._tie_logs()
        self._plan_on_the_new_inventory()
        shared = self._hand_out_notes()
        return Imported(self.scenario, tuple(self.outcomes), shared, self.lacks_origin)

    def _hand_out_notes(self) -> tuple[str, ...]:
        """A note that starts with one file's name becomes that file's warning. Returns the others."""
        shared: dict[str, None] = {}
        for kind, notes in self.notes.items():
            for note in notes:
                own = [
                    i for i in self._of(kind) if note.startswith((f"{self.files[i].name} ", f"{self.files[i].name}:"))
                ]
                if len(own) == 1:
                    self._say(own[0], note)
                else:
                    shared[note] = None
        return tuple(shared)

    def _of(self, *uses: str) -> list[int]:
        """The entries of these uses that have no problem so far."""
        return [i for i, entry in enumerate(self.entries) if entry.use in uses and not self.outcomes[i].problem]

    def _say(self, index: int, *warnings: str, **more: object) -> None:
        old = self.outcomes[index]
        self.outcomes[index] = replace(old, warnings=(*old.warnings, *warnings), **more)  # type: ignore[arg-type]

    def read(self, file: Log, kind: Kind, context: Context) -> Reading:
        reading = self._read(file, kind, replace(context, patterns=self._patterns) if kind == "sites" else context)
        self._found[file.model_dump_json(), kind] = reading.inspection
        return reading

    def _add_patterns_and_types(self) -> None:
        for index in self._of("patterns", "device_types"):
            source = self._source_of(self.files[index])
            try:
                if self.entries[index].use == "patterns":
                    own = [member for member in unpack(source) if is_pattern(member)] or [source]
                    if len(own) == 1:  # of a maker's library, only those that a site names are read
                        parse_msi(own[0])
                    self._patterns += tuple(own)
                    self._say(index, names=tuple(pattern.name.rpartition("/")[2] for pattern in own))
                    if not self._of("sites"):
                        self._say(index, "No table of sites came with it. Drop it together with one that names it.")
                else:
                    old = self.scenario.device_types
                    self.scenario = self.scenario.replace(device_types=read_device_types(source, old))
                    self._say(index, names=tuple(new.name for new in self.scenario.device_types if new not in old))
            except InputError as error:
                self._say(index, problem=str(error))

    def _choose_origin(self) -> None:
        """Taken one by one, metres would silently count from the middle of whichever file had degrees."""
        if self.scenario.origin is not None:
            return
        found: dict[int, Inspection] = {}
        for kind in set(ORDER) - {"inventory"}:
            for index in self._of(kind):
                with suppress(InputError):  # it is named when its turn comes
                    found[index] = self.read(self.files[index], kind, context_of(self.scenario)).inspection
        found = {index: found[index] for index in sorted(found) if len(found[index].places)}
        sides = [[index for index in found if found[index].places.in_degrees == side] for side in (True, False)]
        if not sides[0]:
            return
        try:
            projection = choose_projection(self.scenario, list(found.values()))
        except InputError as error:
            self.lacks_origin = True
            is_own = self.scenario.sites or self.scenario.blocks or self.scenario.stacks
            lesser = min(sides, key=lambda side: (any(found[i].kind == "sites" for i in side), len(side)))
            for index in sides[0] if is_own or not sides[1] else lesser:
                self._say(index, problem=self._unplaced(found[index]) if sides[1] else str(error), found=found[index])
        else:
            self.scenario = self.scenario.replace(origin=projection) if sides[1] else self.scenario

    @staticmethod
    def _unplaced(found: Inspection) -> str:
        own, others = ("positions on Earth", "x and y")[:: 1 if found.places.in_degrees else -1]
        return (
            f"{found.name} has {own}, but other files have {others}. Say where x = y = 0 lies, or which CRS the x and "
            "y are in."
        )

    def _add(self, kind: Kind) -> None:
        """All files of the kind together. If that fails, one by one, to find those at fault."""
        if not (indices := self._of(kind)):
            return
        if kind == "inventory" and not self.scenario.blocks:
            for index in indices:
                problem = f"{self.files[index].name} lists containers, but there are no blocks to put them in."
                self._say(index, problem=f"{problem} Drop the table of blocks too, or draw them first.")
            return
        preview = preview_of(self.scenario, kind, [self.files[index] for index in indices], self.read)
        if preview.problem or any(self._inspection(index, kind) is None for index in indices):
            fitting: list[Log] = []
            for index in indices:
                try:
                    problem = preview_of(self.scenario, kind, [*fitting, self.files[index]], self.read).problem
                    if not problem and self._inspection(index, kind) is None:
                        self.read(self.files[index], kind, context_of(self.scenario))
                except InputError as error:
                    problem = str(error)
                fitting += [] if problem else [self.files[index]]
                self._say(index, problem=problem)
            if not fitting:
                return
            preview = preview_of(self.scenario, kind, fitting, self.read)
        assert preview.scenario is not None
        self.scenario, said = preview.scenario, set[str]()
        self.filed_under = preview.filed_under or self.filed_under
        for index in self._of(kind):
            found = self._inspection(index, kind)
            assert found is not None
            said |= {*found.warnings, *far_warnings(found)}
            own = [each for each in found.warnings if not self._is_about_a_used_part(each, index)]
            self._say(index, *(each for each in own if each not in self.outcomes[index].warnings), found=found)
        self.notes[kind] = [warning for warning in preview.warnings if warning not in said]

    def _inspection(self, index: int, kind: Kind) -> Inspection | None:
        return self._found.get((self.files[index].model_dump_json(), kind))

    def _is_about_a_used_part(self, warning: str, index: int) -> bool:
        """A reader leaves out the sheets of other kinds, which here are entries of their own."""
        uses = [entry.use for entry in self.entries if entry.file.digest == self.files[index].digest]
        return warning.startswith("Left out: ") and warning.endswith(tuple(f" holds {use}." for use in uses))

    def _date_inventories(self) -> None:
        """Undated files are parts of today's yard. If they fill the same slots, they can only be different days."""
        undated: dict[int, Reading] = {}
        for index in self._of("inventory") if self.scenario.blocks else ():
            with suppress(InputError):
                reading = self.read(self.files[index], "inventory", context_of(self.scenario))
                if not reading.inspection.details.get("date"):
                    undated[index] = reading
        try:
            joined_inventories([day for each in undated.values() for day in each.projected(None)], self.scenario)
        except InputError:
            newest_first = sorted(undated, key=lambda index: _by_number(self.files[index].name), reverse=True)
            for days, index in enumerate(newest_first):
                file, date = self.files[index], datetime.date.today() - days * DAY
                self.files[index] = file.replace(options=file.options.replace(date=date))
                self._say(
                    index,
                    f"{file.name} gives no date. By the order of the names it is taken as that of {date}, and the "
                    "last as today's. If it is not, give its date.",
                )

    def _match_sites(self) -> None:
        """Which column names the cells of a table of sites depends on the logs, so it is read again after them."""
        cells = [
            cell for index in self._of("measurements") if (found := self.outcomes[index].found) for cell in found.cells
        ]
        if cells and self._of("sites") and (stale := match_warnings(cells, self.scenario.sites)):
            self.notes["measurements"] = [note for note in self.notes["measurements"] if note not in stale]
            self._add("sites")

    def _tie_logs(self) -> None:
        """To the inventory of the day that their rows or their name give. With neither, a survey came first."""
        old = {log.digest for log in self.base.logs}
        for index in self._of("measurements") if self.scenario.inventories else ():
            file, found = self.files[index], self.outcomes[index].found
            if found is None or file.digest in old:
                continue
            notes = self.notes["measurements"]
            notes[:] = [note for note in notes if not (note.startswith(file.name) and "tied to the inv" in note)]
            named = dates_in([file.name])
            day = day_of(file, found) or (named[0] if len(named) == 1 else None)
            first = self.scenario.inventories[0].date
            if day is None and not self.base.inventories and len(self.scenario.inventories) > 1:
                self.scenario = tie_log(self.scenario, file.digest, first)
                said = (
                    f"{file.name} gives no date, and is tied to the earliest inventory, of {first}. If the yard stood "
                    "otherwise then, choose another on Survey.",
                )
            elif day is not None and day < first:
                self.scenario = tie_log(self.scenario, file.digest, first)
                said = (
                    f"{file.name} is of {day}, and is tied to the earliest inventory, of {first}. If stacks moved in "
                    "between, give the inventory of the survey's day.",
                )
            else:
                self.scenario, (note,) = tie_by_day(self.scenario, {file.digest: day})
                said = (note,)
            tied = next(log.inventory_date for log in self.scenario.logs if log.digest == file.digest)
            self._say(index, *(said if tied != day else ()), date=tied)

    def _plan_on_the_new_inventory(self) -> None:
        """Even if the project has a later one. Beside a log, though, it may be only the yard of the survey's day."""
        if self.filed_under and not self._of("measurements"):
            self.scenario = choose_inventory(self.scenario, self.filed_under)
            self.notes["inventory"] = [note for note in self.notes["inventory"] if not note.startswith(PLAN_STAYS)]


def _by_number(name: str) -> list[str]:
    """So that day 10 follows day 9, and "inventory" comes before "inventory 2"."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.rpartition(".")[0].casefold())
    ]
