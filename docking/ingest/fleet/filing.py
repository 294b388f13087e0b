"""The fleet's logs of an import: read, screened, and cut into a record for each day."""

import datetime
from dataclasses import replace
from functools import cache

import numpy as np

from docking.errors import InputError
from docking.ingest.fleet.clocks import numbered_day
from docking.ingest.fleet.reading import FleetContext
from docking.ingest.fleet.record import FleetRecord
from docking.ingest.fleet.rows import FleetRows
from docking.ingest.fleet.screening import Records, Screening, all_cells
from docking.ingest.inspection import summed
from docking.ingest.intake import Intake
from docking.ingest.origin import choose_projection
from docking.ingest.shelf import FLEET
from docking.model.notice import info, refusal
from docking.model.scenario import Scenario


def add_fleet(intake: Intake) -> None:
    """After the blocks, the sites and the inventories, which its rows are judged by."""
    stored = cache(intake.alongside.fleet)

    def records(day: datetime.date) -> list[FleetRecord]:
        return [*stored(day), *(record for its_day, record in intake.fleet if its_day == day)]

    for index in intake.of(FLEET):
        try:
            _add(intake, index, records)
        except InputError as error:
            intake.say(index, problem=error.notice)


def fleet_context(scenario: Scenario) -> FleetContext:
    settings = scenario.settings
    return FleetContext(
        cells=tuple(dict.fromkeys(site.cell for site in all_cells(scenario))),
        level_offset_db=settings.radio.wideband_offset_db if settings.log.wideband else 0.0,
        accuracy_limit_m=settings.log.accuracy_limit_m,
        time_zone=settings.general.time_zone,
    )


def _add(intake: Intake, index: int, records: Records) -> None:
    scenario, file, zone = intake.scenario, intake.entries[index].file, intake.scenario.settings.general.time_zone
    if not (scenario.blocks and scenario.sites):
        template = (
            "{file} is a fleet's log, which needs the terminal's blocks{flag:--blocks} and sites{flag:--sites}. Add "
            "them first or with it, or give it as a drive{flag:--measurements}."
        )
        raise InputError(refusal("fleet.needs_terminal", template, file.name))
    reading = intake.noting(index, intake.shelf.read(file, FLEET, fleet_context(scenario)))
    rows = FleetRows.of(reading.projected(choose_projection(scenario, [reading.inspection])), zone)
    screening = Screening(file.name, rows)
    screening.drop_bad(scenario, intake.today)
    last = numbered_day(screening.rows.day.max())
    screening.warn_of_shifted_hours(records, zone)
    screening.drop_stored(records)
    day = screening.rows.day
    new = [(numbered_day(each), FleetRecord.of(screening.rows.take(day == each))) for each in np.unique(day)]
    intake.fleet += new
    if len(new) > 1:
        template = "{file} holds {count} days, from {first} to {last}."
        intake.say(index, info("fleet.days", template, file.name, count=len(new), first=new[0][0], last=new[-1][0]))
    found = intake.outcomes[index].found
    assert found is not None
    # A row that lists its neighbours too gave several samples.
    extra = len(rows) - found.rows_used
    dropped = screening.dropped | {"repeated": max(screening.dropped.get("repeated", 0) - extra, 0)}
    dropped = summed([found.dropped, {reason: count for reason, count in dropped.items() if count}])
    intake.say(index, *screening.notices, day=last, found=replace(found, dropped=dropped))
    if not (scenario.inventories and last <= scenario.inventories[-1].date):
        intake.scenario = scenario.replace(day=max(last, scenario.day or last))
