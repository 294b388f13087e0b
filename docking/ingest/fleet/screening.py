"""Which rows of a fleet's log are kept. Each fault is named and counted, and a row counts under its first."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.ingest.fleet import places, timing
from docking.ingest.fleet.clocks import day_number, numbered_day
from docking.ingest.fleet.record import FleetRecord
from docking.ingest.fleet.rows import FleetRows, repeats
from docking.model.base import Bools
from docking.model.cell import Cell
from docking.model.notice import Notice, info, refusal, warning
from docking.model.scenario import Scenario
from docking.survey.cells import listed, match_cells

Records = Callable[[datetime.date], Sequence[FleetRecord]]
"""Those that a day has."""
_USUAL_DAYS = range(1, 4)


class Screening:
    def __init__(self, file: str, rows: FleetRows) -> None:
        self.file, self.rows = file, rows
        self.dropped: dict[str, int] = {}
        self.notices: list[Notice] = []

    def drop_bad(self, scenario: Scenario, today: datetime.date) -> None:
        """Raises if no row is left."""
        self._drop_wrong_clocks(scenario, today)
        template = "{file}: {count:,} rows repeat a router's time and place. Only the strongest of each is kept."
        is_repeat = repeats(self.rows.device, self.rows.time_s, *self.rows.xy_m.T)
        self._drop(is_repeat, "repeated", "fleet.repeated_rows", template, info)
        self._drop_other_sites(scenario)
        template = (
            "{file}: the GPS of {routers} was frozen for {count:,} rows, which are left out: its fix stood still "
            "while its levels changed as on a drive. Check its GPS antenna."
        )
        self._drop(places.frozen(self.rows), "frozen GPS", "fleet.frozen_gps", template)
        template = "{file}: {count:,} rows of {routers} lie inside a building, and are left out."
        self._drop(places.indoors(self.rows, scenario), "inside a building", "fleet.indoors", template)
        template = (
            "{file}: {count:,} rows of {routers} lie far off the lanes, and are left out. If vehicles work there, "
            "mark it as an allowed zone."
        )
        self._drop(places.off_lanes(self.rows, scenario), "off the lanes", "fleet.off_lanes", template)
        if not len(self.rows):
            causes = tuple(notice for notice in self.notices if notice.severity != "info")
            template = "No row of {file} can be used. {causes: }"
            raise InputError(refusal("fleet.nothing_usable", template, self.file, causes=causes))

    def _drop_wrong_clocks(self, scenario: Scenario, today: datetime.date) -> None:
        known = filter(None, (today, scenario.day, *(inventory.date for inventory in scenario.inventories)))
        template = (
            "{file}: {count:,} rows of {routers} have no time that can be read, or one years ago or over a month "
            "ahead. They are left out. Set the router's clock."
        )
        is_wrong = timing.out_of_time(self.rows.day, list(map(day_number, known))) | (self.rows.time_s <= 0)
        self._drop(is_wrong, "wrong clock", "fleet.wrong_clock", template)
        template = (
            "{file}: {count:,} rows of {routers} lie days apart from the rest of the file, and are left out. Set the "
            "router's clock or, if it is right, give those rows as a file of their own."
        )
        self._drop(timing.days_off(self.rows), "clock days off", "fleet.clock_days_off", template)

    def _drop_other_sites(self, scenario: Scenario) -> None:
        matches = match_cells(self.rows.cells, all_cells(scenario))
        is_foreign = np.array([bool(cell) and matches[cell] is None for cell in self.rows.cells])[self.rows.cell]
        cells = listed([self.rows.cells[cell] for cell in np.unique(self.rows.cell[is_foreign])])
        if 2 * is_foreign.sum() > len(self.rows):  # the names that do match then do so by chance
            is_foreign[:] = True
            template = (
                "{file}: most of its {count:,} rows name cells that the project lacks ({cells}). It seems to be of "
                "another site. If it is not, name the cells in the table of sites as the routers do."
            )
        else:
            template = (
                "{file}: {count:,} rows of {routers} name cells that the project lacks ({cells}), and are left out."
            )
        self._drop(is_foreign, "not the project's cell", "fleet.unknown_cells", template, cells=cells)
        template = (
            "{file}: {count:,} rows of {routers} lie outside the terminal's area, and are left out. Check that they "
            "are of this site."
        )
        self._drop(places.outside_area(self.rows, scenario), "outside the area", "fleet.outside_area", template)

    def warn_of_shifted_hours(self, records: Records, zone: str) -> None:
        first = int(self.rows.day.min())
        before = [record.table for back in _USUAL_DAYS for record in records(numbered_day(first - back))]
        for hours, routers in timing.hours_shifted(self.rows, before, zone).items():
            template = (
                "{file}: {routers} worked the usual hours, but {hours:+} h from them. The {count:,} rows are kept. If "
                "the shift did not move, check the routers' time zone, and the project's{key:time_zone}."
            )
            count = int(np.isin(self.rows.devices, routers)[self.rows.device].sum())
            fields: dict[str, Any] = {"routers": listed(routers), "hours": hours, "count": count}
            self.notices.append(warning("fleet.hours_shifted", template, self.file, **fields))

    def drop_stored(self, records: Records) -> None:
        """A row may lie in the day before or after, if the project's time zone has changed since."""
        is_stored, days = np.zeros(len(self.rows), dtype=bool), np.unique(self.rows.day)
        for day in np.unique([days - 1, days, days + 1]):
            is_near = np.abs(self.rows.day - day) <= 1
            for record in records(numbered_day(day)):
                is_stored[is_near] |= record.holds(self.rows.take(is_near))
        template = "{file}: {count:,} rows are in the project already, and do not count twice."
        self._drop(is_stored, "stored before", "fleet.already_stored", template, info)

    def _drop(
        self, which: Bools, reason: str, code: str, template: str, say: Callable[..., Notice] = warning, **more: str
    ) -> None:
        if count := int(which.sum()):
            routers = listed(self.rows.take(which).routers())
            self.notices.append(say(code, template, self.file, count=count, routers=routers, **more))
            self.dropped[reason], self.rows = count, self.rows.take(~which)


def all_cells(scenario: Scenario) -> tuple[Cell, ...]:
    """Of every day's network."""
    days = (datetime.date.min, *(each.changed_on for each in scenario.earlier_networks))
    return tuple(dict.fromkeys(cell for day in days for cell in scenario.sites_seen_on(day)))
