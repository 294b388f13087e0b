"""What it costs to store a day of 40 routers: as a project's fifth day, and as its 365th."""

import datetime
import os
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np

import docking
from benchmarks.days import BLOCKS, FIRST
from benchmarks.measure import alone, peak_mb, print_table, timed
from docking.projects.folder import ProjectFolder

ROUTERS, ROWS_EACH, STEP_S, ROUNDS = 40, 8_640, 10, 3


def _log(file: Path, day: int) -> Path:
    """All day at 5 m/s and never waiting, so that hardly two rows share a square."""
    rng = np.random.default_rng(day)
    with file.open("w") as out:
        out.write("time,device,x,y,cell,rsrp\n")
        times = np.datetime64(FIRST + datetime.timedelta(day), "s") + STEP_S * np.arange(ROWS_EACH)
        for router in range(ROUTERS):
            x_m = np.abs((50 * np.arange(ROWS_EACH) + 97 * router) % 2000 - 1000) + rng.normal(0, 2, ROWS_EACH)
            y_m = 15 + 30 * (np.arange(ROWS_EACH) // 20 % 14) + rng.normal(0, 2, ROWS_EACH)
            rows = zip(times.astype(str), x_m, y_m, rng.normal(-85, 8, ROWS_EACH), strict=True)
            out.writelines(f"{t}Z,TT{router},{x:.1f},{y:.1f},F{int(x > 500)},{level:.0f}\n" for t, x, y, level in rows)
    return file


def _project(folder: Path, days: int) -> Path:
    """The last three days, which an addition reads, are added. Those before are links to one of them."""
    rows = "".join(f"{block.name},{block.x_m},{block.y_m},0,40,6,5\n" for block in BLOCKS)
    (folder / "blocks.csv").write_text(f"block,x,y,angle_deg,bays,rows,tiers\n{rows}")
    (folder / "sites.csv").write_text("cell,x,y,height\nF0,-140,200,25\nF1,1040,200,25\n")
    docking.add(path := folder / f"{days} days", folder / "blocks.csv", folder / "sites.csv")
    for day in range(days - 3, days):
        docking.add(path, fleet=_log(folder / "log.csv", day))
    journal = ProjectFolder(path).journal
    record = journal.folder / str(journal.fleet_days()[0]) / "fleet-1.npz"
    for day in range(days - 3):
        (own := journal.folder / str(FIRST + datetime.timedelta(day))).mkdir()
        (own / record.name).hardlink_to(record)
    return path


def _add(project: Path, file: Path) -> tuple[float, float, float]:
    docking.add(project, sites=project.with_name("sites.csv"))  # loads the libraries
    seconds, added = timed(lambda: docking.add(project, file))
    day = project / "days" / added["files"][0]["day"]
    stored_mb = (day / "fleet-1.npz").stat().st_size / 1e6
    shutil.rmtree(day)
    return seconds, peak_mb(), stored_mb


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, figures = Path(name), []
        os.environ["DOCKING_DATA_DIR"] = str(folder / "data")
        for days in (4, 364):
            project, file = _project(folder, days), _log(folder / "next.csv", days)
            runs = [alone(_add, project, file) for _ in range(ROUNDS)]
            figures.append(list(map(statistics.median, zip(*runs, strict=True))))
    print(f"{ROUTERS * ROWS_EACH:,} rows, given as a bare file.\n")
    labels = ("add, CPU s", "add, peak MB", "stored, MB")
    rows = [(label, f"{a:.3g}", f"{b:.3g}", f"{b / a:.2f}") for label, a, b in zip(labels, *figures, strict=True)]
    print_table(("", "day 5", "day 365", "ratio"), rows)
