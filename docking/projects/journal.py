"""A project's days on the disk: a folder for each, whose files are added to and never changed.

A day's records are numbered. The last is in force: `inventory-2.json` replaces `inventory-1.json`, and
`removed-3.json`, which holds what it took out, leaves the day with none. `ships-1.json` and its successors are
numbered apart. A ship is in the record of every day of its call, so one folder tells all of a day.
The fleet's records, `fleet-1.npz` and on, all count, and are the only ones that are ever deleted.
"""

import datetime
import hashlib
import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from pydantic import ValidationError

from docking.ingest.fleet.record import FleetRecord, as_one, record_from
from docking.model.fleet import FleetTable
from docking.model.inventory import Inventory
from docking.model.scenario import Scenario
from docking.model.ship import DAY, Ship, ShipList, in_order
from docking.projects.disk import read_whole, saving, write_whole
from docking.projects.stored import damaged, unwrapped, wrapped

DAYS = "days"
_AHEAD = range(15)
"""Days from the planned one whose ships the editor lists."""
_INVENTORIES, SHIPS = "inventory|removed", "ships"
_NUMBERED = r"-([1-9]\d{0,8})\.json"
RECORD_PATH = re.compile(rf"{DAYS}/(\d{{4}}-\d\d-\d\d)/({_INVENTORIES}|{SHIPS}){_NUMBERED}", re.ASCII)
FORECAST, REVIEW, LEARNED = "forecast.npz", "review.json", "learned.bin"
_FLEET = r"fleet-([1-9]\d{0,8})\.npz"
_ANY_RECORD = re.compile(rf"({_INVENTORIES}|{SHIPS}){_NUMBERED}|{_FLEET}")
FLEET_PATH = re.compile(rf"{DAYS}/(\d{{4}}-\d\d-\d\d)/{_FLEET}", re.ASCII)
LOGBOOK_PATH = re.compile(rf"{DAYS}/(\d{{4}}-\d\d-\d\d)/({re.escape(FORECAST)}|{re.escape(REVIEW)})", re.ASCII)
"""What a copy of a project takes along unread. What was learned is not among it, since that can be learned again."""


