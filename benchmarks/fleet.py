"""A week of a fleet's logs and no drive: the forecasts' errors, the faults that are named, and the false alerts.

`python -m benchmarks.fleet [--tuning]`. Ships come and go, and cranes that no tracer knows of move in every other yard.
"""

import datetime
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from benchmarks.measure import print_table
from benchmarks.simulated import (
    TrueRadio,
    among_cranes,
    benchmark_terminal,
    days_from_first,
    simulated_fleet,
    with_days,
)
from benchmarks.terminals import FLOOR_DBM
from docking.ingest.fleet.record import FleetRecord
from docking.ingest.fleet.rows import FleetRows
from docking.maps.result import Z_90
from docking.model.alert import Alert
from docking.model.base import Floats, generator
from docking.model.fleet import FleetTable
from docking.monitoring.alerts import faults_on
from docking.monitoring.forecast import Forecast, scored
from docking.pipeline.days import Day, is_repair
from docking.progress import silent
from docking.radio.antennas import turned
from docking.studies.ports import REPORT_SEEDS, TUNING_SEEDS

_DAYS, _QUIET_SHIFTS, _ONSET_HOUR, _TRUCKS = 6, 3, 10, 8
FAULTS = (
    *(("cell_silent", None), ("cell_weaker", 5.0), ("cell_turned", 30.0), ("device_weaker", 6.0)),
    *(("cell_weaker", 3.5), ("cell_turned", 20.0), ("device_weaker", 4.0)),
)


