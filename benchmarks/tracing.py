"""The tracer beside Sionna RT and from one day to the next, and the pipeline on terminals that other code made.

Sionna is no dependency: `DOCKING_SIONNA_PYTHON` names a Python that has `sionna-rt`. The two terminals are read from
`terminals`, beside the folder that `DOCKING_FIELD_DATA` names.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import docking
from benchmarks.measure import field_data, print_table, timed
from benchmarks.simulated import benchmark_terminal, stacked
from benchmarks.terminals import ROWS, map_scores
from docking.model.base import generator
from docking.model.cell import Transmitter
from docking.model.stack import Stack
from docking.model.yard import Yard
from docking.radio.propagation import AccessLinks
from docking.radio.tracing.tracer import Tracer
from docking.studies.ports import REPORT_SEEDS
from docking.survey.extent import layout_grid, off_lanes

_SCATTER, _SIONNA_RAYS, _AREA = 0.16, 60_000_000, (0, 0, 600, 400)
_REACHED_DB = -110.0
"""Below it Sionna has hardly any rays, and our diffraction, which has no noise, would flatter us."""
_FAR_M, _HEARD_DB, _MANY_RAYS = 100.0, -130.0, 12.0


def _speed_row(python: str, kind: str) -> list[str]:
    terminal = benchmark_terminal(REPORT_SEEDS[0], kind)
    yard, grid, site = terminal.yard(terminal.inventories[0]), layout_grid(terminal), terminal.transmitters()[0]
    mast = Transmitter("mast", *site.xyz_m, 0.0, site.frequency_mhz)
    with tempfile.TemporaryDirectory() as folder:
        boxes = {"rings": [stack.rings_m()[0] for stack in yard], "heights": [stack.height_m for stack in yard]}
        np.savez(
            Path(folder, "case.npz"),
            **boxes,
            source=mast.xyz_m,
            size=_AREA[2:],
            scatter=_SCATTER,
            frequency_hz=1e6 * mast.frequency_mhz,
        )
        subprocess.run([python, Path(__file__).with_name("_sionna_map.py"), folder, str(_SIONNA_RAYS)], check=True)
        sionna = dict(np.load(Path(folder, "sionna.npz")))
    lanes = ~off_lanes(terminal, grid).ravel()

    def ours_db(effort: float, seed: int):
        return Tracer(0.0, _SCATTER, effort, seed).scene(yard).path_gain([mast], grid.centres()[lanes], 1.5).gain_db[0]

    reference_db = ours_db(4.0, 0)
    reached = reference_db > _REACHED_DB
    theirs_db = 10 * np.log10(np.maximum(sionna["gain"].reshape(2, -1)[:, lanes], 1e-20))

    def noise_db(one_db, other_db):
        return np.quantile(abs(one_db - other_db)[reached], (0.5, 0.9)) / np.sqrt(2)

    for effort in 2.0 ** np.arange(-6, 3, 0.5):
        (one_s, one_db), (other_s, other_db) = (timed(lambda e=effort, s=seed: ours_db(e, s)) for seed in (1, 2))
        if (noise_db(one_db, other_db) <= noise_db(*theirs_db)).all():
            break
    seconds, pair = (one_s + other_s) / 2, "{:.2f}, {:.2f}".format
    both_db = 10 * np.log10(np.maximum(sionna["gain"].mean(axis=0).ravel()[lanes], 1e-20))
    apart = pair(*np.quantile(abs(one_db - both_db)[reached], (0.5, 0.9)))
    noises = pair(*noise_db(*theirs_db)), pair(*noise_db(one_db, other_db))
    return [
        kind,
        f"{sionna['seconds']:.1f}",
        noises[0],
        f"{seconds:.3f}",
        noises[1],
        apart,
        f"{sionna['seconds'] / seconds:.0f}",
    ]


def _change_rows(kind: str) -> list[list[str]]:
    """One cell's difference between two days, on the lanes far from what changed, against that by many more rays."""
    terminal = benchmark_terminal(REPORT_SEEDS[0], kind)
    yard, grid, cells = terminal.yard(terminal.inventories[0]), layout_grid(terminal), terminal.transmitters()[:1]
    lanes_m, heights_m = grid.centres()[~off_lanes(terminal, grid).ravel()], yard.per_block(yard.heights_m)
    number = int(np.argmin([np.hypot(block.x_m - 200, block.y_m - 150) for block in yard.blocks]))
    block, ship = yard.blocks[number], Stack(x_m=300, y_m=450, length_m=400, width_m=60, height_m=50)
    heights_m[number] = terminal.settings.general.tier_m * stacked(block, generator(0, "restacked"))
    changes = {
        "a block restacked": (block, Yard(yard.blocks, np.concatenate(heights_m, axis=None))),
        "a ship": (ship, Yard(yard.blocks, yard.heights_m, (ship,))),
    }

    def gains_db(layout: Yard):
        models = Tracer(2, 0.25, _MANY_RAYS, 0), Tracer(2, 0.25, 1, 1), Tracer(2, 0.25, 1, 2)
        return np.array([model.scene(layout).path_gain(cells, lanes_m, 1.5).gain_db[0] for model in models])

    before_db, rows = gains_db(yard), []
    for name, (changed, layout) in changes.items():
        far = (shapely.distance(changed.footprint(), shapely.points(lanes_m)) > _FAR_M) & (before_db[0] > _HEARD_DB)
        change_db = (gains_db(layout) - before_db)[:, far]
        figures_db = change_db[0], change_db[1:] - change_db[0], (before_db[1] - before_db[2])[far]
        rows.append([f"{kind}: {name}", *(f"{np.sqrt(np.mean(each**2)):.2f}" for each in figures_db)])
    return rows


