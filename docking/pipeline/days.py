"""One day of a terminal with a fleet: forecast it, score that, look for faults, and learn from it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from docking.errors import InputError
from docking.maps.calibration.calibrate import Calibration
from docking.maps.calibration.model import CalibratedTracer
from docking.model.alert import Alert
from docking.model.block import Block, ground_near
from docking.model.fleet import FleetTable
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.model.yard import Yard
from docking.monitoring.expectation import Expectation
from docking.monitoring.forecast import Forecast
from docking.monitoring.learning import LOGS_A_DAY, mended, survey_of_day, usable
from docking.monitoring.logbook import Logbook
from docking.pipeline.calibrating import SurveyedPort, calibration_of
from docking.pipeline.given import hulls, steady_port, unmarked
from docking.progress import Progress
from docking.radio.port import Port, tracer_of
from docking.survey.extent import Extent, check_map_size, extent_of, terminal_grid
from docking.survey.field import survey_of

_READING_DB = 2.5
"""Assumed, until a log has shown how far single readings scatter."""


@dataclass(frozen=True)
class Learned:
    survey: Survey
    calibration: Calibration


def following(model: CalibratedTracer, faults: Sequence[Alert], blocks: Sequence[Block]) -> CalibratedTracer:
    named = {fault.subject for fault in faults if fault.kind == "area_changed"}
    bare = tuple(fault.replace(before=(), after=()) for fault in faults if fault.kind != "device_weaker")
    return replace(model, faults=bare, blocks=tuple(block for block in blocks if block.name in named))


def _followed(alerts: Sequence[Alert], dismissed: Container[str]) -> list[Alert]:
    return [alert for alert in alerts if alert.ended is None and alert.key not in dismissed]


def survey_in(logbook: Logbook) -> Survey:
    if logbook.survey is None:
        raise InputError(
            "No row of the fleet's logs lies in the area and names one of the cells. Correct the area or the sites, "
            "or delete those days' logs."
        )
    return replace(logbook.survey, warnings=logbook.warnings)


def calibration_in(logbook: Logbook, dismissed: Sequence[str], blocks: tuple[Block, ...]) -> Calibration:
    """The step that has the maps follow each fault until it ends."""
    assert logbook.calibration is not None
    model = following(logbook.calibration.model, _followed(logbook.alerts, dismissed), blocks)
    return replace(logbook.calibration, model=model)


def fleet_grid(scenario: Scenario) -> Grid:
    """Fitted to the blocks and masts alone, so that it is the same on every day."""
    sites = scenario.sites_seen_on(None)
    return terminal_grid(extent_of(scenario, len(sites)), np.reshape([(site.x_m, site.y_m) for site in sites], (-1, 2)))


class Day:
    def __init__(self, scenario: Scenario, learned: Learned | None) -> None:
        """`scenario` is the project on that day, and `learned` comes from earlier days alone."""
        self.scenario, self.learned, self.date = scenario, learned, scenario.day or scenario.planned_day()
        self._radio, self._seed = scenario.effective_settings().radio, scenario.settings.general.seed
        self._cells = tuple(site.transmitter(self._radio) for site in scenario.sites_seen_on(self.date))
        self._grid, inventory = fleet_grid(scenario), scenario.inventory_at(self.date)
        assert inventory is not None
        check_map_size(self._grid, len(self._cells))
        self._buildings = unmarked((*scenario.surveyed_stacks(), *hulls(scenario.ships_on(self.date))))
        self._yard = scenario.yard(inventory, self._buildings)

    def _port(self, faults: Sequence[Alert]) -> Port:
        tracer = tracer_of(self._radio, self._seed)
        model = self.learned.calibration.model if self.learned else CalibratedTracer(tracer, tracer.error_db)
        return steady_port(self._cells, self._yard, self._radio, following(model, faults, self.scenario.blocks))

    def forecast(self, lasting: Sequence[Alert]) -> Forecast:
        dismissed = [key for key, decision in self.scenario.decisions.items() if decision == "dismissed"]
        calibration, faults = self.learned and self.learned.calibration, _followed(lasting, dismissed)
        memory, port = calibration.memory if calibration else None, self._port(faults)
        offsets_db = {name: mean_db for name, (mean_db, _) in memory.offsets_db.items()} if memory else {}
        for fault in (each for each in faults if each.kind == "device_weaker"):
            offsets_db[fault.subject] = offsets_db.get(fault.subject, 0.0) - (fault.size or 0.0)
        heights_m = tuple(sorted({self._radio.ue_height_m, *(memory.places.height_m.tolist() if memory else ())}))
        xy_m = self._grid.centres()
        xy_m = xy_m[~shapely.contains_xy(ground_near(self.scenario.blocks, 0.0), *xy_m.T)]
        maps = [port.at(xy_m, height_m) for height_m in heights_m]
        sd_db = np.hypot([each.sd_db for each in maps], calibration.reading_db if calibration else _READING_DB)
        names, reach_m = tuple(cell.cell for cell in self._cells), self._grid.pixel_m + 5
        rsrp_dbm = np.array([each.rsrp_dbm for each in maps])
        return Forecast(names, heights_m, offsets_db, calibration is not None, reach_m, xy_m, rsrp_dbm, sd_db)

    def usable(self, table: FleetTable) -> FleetTable:
        return usable(table, self._cells, self._grid, self._radio)

    def expected(self, table: FleetTable) -> Expectation | None:
        """None where there is no earlier day to go by, or tracing does not explain this terminal."""
        if self.learned is None or not self.learned.calibration.holds or not len(table):
            return None
        return Expectation(table, self.learned.calibration, self._port(()), self.scenario.blocks)

    def learn_drives(self, rows: Samples, progress: Progress) -> None:
        """Of the scenario's logs, which are that day's."""
        area = self.scenario.area or Region.box(*self._grid.bounds_m)
        extent = Extent(area, self._grid.pixel_m, self.scenario.blocks, len(self._cells))
        survey = survey_of(rows, self._cells, (), extent, self._radio, self.scenario.settings.log, self._seed, True)
        stood = [self.scenario.inventory_on(log.inventory_date) for log in self.scenario.logs]
        yards = [self.scenario.yard(each, self._buildings) if each else self._yard for each in stood]
        self._learn(survey, tuple(yards), progress)

    def learn(
        self, table: FleetTable, expected: Expectation | None, faults: Sequence[Alert], progress: Progress
    ) -> None:
        """From the table as it would have been with nothing broken. A router that now reads higher is learned anew."""
        disturbed = np.zeros(len(table), dtype=bool)
        if expected:
            table, disturbed = mended(expected, faults)
        survey = survey_of_day(table, disturbed, self._cells, self._grid, self._radio)
        self._learn(survey, (self._yard,) * LOGS_A_DAY, progress)
        memory = self.learned.calibration.memory if self.learned else None
        assert memory is not None
        for fault in (each for each in faults if is_repair(each) and each.ended is None):
            mean_db, sd_db = memory.offsets_db[fault.subject]
            memory.offsets_db[fault.subject] = mean_db - (fault.size or 0.0), sd_db + 1.0

    def _learn(self, survey: Survey, yards: tuple[Yard, ...], progress: Progress) -> None:
        port = SurveyedPort(
            self.scenario.blocks, self._buildings, yards, (), len(yards), self.scenario.settings.general.tier_m
        )
        earlier = self.learned.calibration if self.learned else None
        calibration = calibration_of(survey, port, self._radio, self._seed, progress, earlier)
        whole = replace(
            survey, samples=calibration.samples, recorded=None, recorded_in=None, patchy_logs=(), unnamed_logs=()
        )
        self.learned = Learned(whole, calibration)


def is_repair(fault: Alert) -> bool:
    return fault.kind == "device_weaker" and (fault.size or 0.0) < 0