class Journal:
    """Its inventories name each block as it was first called. `Scenario.renamed_blocks` says what that is now."""

    def __init__(self, project_folder: Path) -> None:
        self.folder = project_folder / DAYS

    def days(self) -> dict[datetime.date, bool]:
        """Whether each has an inventory still."""
        return {day: bool(self._in_force(day)) for day in self._all_days() if self._records(day)}

    def inventory(self, day: datetime.date) -> Inventory | None:
        return self._read(day, path) if (path := self._in_force(day)) else None

    def earlier(self, day: datetime.date) -> list[Inventory]:
        """Those that the day had and can have back, the latest first."""
        found = [self._read(day, path) for path in reversed(self._records(day))]
        found = [each for index, each in enumerate(found) if not any(map(each.has_stacks_of, found[:index]))]
        return found[1:] if self._in_force(day) else found

    def recall(self, scenario: Scenario, days: Iterable[datetime.date]) -> Scenario:
        """`scenario` with what each of these days needs: its ships, the inventory that stood then, and the one before.

        The ships of those inventories' days, of the logs', and of the planned day and its fortnight come too.
        """
        known, days = self._all_days(), set(days)
        found: dict[datetime.date, Path] = {}
        for day in days:
            stood = dict(islice(self._among(each for each in known if each <= day), 2))
            found |= stood or dict(islice(self._among(reversed(known)), 1))
        missing = (day for day in found if scenario.inventory_on(day) is None)
        scenario = scenario.with_stored([self._read(day, found[day]) for day in missing])
        planned = scenario.planned_day()
        days |= {*found, *(log.day for log in scenario.logs if log.day), *(planned + n * DAY for n in _AHEAD)}
        return scenario.with_stored_ships(ship for day in days.intersection(known) for ship in self.ships(day))

    def ships(self, day: datetime.date) -> tuple[Ship, ...]:
        records = self._records(day, SHIPS)
        return ships_from(read_whole(records[-1]), str(records[-1])) if records else ()

    def change_ships(self, gone: Collection[Ship], come: Collection[Ship]) -> Iterator[Path]:
        """Each new record, as it is written."""
        for day in sorted({day for ship in (*gone, *come) for day in ship.call_days()}):
            old, arriving = self.ships(day), (ship for ship in come if ship.lies_on(day) and ship.call_days())
            if (new := in_order([*(ship for ship in old if ship not in gone), *arriving])) != old:
                yield self._write(day, SHIPS, SHIPS, wrapped(SHIPS, ShipList(ships=new)))

    def put(self, inventory: Inventory) -> Path | None:
        """The new record. None if this inventory is in force already."""
        standing = self.inventory(inventory.date)
        # As text, since the order of the blocks matters.
        if standing is not None and standing.model_dump_json() == inventory.model_dump_json():
            return None
        return self._add("inventory", inventory)

    def remove(self, day: datetime.date) -> Path | None:
        return self._add("removed", standing) if (standing := self.inventory(day)) else None

    def record_sizes(self) -> dict[datetime.date, list[tuple[str, int]]]:
        """Each day's records by name and size, which tell them apart also in a copy of the project."""
        found = {}
        for day in self._all_days():
            with suppress(OSError), os.scandir(f"{self.folder}{os.sep}{day}") as files:
                found[day] = sorted(
                    (each.name, each.stat().st_size) for each in files if _ANY_RECORD.fullmatch(each.name)
                )
        return {day: records for day, records in found.items() if records}

    def fleet_stored_ns(self, day: datetime.date) -> list[int]:
        return [path.stat().st_mtime_ns for path in self._fleet_paths(day)]

    def fleet_days(self) -> list[datetime.date]:
        """The oldest first."""
        return [day for day in reversed(self._all_days()) if self._fleet_paths(day)]

    def fleet(self, day: datetime.date) -> FleetTable | None:
        return as_one(self.fleet_records(day))

    def fleet_records(self, day: datetime.date) -> list[FleetRecord]:
        return [record_from(read_whole(path), str(path)) for path in self._fleet_paths(day)]

    def fleet_digests(self, day: datetime.date) -> list[str]:
        return [_digest(path) for path in self._fleet_paths(day)]

    def add_fleet(self, day: datetime.date, record: bytes) -> Path:
        number = max(map(_number, self._fleet_paths(day)), default=0) + 1
        path = self.folder / day.isoformat() / f"fleet-{number}.npz"
        write_whole(path, record)
        return path

    def remove_fleet(self, records: Iterable[tuple[datetime.date, str]]) -> None:
        """For good, by their digests. What was made of them goes first, so that a kill cannot leave that behind."""
        for day, digest in records:
            for record in (path for path in self._fleet_paths(day) if _digest(path) == digest):
                with saving():
                    for path in (record.with_name(REVIEW), record.with_name(LEARNED), record):
                        path.unlink(missing_ok=True)

    def files(self) -> dict[str, bytes]:
        """Every record that a copy of the project takes, by its path in the project."""
        days = (day.isoformat() for day in reversed(self._all_days()))
        paths = (f"{DAYS}/{day}/{name}" for day in days for name in sorted(_names_in(self.folder / day)))
        return {path: read_whole(self.folder.parent / path) for path in paths if is_copied(path)}

    def _fleet_paths(self, day: datetime.date) -> list[Path]:
        folder = f"{self.folder}{os.sep}{day}"
        return sorted((Path(folder, name) for name in _names_in(folder) if re.fullmatch(_FLEET, name)), key=_number)

    def _add(self, what: str, inventory: Inventory) -> Path:
        return self._write(inventory.date, what, _INVENTORIES, wrapped("inventory", inventory))

    def _write(self, day: datetime.date, what: str, after: str, data: bytes) -> Path:
        number = max(map(_number, self._records(day, after)), default=0) + 1
        path = self.folder / day.isoformat() / f"{what}-{number}.json"
        write_whole(path, data)
        return path

    def _all_days(self) -> list[datetime.date]:
        days = []
        for name in _names_in(self.folder):
            with suppress(ValueError):
                days.append(datetime.date.fromisoformat(name))
        return sorted(days, reverse=True)

    def _among(self, days: Iterable[datetime.date]) -> Iterator[tuple[datetime.date, Path]]:
        return ((day, path) for day in days if (path := self._in_force(day)))

    def _records(self, day: datetime.date, kinds: str = _INVENTORIES) -> list[Path]:
        folder, record = self.folder / day.isoformat(), f"({kinds}){_NUMBERED}"
        return sorted((folder / name for name in _names_in(folder) if re.fullmatch(record, name)), key=_number)

    def _in_force(self, day: datetime.date) -> Path | None:
        return next((path for path in self._records(day)[-1:] if path.name.startswith("inventory")), None)

    def _read(self, day: datetime.date, path: Path) -> Inventory:
        return inventory_from(read_whole(path), str(path), day)


@lru_cache(maxsize=16)
def inventory_from(data: bytes, source: str, day: datetime.date) -> Inventory:
    """Its folder says which day it is of. Every callback opens its project, hence the cache."""
    try:
        return Inventory.model_validate(unwrapped("inventory", data, source)[1]).model_copy(update={"date": day})
    except ValidationError as error:
        raise damaged(source, error) from error


@lru_cache(maxsize=64)
def ships_from(data: bytes, source: str) -> tuple[Ship, ...]:
    try:
        return ShipList.model_validate(unwrapped(SHIPS, data, source)[1]).ships
    except ValidationError as error:
        raise damaged(source, error) from error


def is_copied(path: str) -> bool:
    return any(pattern.fullmatch(path) for pattern in (RECORD_PATH, FLEET_PATH, LOGBOOK_PATH))


def _digest(record: Path) -> str:
    return hashlib.sha256(read_whole(record)).hexdigest()


def _number(record: Path) -> int:
    return int(record.stem.partition("-")[2])


def _names_in(folder: Path | str) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 (a Path for each of a year's days would cost more than the rest)
    except (FileNotFoundError, NotADirectoryError):
        return []
