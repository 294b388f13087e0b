"""Inventories that were read, put into a scenario."""

import datetime
from collections.abc import Sequence

from docking.ingest.inspection import Inspection, Reading
from docking.ingest.readers.measurements import NOT_SAID
from docking.ingest.yard.history import Noted, add_inventory, filing_date, joined_inventories, tie_by_day
from docking.model.log import Log
from docking.model.scenario import Scenario

PLAN_STAYS = "The plan stays on the inventory of"


def with_inventories(scenario: Scenario, readings: Sequence[Reading]) -> Noted:
    """As an upload adds them. A project's first inventory is taken to be its survey's too."""
    had_none, notes = not scenario.inventories, list[str]()
    for new in joined_inventories([each for reading in readings for each in reading.projected(None)], scenario):
        date = filing_date(scenario, new)
        scenario, more = add_inventory(scenario, new)
        notes += more
    for found in (reading.inspection for reading in readings if not reading.inspection.details.get("date")):
        notes.insert(0, f"{found.name} gives no date, and is taken as today's. If it is not, give its date.")
    if (planned := scenario.inventory()) and planned.date != date:
        notes.append(f"{PLAN_STAYS} {planned.date}. Choose that of {date} to plan on it.")
    if had_none and scenario.logs:
        first = scenario.inventories[0].date
        scenario = scenario.replace(logs=tuple(log.replace(inventory_date=first) for log in scenario.logs))
        notes.append(f"The survey is tied to the inventory of {first}. If the yard stood otherwise then, untie it.")
    return scenario, tuple(notes)


def with_ties_of(before: Scenario, after: Scenario) -> Scenario:
    """A log that is read again, with other options, keeps its inventory."""
    ties = {log.digest: log.inventory_date for log in before.logs}
    return after.replace(logs=tuple(log.replace(inventory_date=ties.get(log.digest)) for log in after.logs))


def with_logs_tied(scenario: Scenario, new: Sequence[tuple[Log, Inspection]]) -> Noted:
    """Tie those of the new logs that are tied to no inventory."""
    untied = {log.digest for log in scenario.logs if log.inventory_date is None}
    return tie_by_day(scenario, {log.digest: day_of(log, found) for log, found in new if log.digest in untied})


def day_of(log: Log, found: Inspection) -> datetime.date | None:
    """On which most of the samples that are used were taken."""
    counts = found.choices.get("days", {})
    days = [day for day in counts if day != NOT_SAID and day in (log.options.days or (day,))]
    try:
        return datetime.date.fromisoformat(max(days, key=counts.__getitem__))
    except ValueError:
        return None
