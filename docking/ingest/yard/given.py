"""The inventories that a command or a script gives for one run."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from docking.errors import InputError
from docking.folders import FilePath
from docking.ingest.answers import Answers
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.coordinates import Places
from docking.ingest.decode.source import read_source
from docking.ingest.inspection import Context, Inspection
from docking.ingest.readers.demands import read_device_types
from docking.ingest.readers.dispatch import inspect_file, read_file
from docking.ingest.yard.applying import day_of, with_logs_tied
from docking.ingest.yard.dates import parse_date
from docking.ingest.yard.history import (
    DAY,
    Noted,
    add_inventory,
    choose_inventory,
    filing_date,
    joined_inventories,
)
from docking.model.inventory import Inventory
from docking.model.log import Log, ReadOptions
from docking.model.scenario import Scenario


@dataclass(frozen=True)
class GivenInventories:
    today: FilePath | None = None
    surveyed: FilePath | None = None
    date: datetime.date | str | None = None
    """Of `today`. Without that file, it chooses among the project's inventories."""
    order: str | None = None
    pattern: str | None = None
    """These two hold for both files."""

    def options(self) -> ReadOptions:
        try:
            return ReadOptions(date=parse_date(self.date), order=self.order, pattern=self.pattern)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(f"The inventory's {problem['loc'][0]} cannot be used: {problem['msg']}.") from None


def with_given(
    scenario: Scenario, given: GivenInventories, new_logs: Sequence[tuple[Log, Inspection]]
) -> tuple[Scenario, tuple[str, ...], list[Inspection]]:
    """The scenario that plans on `today` with its logs tied, notes on that, and what the files hold."""
    options, notes, files = given.options(), tuple[str, ...](), list[Inspection]()
    today = None
    if given.today is not None:
        today = _read(scenario, given.today, options, files)
    elif options.date:
        scenario = choose_inventory(scenario, options.date)
    if given.surveyed is not None:
        surveyed, planned = _read(scenario, given.surveyed, options.replace(date=None), files), scenario.inventory()
        days = [day for log, found in new_logs if (day := day_of(log, found))]
        stated = surveyed.date if files[-1].details["date"] else None
        scenario, notes = _with_surveyed(scenario, surveyed, stated, max(days, default=None), today or planned)
        scenario = choose_inventory(scenario, planned.date) if planned else scenario
    if today is None:
        scenario, ties = with_logs_tied(scenario, new_logs)
        return scenario, notes + ties, files

    date = filing_date(scenario, today)
    scenario, added = add_inventory(scenario, today)
    if not new_logs and (untied := [log.name for log in scenario.logs if log.inventory_date is None]):
        added += (
            f"No inventory is tied to {', '.join(untied[:3])}, so the yard is taken to have stood as in {today.name}. "
            "If it did not, give the survey's own (--surveyed-inventory).",
        )
    logs = tuple(log.replace(inventory_date=log.inventory_date or date) for log in scenario.logs)
    return choose_inventory(scenario.replace(logs=logs), date), notes + added, files


def _read(scenario: Scenario, file: FilePath, options: ReadOptions, files: list[Inspection]) -> Inventory:
    reading = read_file(read_source(Path(file)), "inventory", options, Context(blocks=scenario.blocks))
    files.append(reading.inspection)
    inventories = joined_inventories(reading.projected(None), scenario)
    if len(inventories) > 1:
        raise InputError(f"{reading.inspection.name} holds inventories of {len(inventories)} days. Give one of them.")
    return inventories[0]


def _with_surveyed(
    scenario: Scenario,
    surveyed: Inventory,
    stated: datetime.date | None,
    logged: datetime.date | None,
    planned: Inventory | None,
) -> Noted:
    """It is dated as its file says, else as the logs are, and always before the one that is planned on."""
    date, notes = stated or logged or surveyed.date, []
    if planned and date >= planned.date:
        date = planned.date - DAY
        if stated:
            notes.append(f"{surveyed.name} is of {stated}, and is filed under {date} to come before {planned.name}.")
    if not scenario.logs:
        notes.append(f"There are no measurements, so {surveyed.name} only shows what has changed.")
    untied = scenario.replace(logs=tuple(log.replace(inventory_date=None) for log in scenario.logs))
    changed, added = add_inventory(untied, surveyed.replace(date=date))
    return changed.replace(logs=tuple(log.replace(inventory_date=date) for log in changed.logs)), (*notes, *added)


def inspect_with_blocks(
    file: FilePath,
    kind: Kind | None,
    crs: str | None,
    answers: Answers,
    blocks: FilePath | None,
    given: GivenInventories,
    device_types: FilePath | None = None,
) -> Inspection:
    """Any file. With blocks, or a word on its positions, it is an inventory unless `kind` says otherwise."""
    projection, context = None, Context()
    if device_types is not None:
        context = Context(device_types=read_device_types(read_source(Path(device_types)), context.device_types))
    if blocks is not None and kind in (None, "inventory", "users"):
        reading = read_file(read_source(Path(blocks)), "blocks", answers.options("blocks", crs), context)
        projection = reading.inspection.places.middle() if reading.inspection.places.in_degrees else None
        context = replace(context, blocks=reading.projected(projection))
    if kind not in (None, "inventory") or not (blocks or given.order or given.pattern):
        return inspect_file(Path(file), kind, crs, answers, context)
    found = read_file(read_source(Path(file)), "inventory", given.options(), context).inspection
    return replace(found, places=Places(projection.to_degrees(found.places.xy), True)) if projection else found
