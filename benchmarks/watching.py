"""`docking watch`, killed at random moments while files arrive: is every file counted once, and nothing lost?"""

import datetime
import multiprocessing
import os
import random
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

import docking
from benchmarks.measure import print_table
from docking.projects.folder import ProjectFolder

FIRST = datetime.date(2025, 6, 2)
KILLS, KILLS_A_DAY, ROWS = 100, 5, 30
BLOCKS = "block,x,y,angle_deg,bays,rows,tiers\nA,0,0,0,4,2,3\nB,0,20,0,4,2,3\n"
SITES = "cell,x,y,height\nWest,-30,10,20\n"
SETTINGS = {"pixel_m": 10, "propagation": "umi", "ues": 1, "team": 1, "snapshots": 1}


def files_of(day: datetime.date) -> dict[str, str]:
    """An inventory, a router's log in two exports that overlap, a copy of one, and a bad file."""
    slots = "".join(f"{block},{bay},1,1,22G1\n" for block in "AB" for bay in (1, 3, 5, 7))
    rows = [f"{day}T06:{row:02}:00Z,T1,{row * 7 % 24 - 12},10,West,{-60 - row % 5}\n" for row in range(ROWS)]
    early, late = ("time,device,x,y,cell,rsrp\n" + "".join(own) for own in (rows[:20], rows[10:]))
    files = {"yard": "block,bay,row,tier,iso\n" + slots, "early": early, "late": late, "again": late, "bad": f"{day}\n"}
    return {f"{name} {day}.csv": text for name, text in files.items()}


def _watch(folder: Path) -> dict | None:
    return docking.watch(folder / "quay", folder / "in", out=folder / "out", once=True, settle_s=0, log=len)


def _prepare(folder: Path) -> None:
    (folder / "in").mkdir(parents=True)
    for name, text in {"blocks.csv": BLOCKS, "sites.csv": SITES}.items():
        (folder / "in" / name).write_text(text)
    docking.add(folder / "quay", **SETTINGS)


def _deliver(folder: Path, day: datetime.date) -> None:
    for name, text in files_of(day).items():
        (folder / "in" / name).write_text(text)


def _cpu_s(pid: int) -> float:
    return sum(psutil.Process(pid).cpu_times()[:2])


def trial(folder: Path, kills: int, seed: int) -> Counter[str]:
    """A new day arrives whenever the watcher has caught up, or has been killed a few times."""
    # One unbroken day loads the libraries, and shows how long a pass takes.
    _prepare(folder / "whole")
    for day in range(2):
        _deliver(folder / "whole", FIRST + datetime.timedelta(day))
        started = time.process_time()
        _watch(folder / "whole")
    pass_s, rng, found = time.process_time() - started, random.Random(seed), Counter[str]()
    _prepare(folder)
    days, is_idle = list[datetime.date](), True
    while found["kills"] < kills:
        if is_idle or found["kills"] % KILLS_A_DAY == 0:
            days.append(FIRST + datetime.timedelta(len(days)))
            _deliver(folder, days[-1])
        process = multiprocessing.get_context("fork").Process(target=_watch, args=(folder,))
        process.start()
        # Adding takes a small part of a pass, and is where a kill could do most harm.
        limit_s = pass_s * rng.random() ** 3
        while process.is_alive() and _cpu_s(process.pid or 0) < limit_s:
            time.sleep(rng.uniform(0, 0.004))
        process.kill()
        process.join()
        is_idle = process.exitcode == 0
        found.update({"kills": (process.exitcode or 0) < 0, "crashes": (process.exitcode or 0) > 0})
        if found["crashes"]:
            break
    _watch(folder)
    found.update(_faults(folder, days))
    found.update({"days": len(days), "files": len(list((folder / "in").iterdir()))})
    return found


def _faults(folder: Path, days: list[datetime.date]) -> Counter[str]:
    journal, faults = ProjectFolder(folder / "quay").journal, Counter[str]()
    for day in days:
        rows = int(table.count.sum()) if (table := journal.fleet(day)) else 0
        inventories = len(list((journal.folder / str(day)).glob("inventory-*.json")))
        faults.update({"rows lost": max(ROWS - rows, 0), "rows counted twice": max(rows - ROWS, 0)})
        faults.update({"inventories lost": inventories == 0, "inventories stored twice": inventories > 1})
        faults["days not written"] += not all(
            (folder / "out" / str(day) / n).exists() for n in ("briefing.html", "report.html")
        )
    briefing = (folder / "out" / str(days[-1]) / "briefing.html").read_text()
    faults["bad files not named"] = sum(f"bad {day}.csv" not in briefing for day in days)
    faults["left for a further pass"] = sum(map(len, (_watch(folder) or {}).values()))
    return faults


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        os.environ["DOCKING_DATA_DIR"] = str(Path(name, "data"))
        found = trial(Path(name), KILLS, seed=0)
    print_table(("", "count"), [(label, int(count)) for label, count in found.items()])
