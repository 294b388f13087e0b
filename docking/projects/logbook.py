"""The days of a project with a fleet, worked through in order. What a day has given is kept in its folder.

A day's forecast is written once. Its review, of score and alerts, is made again when that day's records change. What
was learned is stamped with all that went into it, and is learned again from the last stamp that still holds.
"""

import datetime
import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from filelock import FileLock
from pydantic_core import to_json

from docking.ingest.shelf import Shelf
from docking.model.alert import Alert
from docking.model.base import Floats
from docking.model.log import Log
from docking.model.notice import Notice, info
from docking.model.scenario import Scenario
from docking.monitoring.alerts import faults_on
from docking.monitoring.forecast import scored
from docking.monitoring.logbook import DayScore, Logbook
from docking.pipeline.calls import METHOD_REVISION
from docking.pipeline.days import Day, Learned, is_repair
from docking.progress import Progress, portion
from docking.projects.day_results import DayResults, Review
from docking.projects.disk import saving
from docking.projects.journal import SHIPS

if TYPE_CHECKING:
    from docking.projects.folder import ProjectFolder

_RELEARNED_DAYS = 7
"""After a correction of the terminal, so many days' logs are learned again, and not the whole year's."""
_KEPT_DAYS = 14
_FORECAST_WITHOUT_LOG = datetime.timedelta(14)
_RADIO = "steel_loss_db", "steel_scatter", "tracing_effort", "ue_height_m", "wideband_offset_db"


def with_fleet(folder: "ProjectFolder", scenario: Scenario) -> Scenario:
    days = folder.journal.fleet_days()
    return scenario.model_copy(update={"fleet": KeptDays(folder, scenario, days)}) if days else scenario


def _hashed(*parts: object) -> str:
    return hashlib.sha256(to_json(parts)).hexdigest()[:32]


@dataclass(frozen=True)
class _Entry:
    day: datetime.date
    has_fleet: bool
    drives: tuple[Log, ...]
    own: str
    """A hash of the day's records."""
    stamp: str
    """And of those before it, and of the terminal."""


