"""The tracer beside Sionna RT, and the whole pipeline on two terminals that other code made.

Sionna is no dependency: `DOCKING_SIONNA_PYTHON` names a Python that has `sionna-rt`. The two terminals are read from
`terminals`, beside the folder that `DOCKING_FIELD_DATA` names.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import docking
from benchmarks.measure import field_data, print_table, timed
from benchmarks.simulated import benchmark_terminal
from benchmarks.terminals import ROWS, map_scores
from docking.model.cell import Transmitter
from docking.radio.propagation import AccessLinks
from docking.radio.tracing.tracer import Tracer
from docking.studies.ports import REPORT_SEEDS
from docking.survey.extent import layout_grid, off_lanes

_SCATTER, _SIONNA_RAYS, _AREA = 0.16, 60_000_000, (0, 0, 600, 400)
_REACHED_DB = -110.0
"""Below it Sionna has hardly any rays, and our diffraction, which has no noise, would flatter us."""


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
    if (field := field_data()) and (folders := sorted(field.parent.glob("terminals/*/"))):
        print_table(
            ["against Sionna's stored maps", "median error, dB", "p90"],
            [row for each in folders for row in _error_rows(each)],
        )
        print_table(
            ["told", "RMSE, dB", "in the 90 % interval", "method"], [row for each in folders for row in _map_rows(each)]
        )