@dataclass
class Shifts:
    """As many of one day's as are asked for, each on other lanes."""

    day: Day
    physics: TrueRadio
    offsets_db: Floats
    cranes: bool
    rng: np.random.Generator

    def table(self, kind: str | None = None, number: int = 0, size: float | None = None) -> FleetTable:
        """`number` is that of the faulty cell or truck."""
        scenario = self.day.scenario
        port, cranes = self.physics.port(scenario), among_cranes(scenario, self.rng)

        def changed(level_dbm: Floats, xy_m: Floats, hour: Floats) -> Floats:
            broken, level_dbm = hour >= _ONSET_HOUR, level_dbm.copy()
            if kind == "cell_turned":
                cell = (turned(port.transmitters[number], size, 0),)
                level_dbm[broken, number] = replace(port, transmitters=cell).at(xy_m[broken], 1.5).rsrp_dbm[0]
            elif kind == "device_weaker":
                level_dbm[broken & (np.arange(len(hour)) * _TRUCKS // len(hour) == number)] -= size
            elif kind:
                level_dbm[broken, number] -= size or 200
            return cranes(level_dbm, xy_m, hour) if self.cranes else level_dbm

        rows = simulated_fleet(scenario, port, self.rng, self.offsets_db, self.day.date, changed)
        return self.day.usable(FleetRecord.of(FleetRows.of(rows, "UTC")).table)

    def alerts(self, table: FleetTable) -> list[Alert]:
        return [each for each in faults_on(self.day.date, self.day.expected(table), ()) if not is_repair(each)]

    def names(self, kind: str, number: int, size: float | None) -> tuple[bool, int]:
        """Whether the fault is named with its size within 40 % and its time within 45 min, and how many others are."""
        size = size and size * (self.rng.choice([-1, 1]) if kind == "cell_turned" else 1)
        subject = f"TT{number + 1:02}" if kind == "device_weaker" else self.day.scenario.sites[number].cell
        onset = datetime.datetime.combine(self.day.date, datetime.time(_ONSET_HOUR), datetime.UTC)
        alerts = self.alerts(self.table(kind, number, size))
        own = [each for each in alerts if (each.kind, each.subject) == (kind, subject)]
        right = any(
            abs(each.since - onset).total_seconds() <= 2700 and (size is None or abs(each.size / size - 1) <= 0.4)
            for each in own
        )
        if not right or alerts[1:]:
            print("  ", kind, subject, size, "->", _told(alerts), file=sys.stderr, flush=True)
        return right, len(alerts) - len(own)


def _told(alerts: list[Alert]) -> list[str]:
    return [f"{each.kind} {each.subject} {each.size} {each.since:%H:%M} {each.ended}" for each in alerts]


def _lane_scores(forecast: Forecast, shifts: Shifts) -> list[float]:
    """Of each cell and of the strongest; and the share of single readings inside the interval."""
    scenario = shifts.day.scenario
    lanes = np.flatnonzero(shapely.intersects_xy(scenario.lanes(), *forecast.xy_m.T))
    true_dbm = shifts.physics.port(scenario).at(forecast.xy_m[lanes], 1.5).rsrp_dbm
    level_dbm, sd_db = forecast.rsrp_dbm[0][:, lanes], forecast.sd_db[0][:, lanes]
    errors_db = np.maximum(level_dbm, FLOOR_DBM) - np.maximum(true_dbm, FLOOR_DBM)
    held = (abs(shifts.rng.normal(errors_db, 2)) <= Z_90 * sd_db)[np.maximum(level_dbm, true_dbm) > FLOOR_DBM]
    best_db = level_dbm.max(axis=0) - true_dbm.max(axis=0)
    return [float(np.sqrt(np.mean(errors_db**2))), float(np.sqrt(np.mean(best_db**2))), float(held.mean())]


def week(seed: int, kind: str, cranes: bool, note: Callable[[str, object], None]) -> None:
    terminal, rng = with_days(benchmark_terminal(seed, kind), _DAYS, ships=True), generator(seed, "fleet")
    physics, offsets_db, learned = TrueRadio.drawn(terminal, effort=2), rng.normal(0, 3, _TRUCKS), None
    for number, date in enumerate(days_from_first(_DAYS), 1):
        day = Day(terminal.on_day(date), learned)
        shifts, forecast = Shifts(day, physics, offsets_db - offsets_db.mean(), cranes, rng), day.forecast(())
        tables = [shifts.table() for _ in range(_QUIET_SHIFTS if learned else 1)]
        for alerts in map(shifts.alerts, tables if learned else ()):
            note("false", len(alerts))
            if alerts:
                print("  ", seed, "day", number, "false:", _told(alerts), file=sys.stderr, flush=True)
        for fault, size in FAULTS if number in (2, 4, 6) else ():
            note(f"{fault} {size}", shifts.names(fault, rng.integers(4), size))
        print(seed, kind, "day", number, file=sys.stderr, flush=True)
        if number == 5:
            score = scored(date, forecast, tables[0])[0]
            note(f"score {kind}", [score.rmse_db, score.inside_90])
        if number == _DAYS:
            note("lanes", _lane_scores(forecast, shifts))
        else:
            day.learn(tables[0], None, (), silent)
            learned = day.learned


def main(seeds: range = REPORT_SEEDS[38:42]) -> None:
    found = defaultdict(list)
    for index, seed in enumerate(seeds):
        week(seed, ("rtg", "low")[index % 2], index % 4 in (1, 2), lambda name, value: found[name].append(value))
    each_db, best_db, held = np.mean(found["lanes"], axis=0)
    own_db, own_held = np.mean(found["score rtg"], axis=0)
    print(f"{len(seeds)} terminals, half `rtg` and half `low`. The truth is this tracer's.\n")
    print_table(
        ["forecast", "RMSE, dB", "in the 90 % interval", "reach"],
        [
            [
                "the sixth day's lanes: each cell; the strongest",
                f"{each_db:.2f}; {best_db:.2f}",
                f"{held:.0%}",
                "3.1; 2.4",
            ],
            ["the fifth day's own score, in `rtg`", f"{own_db:.2f}", f"{own_held:.0%}", "4.2"],
        ],
    )
    rows = []
    for kind, size in FAULTS:
        right, others = np.sum(cases := found[f"{kind} {size}"], axis=0)
        rows.append([kind, size or "", f"{right} of {len(cases)}", others])
    print_table(["fault, for half a shift", "size", "named, with its size and time", "other alerts beside it"], rows)
    print(f"False alerts: {sum(found['false'])} in {len(found['false'])} quiet shifts, on days 2 to {_DAYS}.")


if __name__ == "__main__":
    main(TUNING_SEEDS[10:14] if "--tuning" in sys.argv else REPORT_SEEDS[38:42])
