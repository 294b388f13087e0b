"""What a year of days costs: adding day 400 against adding day 2, and an edit in the dashboard at both ages."""

import datetime
import gc
import os
import shutil
import statistics
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import docking
from benchmarks.measure import alone, peak_mb, print_table, timed
from docking.export.example_files import inventory_file
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.projects.folder import Editor, ProjectFolder

FIRST = datetime.date(2026, 1, 1)
BLOCKS = tuple(Block(name=f"B{n}", x_m=300 * (n % 4), y_m=30 * (n // 4), bays=40, rows=6, tiers=5) for n in range(60))
ROUNDS = 5


def _tiers(day: int) -> list[np.ndarray]:
    rng = np.random.default_rng(day)
    return [rng.integers(0, 6, (block.bays // 2, block.rows)).repeat(2, axis=0) for block in BLOCKS]


def _project(folder: Path, days: int) -> Path:
    """Its days are written straight to the journal, as `add` would have left them."""
    rows = "".join(f"{block.name},{block.x_m},{block.y_m},0,40,6,5\n" for block in BLOCKS)
    (folder / "blocks.csv").write_text(f"block,x,y,angle_deg,bays,rows,tiers\n{rows}")
    (folder / "first.csv").write_bytes(inventory_file(BLOCKS, _tiers(0)))
    docking.add(path := folder / f"{days} days", folder / "blocks.csv", folder / "first.csv", day=FIRST)
    for day in range(1, days):
        slots = {block.name: (own, 2.591 * own) for block, own in zip(BLOCKS, _tiers(day), strict=True)}
        count = sum(int(own.sum()) for own, _ in slots.values()) // 2
        ProjectFolder(path).journal.put(Inventory.of(FIRST + datetime.timedelta(day), "yard.csv", slots, count))
    return path


def _add(project: Path, file: Path, day: datetime.date) -> tuple[float, float]:
    """To a copy, after another copy has loaded the libraries."""
    for name in ("warm", "timed"):
        copy = shutil.copytree(project, Path(tempfile.mkdtemp(dir=project.parent), name))
        seconds, _ = timed(lambda copy=copy: docking.add(copy, file, day=day))
    return seconds, peak_mb()


def _edits(project: Path) -> tuple[float, float]:
    """An edit's time, and what 20 more edits leave in memory."""
    folder, names = ProjectFolder(project), iter(range(100))

    def edit() -> None:
        folder.edit(lambda old: old.replace(name=str(next(names))), Editor("tab", 10**6))

    seconds, _ = timed(edit, ROUNDS)
    tracemalloc.start()
    for _ in range(20):
        edit()
    gc.collect()
    return seconds, tracemalloc.get_traced_memory()[0] / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, figures = Path(name), []
        os.environ["DOCKING_DATA_DIR"] = str(folder / "data")
        (file := folder / "next.csv").write_bytes(inventory_file(BLOCKS, _tiers(1000)))
        for days in (1, 399):
            project = _project(folder, days)
            runs = [alone(_add, project, file, FIRST + datetime.timedelta(days)) for _ in range(ROUNDS)]
            figures.append([*map(statistics.median, zip(*runs, strict=True)), *alone(_edits, project)])
        print(f"{len(file.read_bytes().splitlines()) - 1:,} containers in {len(BLOCKS)} blocks.\n")
    labels = ("add, CPU s", "add, peak MB", "an edit, CPU s", "held after 20 edits, MB")
    rows = [(label, f"{a:.3g}", f"{b:.3g}", f"{b / a:.2f}") for label, a, b in zip(labels, *figures, strict=True)]
    print_table(("", "day 2", "day 400", "ratio"), rows)