class KeptDays:
    """A `FleetDays`. It goes by the project as it is stored, whatever one run is given besides."""

    def __init__(self, folder: "ProjectFolder", scenario: Scenario, fleet_days: list[datetime.date]) -> None:
        self._folder, self._scenario, self._fleet_days, self.first = folder, scenario, set(fleet_days), fleet_days[0]
        self._results = DayResults(folder.journal.folder)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, KeptDays) and self._fleet_days == other._fleet_days

    def __hash__(self) -> int:
        return hash(self.first)

    @cached_property
    def _entries(self) -> list[_Entry]:
        scenario, records = self._scenario, self._folder.journal.record_sizes()
        settings, first = scenario.effective_settings(), min(records)
        drives: dict[datetime.date, tuple[Log, ...]] = {}
        for log in scenario.logs:
            day = log.day or log.inventory_date or first
            drives[day] = (*drives.get(day, ()), log)
        blocks = [block.model_copy(update={"full_percent": None}) for block in scenario.blocks]
        stamp = _hashed(
            *(METHOD_REVISION, blocks, [stack.geometry for stack in scenario.surveyed_stacks()], scenario.area),
            *(settings.general.seed, settings.general.pixel_m, [getattr(settings.radio, name) for name in _RADIO]),
        )
        changes = {each.changed_on for each in scenario.earlier_networks}
        staying, cells = [ship for ship in scenario.ships if not ship.call_days()], ""
        entries: list[_Entry] = []
        for day in sorted({*records, *drives, *changes}):
            if not cells or day in changes:
                cells = _hashed([site.transmitter(settings.radio) for site in scenario.sites_seen_on(day)])
            own = _hashed(records.get(day), day in changes)
            stamp = _hashed(stamp, day, own, cells, drives.get(day), [ship for ship in staying if ship.lies_on(day)])
            # A ship's call may begin before the terminal's first day.
            if entries or day in drives or any(not name.startswith(SHIPS) for name, _ in records.get(day, ())):
                entries.append(_Entry(day, day in self._fleet_days, drives.get(day, ()), own, stamp))
        return entries

    def stamp(self, day: datetime.date) -> str:
        """Issuing a forecast is part of the work, so no other project's result will do, nor a deleted one's."""
        last = [each.stamp for each in self._entries if each.day <= day][-1:]
        return _hashed(str(self._folder.path.resolve()), self._folder.journal.fleet_stored_ns(self.first), last)

    def logbook(self, day: datetime.date, progress: Progress) -> Logbook:
        entries = [each for each in self._entries if each.day <= day]
        # The work may take minutes, so it has a lock of its own, and edits go on meanwhile.
        lock = FileLock(self._folder.path / ".logbook.lock")
        with saving():
            lock.acquire()
        try:
            learned = self._catch_up(entries, progress)
        finally:
            lock.release()
        reviews = [self._results.review(each.day) if each.has_fleet else None for each in entries]
        alerts = {(alert.key, alert.since): alert for review in reviews if review for alert in review.alerts}
        scores = (
            review.score if review else DayScore(day=each.day) for each, review in zip(entries, reviews, strict=True)
        )
        differences: Floats = np.zeros((0, 3))
        warnings: tuple[Notice, ...] = ()
        if entries[-1].day == day and entries[-1].has_fleet and (forecast := self._results.forecast(day)):
            table = self._folder.journal.fleet(day)
            assert table is not None
            score, differences = scored(day, forecast, Day(self._on(day), None).usable(table))
            if unscored := int(table.count.sum()) - (score.rows or 0):
                template = "{rows:,} of the fleet's rows lie deep in a block or at a new height, and are not scored."
                warnings = (info("fleet.rows_unscored", template, rows=unscored),)
        oldest_first = sorted((each for each in alerts.values() if not is_repair(each)), key=lambda each: each.since)
        survey, calibration = (learned.survey, replace(learned.calibration, memory=None)) if learned else (None, None)
        return Logbook(day, tuple(scores), tuple(oldest_first), differences, survey, calibration, warnings)

    def _on(self, day: datetime.date, drives: tuple[Log, ...] = ()) -> Scenario:
        return self._folder.recall(self._scenario, day).model_copy(update={"day": day, "logs": drives})

    def _catch_up(self, entries: list[_Entry], progress: Progress) -> Learned | None:
        logged = [each for each in entries if each.has_fleet or each.drives]
        kept = ((each.day, self._results.learned(each.day, each.stamp)) for each in reversed(logged))
        since, learned = next((pair for pair in kept if pair[1]), (datetime.date.min, None))
        recent = logged[-_RELEARNED_DAYS:][0].day
        unreviewed = (
            n for n, each in enumerate(logged) if each.has_fleet and each.day > since and not self._review(each)
        )
        if (first := next(unreviewed, None)) is not None:
            recent = min(recent, logged[max(first - _RELEARNED_DAYS, 0)].day)
        if recent == logged[0].day:
            recent = entries[0].day
        todo = [each for each in entries if each.day > since and each.day >= recent]
        lasting = self._lasting([each for each in entries if todo and each.day < todo[0].day])
        for number, entry in enumerate(todo):
            own = portion(progress, number / len(todo), (number + 1) / len(todo))
            own(0.0, f"Working through {entry.day}")
            if not (entry.has_fleet or entry.drives or entries[-1].day - entry.day <= _FORECAST_WITHOUT_LOG):
                continue
            day = Day(self._on(entry.day, entry.drives), learned)
            if not self._results.has_forecast(entry.day):
                self._results.issue(entry.day, day.forecast(lasting))
            lasting = self._work_through(entry, day, lasting, own)
            if (learned := day.learned) and (entry.has_fleet or entry.drives):
                self._results.keep(entry.day, entry.stamp, learned)
        # Of older days, one in seven is enough to go on from when a log comes that late.
        for entry in logged[-_KEPT_DAYS - len(todo) : -_KEPT_DAYS]:
            if entry.day.weekday():
                self._results.drop_learned(entry.day)
        return learned

    def _review(self, entry: _Entry) -> Review | None:
        review = self._results.review(entry.day)
        return review if review and review.records == entry.own else None

    def _lasting(self, entries: list[_Entry]) -> tuple[Alert, ...]:
        reviews = (self._results.review(each.day) for each in reversed(entries) if each.has_fleet)
        return review.lasting() if (review := next(filter(None, reviews), None)) else ()

    def _work_through(
        self, entry: _Entry, day: Day, lasting: tuple[Alert, ...], progress: Progress
    ) -> tuple[Alert, ...]:
        """Returns the faults that outlast the day."""
        table = self._folder.journal.fleet(entry.day) if entry.has_fleet else None
        table = day.usable(table) if table else None
        expected = day.expected(table) if table else None
        if entry.drives:
            day.learn_drives(Shelf(self._folder.upload).rows(day.scenario), portion(progress, 0.1, 0.5))
        if table is None:
            return lasting
        review, began_with = self._review(entry), tuple(f"{alert.key}/{alert.since.isoformat()}" for alert in lasting)
        if review is None or review.began_with != began_with:
            forecast = self._results.forecast(entry.day)
            score = scored(entry.day, forecast, table)[0] if forecast else DayScore(day=entry.day)
            faults = faults_on(entry.day, expected, lasting) if expected else lasting
            review = Review(records=entry.own, began_with=began_with, score=score, alerts=faults)
            self._results.write_review(entry.day, review)
        if len(table):
            day.learn(table, expected, review.alerts, portion(progress, 0.5 if entry.drives else 0.2, 1))
        return review.lasting()
