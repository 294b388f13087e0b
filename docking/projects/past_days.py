"""Any day of a project, read back from its journal to be looked at. Nothing is planned or written."""

import datetime
from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.scenario import Scenario
from docking.monitoring.forecast import Forecast, scored
from docking.pipeline.days import Day
from docking.projects.day_results import DayResults
from docking.projects.folder import ProjectFolder


@dataclass(frozen=True)
class PastDays:
    folder: ProjectFolder
    scenario: Scenario

    def dates(self) -> list[datetime.date]:
        """Those with any record, up to the planned day, the oldest first."""
        planned = self.scenario.planned_day()
        known = {*self.folder.journal.record_sizes(), *(each.date for each in self.scenario.inventories), planned}
        return sorted(day for day in known if day <= planned)

    def on(self, day: datetime.date) -> Scenario:
        return self.folder.recall(self.scenario, day).on_day(day)

    def forecast(self, day: datetime.date) -> Forecast | None:
        return DayResults(self.folder.journal.folder).forecast(day)

    def differences(self, day: datetime.date, forecast: Forecast) -> Floats:
        """As `Logbook.differences`."""
        table = self.folder.journal.fleet(day)
        return scored(day, forecast, Day(self.on(day), None).usable(table))[1] if table else np.zeros((0, 3))
