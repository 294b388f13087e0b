"""Reading a log of a million rows, against pandas parsing the same bytes, and how time and memory grow."""

import io
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import alone, peak_mb, print_table, timed
from docking.ingest.loading import load_inputs
from docking.model.block import Block
from docking.model.projection import Projection
from docking.model.scenario import Scenario

_ORIGIN = Projection(latitude=51.95, longitude=4.03)
_FORMATS = {
    "plain": ("cell,latitude,longitude,rsrp,sinr\n", "{cell},{y:.7f},{x:.7f},{rsrp},{sinr}\n", {}),
    "phone app, 16 columns": (
        "Timestamp\tLongitude\tLatitude\tOperatorname\tOperator\tNode\tCellID\tLAC\tNetworkTech\tLevel\tQual\tSNR\t"
        "LTERSSI\tARFCN\tPSC\tAltitude\n",
        "2025.07.18_22.11.08\t{x:.7f}\t{y:.7f}\tPort of Example\t60801\t21\t{cell}\t7000\t4G\t{rsrp}\t-8\t{sinr}\t"
        "-73\t2850\t{cell}\t74\t\n",
        {"sep": "\t", "index_col": False},
    ),
    "fleet, ISO times": (
        "time,device,latitude,longitude,pci,rsrp,sinr\n",
        "{time}Z,AGV {cell},{y:.7f},{x:.7f},{cell},{rsrp},{sinr}\n",
        {},
    ),
    "semicolons, decimal commas": (
        "cell;latitude;longitude;rsrp;sinr\n",
        "{cell};{y:.7f};{x:.7f};{rsrp};{sinr}\n",
        {"sep": ";", "decimal": ","},
    ),
}


def _write_log(path: Path, name: str, count: int) -> None:
    header, row, options = _FORMATS[name]
    rng = np.random.default_rng(0)
    places = _ORIGIN.to_degrees(rng.uniform(0, 2000, (count, 2))).tolist()
    values = rng.integers((1, -120, -5), (9, -60, 30), (count, 3)).tolist()
    times = (np.datetime64("2025-06-02T00:00:00.000") + 86 * np.arange(count)).astype(str)
    rows = (
        row.format(x=x, y=y, cell=cell, rsrp=rsrp, sinr=sinr, time=time)
        for (x, y), (cell, rsrp, sinr), time in zip(places, values, times, strict=True)
    )
    path.write_text(header + "".join(rows).replace(".", str(options.get("decimal", "."))))


def _write_footprints(path: Path, count: int) -> None:
    shape_m = np.array([(0, 0), (12, 0), (12, 3), (4, 3), (4, 8), (0, 8), (0, 0)])
    rings = (_ORIGIN.to_degrees(shape_m + np.multiply(divmod(n, 150), 15)).tolist() for n in range(count))
    features = [
        {"type": "Feature", "properties": {"tiers": 3}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        for ring in rings
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


_POSITIONS = {
    "four columns": ("block,bay,row,tier", "{block},{bay},{row},{tier}"),
    "dotted positions": ("Position", "Y-QUAY-{block}.{bay:02}.{row:02}.{tier}"),
    "unbroken positions": ("Position", "Y-QUAY-{block}{bay:02}{row:02}{tier}"),
}


def _blocks(containers: int) -> tuple[Block, ...]:
    """Each holds 1,000: 40 bays by 5 rows by 5 tiers."""
    return tuple(
        Block(name=f"B{n:03}", x_m=300 * (n % 10), y_m=40 * (n // 10), bays=40, rows=5)
        for n in range(containers // 1000)
    )


def _write_inventory(path: Path, name: str, count: int) -> None:
    header, position = _POSITIONS[name]
    slots = ((block.name, *at) for block in _blocks(count) for at in np.ndindex(40, 5, 5))
    positions = (position.format(block=b, bay=2 * bay + 1, row=row + 1, tier=tier + 1) for b, bay, row, tier in slots)
    rows = (f"ABCU{number:07},22G1,{text},Yard\n" for number, text in enumerate(positions))
    path.write_text(f"Unit Nbr,Type ISO,{header},T-State\n" + "".join(rows))


def _inventory(path: Path, count: int) -> tuple[float, float, int]:
    terminal = Scenario(blocks=_blocks(count))
    seconds, loaded = timed(lambda: load_inputs(terminal, inventory=path))
    return seconds, peak_mb(), loaded.scenario.inventories[0].containers or 0


def inventories(folder: Path) -> None:
    path, rows = folder / "inventory.csv", []
    for name, count in (("four columns", 20_000), *((name, 200_000) for name in _POSITIONS)):
        alone(_write_inventory, path, name, count)
        seconds, megabytes, used = alone(_inventory, path, count)
        rows.append((name, f"{used:,}", f"{seconds:.1f}", f"{megabytes:.0f}"))
    print_table(("inventory", "containers", "CPU s", "peak MB"), rows)


def _ours(path: Path, small: Path) -> tuple[float, float, int]:
    """The small log is read first, so that neither side's imports are timed."""
    load_inputs(Scenario(), measurements=small)

    def read() -> int:
        if path.suffix == ".geojson":
            return len(load_inputs(Scenario(), layout=path).scenario.stacks)
        return len(load_inputs(Scenario(), measurements=path).rows)

    seconds, count = timed(read)
    return seconds, peak_mb(), count


def _pandas(path: Path, name: str) -> tuple[float, float]:
    import pandas as pd

    return timed(lambda: pd.read_csv(io.BytesIO(path.read_bytes()), **_FORMATS[name][2]))[0], peak_mb()


def logs(folder: Path, small: Path) -> None:
    log, rows = folder / "log.csv", []
    for name, count in (("plain", 100_000), *((name, 1_000_000) for name in _FORMATS)):
        # In a process of its own, since a child's peak memory starts from its parent's.
        alone(_write_log, log, name, count)
        ours, peers = zip(*((alone(_ours, log, small), alone(_pandas, log, name)) for _ in range(3)), strict=True)
        (seconds, megabytes, used), (peer_seconds, peer_megabytes) = min(ours), min(peers)
        figures = f"{seconds:.1f}", f"{seconds / peer_seconds:.1f} x", f"{megabytes:.0f}", f"{peer_megabytes:.0f}"
        rows.append((name, f"{used:,}", f"{log.stat().st_size / 1e6:.0f}", *figures))
    print("Docking also finds the columns, checks every value and projects it; pandas only parses.")
    print("Each is the quickest of three fresh processes. Target: at most 6 times pandas for a million rows.\n")
    print_table(("log", "rows", "MB", "CPU s", "against pandas", "peak MB", "pandas' peak MB"), rows)


def _start_seconds(path: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "docking", "inspect", str(path)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, layout = Path(folder, "small.csv"), Path(folder, "layout.geojson")
        _write_log(small, "plain", 100)
        logs(Path(folder), small)

        rows = []
        for count in (2_000, 20_000):
            alone(_write_footprints, layout, count)
            seconds, megabytes, used = alone(_ours, layout, small)
            rows.append((f"{used:,}", f"{seconds:.1f}", f"{megabytes:.0f}"))
        print_table(("L-shaped footprints", "CPU s", "peak MB"), rows)

        inventories(Path(folder))

        seconds = min(_start_seconds(small) for _ in range(3))
        print_table(("command", "CPU s", "target"), [("`docking inspect`, 100 rows", f"{seconds:.2f}", "about 1 s")])