def _error_rows(folder: Path) -> list[list[str]]:
    files = {kind: folder / f"{kind}.csv" for kind in ("sites", "blocks", "inventory")}
    scenario, reference = (
        docking.run(**files, tracing_effort=0.01, until="maps")._pipeline.scenario,
        pd.read_csv(folder / "sionna.csv"),
    )
    scene, cell = Tracer(0.0, _SCATTER).scene(scenario.yard(scenario.inventory())), scenario.transmitters()[0]
    device_m, rows = pd.read_csv(folder / "device.csv")[["x", "y"]].to_numpy(), []
    for source, own in reference.groupby("source"):
        xy_m = own[["x", "y"]].to_numpy()
        if source == "device":
            gain_db = scene.access_gain(AccessLinks(xy_m, 5.0, device_m, 1.5, cell.frequency_mhz)).gain_db[0]
        else:
            gain_db = scene.path_gain([cell], xy_m, 1.5).gain_db[0] + cell.gain_dbi
        rows.append(
            [
                f"{folder.name}, {source}",
                *(f"{each:.1f}" for each in np.quantile(abs(gain_db - own.gain_db), (0.5, 0.9))),
            ]
        )
    return rows


def _map_rows(folder: Path) -> list[list[str]]:
    drive, blocks = {"measurements": folder / "drive.csv"}, {"blocks": folder / "blocks.csv"}
    first, later = folder / "inventory.csv", folder / "inventory_day3.csv"
    given = {
        "inventory": drive | blocks | {"inventory": first},
        "later": drive | blocks | {"inventory": later, "surveyed_inventory": first},
        "blocks": drive | blocks,
        "survey": drive,
        "uncalibrated": blocks | {"inventory": first},
    }
    drive_m, rows = pd.read_csv(folder / "drive.csv")[["x", "y"]].to_numpy(), []
    for row, files in given.items():
        maps = docking.run(sites=folder / "sites.csv", area=_AREA, pixel_m=5, until="maps", **files)._pipeline.maps
        truth = pd.read_csv(folder / ("truth_day3.csv" if row == "later" else "truth.csv"))
        true_dbm = truth[[f"rsrp_{cell.cell}" for cell in maps.transmitters]].to_numpy().T
        rmse_db, held = map_scores(maps, drive_m, truth[["x", "y"]].to_numpy(), true_dbm)
        rows.append([f"{folder.name}: {ROWS[row]}", f"{rmse_db:.1f}", f"{100 * held:.0f} %", maps.method])
    return rows


def main() -> None:
    if python := os.environ.get("DOCKING_SIONNA_PYTHON"):
        print(f"One mast's map: Sionna with {_SIONNA_RAYS:,} rays, and ours with the fewest that are no noisier.\n")
        header = [
            "yard",
            "Sionna, CPU s",
            "its noise, dB (median, p90)",
            "ours, CPU s",
            "our noise",
            "apart, dB",
            "times less CPU",
        ]
        print_table(header, [_speed_row(python, kind) for kind in ("rtg", "low")])
    else:
        print("Skipped the race with Sionna RT: DOCKING_SIONNA_PYTHON names no Python.\n")
    print_table(
        [f"lanes over {_FAR_M:.0f} m away", "true change, RMS dB", "its error", "between two seeds"],
        [row for kind in ("rtg", "low") for row in _change_rows(kind)],
    )
    field = field_data()
    if field and (folders := sorted(file.parent for file in field.parent.glob("terminals/*/sionna.csv"))):
        print_table(
            ["against Sionna's stored maps", "median error, dB", "p90"],
            [row for each in folders for row in _error_rows(each)],
        )
        print_table(
            ["told", "RMSE, dB", "in the 90 % interval", "method"], [row for each in folders for row in _map_rows(each)]
        )
