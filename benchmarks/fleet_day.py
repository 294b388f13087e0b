"""A day of 40 routers in a benchmark terminal, stored, scored, recalibrated and briefed, as day 5 and as day 365."""

import datetime
import os
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import docking
from benchmarks.measure import alone, peak_mb, print_table
from benchmarks.simulated import FIRST_DAY, TrueRadio, benchmark_terminal, simulated_fleet, with_days
from docking.model.base import generator
from docking.projects.folder import ProjectFolder
from docking.projects.project import Project
from docking.studies.ports import REPORT_SEEDS
from docking.views.briefing import daily_files

_DAYS, _ROUTERS, _SHIFTS, _YEAR = 5, 40, 3, 365


def _logs(folder: Path) -> None:
    terminal, rng = with_days(benchmark_terminal(REPORT_SEEDS[0], "rtg"), _DAYS), generator(0, "routers")
    physics, offsets_db = TrueRadio.drawn(terminal, effort=1), rng.normal(0, 3, _ROUTERS)
    ProjectFolder(folder / "week").create(Project(id="", name="Week", scenario=terminal), {}, {})
    for number, inventory in enumerate(terminal.inventories):
        day, shifts = terminal.on_day(inventory.date), []
        for shift in range(_SHIFTS if number == _DAYS - 1 else 1):
            rows = simulated_fleet(day, physics.port(day), rng, offsets_db, inventory.date)
            columns = {"time": pd.to_datetime(rows.time_s + 3600 * (8 * shift - 6), unit="s"), "device": rows.recording}
            columns |= dict(
                zip("xy", rows.xy_m.T, strict=True), cell=np.take(rows.cells, rows.cell), rsrp=rows.rsrp_dbm
            )
            shifts.append(pd.DataFrame(columns))
        pd.concat(shifts).to_csv(folder / f"{number}.csv", index=False)


def _day(project: Path, log: Path | None, day: datetime.date) -> tuple[float, float, float]:
    """Seconds on the clock and of the processor, and the peak. The day before has been planned already."""
    started = time.perf_counter(), time.process_time()
    if log:
        docking.add(project, fleet=log)
    daily_files(docking.run(project, day=day, snapshots=1)._pipeline)
    return time.perf_counter() - started[0], time.process_time() - started[1], peak_mb()


def _aged(project: Path, folder: Path) -> Path:
    """With a year's records and reviews: its first day's, over again."""
    days = shutil.copytree(project, folder) / "days"
    for back in range(1, _YEAR - _DAYS + 1):
        shutil.copytree(days / str(FIRST_DAY), days / str(FIRST_DAY - datetime.timedelta(back)), copy_function=os.link)
    return folder


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, last, table = Path(name), FIRST_DAY + datetime.timedelta(_DAYS - 1), []
        os.environ["DOCKING_DATA_DIR"] = str(folder / "data")
        alone(_logs, folder)
        docking.add(week := folder / "week", fleet=[folder / f"{number}.csv" for number in range(_DAYS - 1)])
        alone(_day, week, None, before := last - datetime.timedelta(1))
        alone(_day, year := _aged(week, folder / "year"), None, before)
        for label, project in ((f"day {_DAYS}", week), (f"day {_YEAR}", year)):
            table.append([label, *(f"{each:.0f}" for each in alone(_day, project, folder / f"{_DAYS - 1}.csv", last))])
    print_table(["", "s", "CPU s", "peak MB"], table)
