"""A logbook written by hand, and a pipeline that has it."""

import datetime

import numpy as np

from docking.model.alert import Alert
from docking.monitoring.logbook import DayScore, Logbook
from docking.pipeline.run import Pipeline
from tests.views.cases import computed, with_demands


def march(day):
    return datetime.date(2026, 3, day)


def at(day, hour):
    return datetime.datetime(2026, 3, day, hour, tzinfo=datetime.UTC)


def alert(kind, subject, day=29, **more):
    return Alert(day=march(day), since=at(day, 10), kind=kind, subject=subject, **more)


SCORES = (
    DayScore(day=march(27), rows=900, rmse_db=9.87654, bias_db=-2.5, inside_90=0.7),
    DayScore(day=march(28)),
    DayScore(day=march(29), rows=23_040, rmse_db=4.12, bias_db=0.3, inside_90=0.891, calibrated=True),
)
PORT = with_demands().replace(day=march(29)).with_settings(time_zone="Europe/Amsterdam")
"""Its clocks go forward on the planned day."""


def with_logbook(*alerts, scores=SCORES, scenario=PORT, until="plan"):
    class Logged(Pipeline):
        logbook = Logbook(scenario.planned_day(), scores, alerts, np.zeros((0, 3)), None, None)

    return Logged(scenario, computed(scenario, until)._results).run(until)
