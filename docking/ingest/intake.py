"""An import under way: its files, what has become of each, and the scenario so far."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from docking.ingest.decode.source import Source
from docking.ingest.fleet.record import FleetRecord
from docking.ingest.inspection import Inspection, Reading
from docking.ingest.shelf import Shelf
from docking.ingest.sorting.file_kinds import FileUse
from docking.model.notice import Notice, as_notice, distinct
from docking.model.projection import Projection
from docking.model.scenario import Scenario
from docking.model.ship import Ship

Recall = Callable[[Scenario, datetime.date], Scenario]
"""Adds a journal's inventories and ships around a day to the scenario."""


@dataclass(frozen=True)
class Alongside:
    """What comes with the files."""

    recall: Recall = lambda scenario, day: scenario
    today: datetime.date | None = None
    """The day of a file that gives none. None is the terminal's today."""
    origin: Projection | None = None
    area: str | None = None
    """As four numbers."""
    area_crs: str | None = None
    is_one_run: bool = False
    """The ships are those of whichever day is planned, so they are read and not filed."""
    fleet: Callable[[datetime.date], Sequence[FleetRecord]] = lambda day: ()
    """What the project holds of the fleet's logs."""


@dataclass(frozen=True)
class FileOutcome:
    found: Inspection | None = None
    problem: Notice | None = None
    """With one, the file is left out."""
    notices: tuple[Notice, ...] = ()
    names: tuple[str, ...] = ()
    """The antenna patterns or device types that it gives."""
    day: datetime.date | None = None
    """That it is filed under."""


class Intake:
    def __init__(self, base: Scenario, entries: Sequence[FileUse], shelf: Shelf, alongside: Alongside) -> None:
        self.base, self.scenario, self.entries, self.shelf, self.alongside = base, base, entries, shelf, alongside
        self.today = alongside.today or base.today()
        self.outcomes = [FileOutcome(problem=as_notice(each.problem) if each.problem else None) for each in entries]
        self.notices: list[Notice] = []
        self.patterns: tuple[Source, ...] = ()
        self.log_cells: tuple[str, ...] = ()
        self.days: tuple[datetime.date, ...] = ()
        self.ships: dict[int, tuple[Ship, ...]] = {}
        """Of each entry that lists any, in local metres and with the dates that its rows give."""
        self.fleet: list[tuple[datetime.date, FleetRecord]] = []

    def of(self, *uses: str) -> list[int]:
        """The entries of these uses that have no problem so far."""
        return [i for i, entry in enumerate(self.entries) if entry.use in uses and not self.outcomes[i].problem]

    def say(self, index: int, *notices: Notice, **more: object) -> None:
        old = self.outcomes[index]
        self.outcomes[index] = replace(old, notices=distinct((*old.notices, *notices)), **more)  # type: ignore[arg-type]

    def noting(self, index: int, reading: Reading) -> Reading:
        """What a file holds is shown even if it cannot be used. Its sheets of other kinds may be entries too."""
        uses = [entry.use for entry in self.entries if entry.file.digest == self.entries[index].file.digest]
        own = tuple(each for each in reading.inspection.warnings if kind_left_out(each) not in uses)
        self.outcomes[index] = replace(self.outcomes[index], found=replace(reading.inspection, warnings=own))
        return reading


def kind_left_out(notice: Notice) -> str | None:
    """What a sheet holds, if the notice says that it was left out for that."""
    part = notice.fields["part"] if notice.code == "file.part_left_out" else None
    return part.fields["kind"] if isinstance(part, Notice) and part.code == "file.other_kind" else None
