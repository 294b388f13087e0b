"""Maps of a city's LTE network on held-out ground, against a plain Gaussian process for each cell."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.city_windows import REPORTING, city_data, window_at
from benchmarks.measure import print_table
from benchmarks.shadows import held_out_errors_db
from docking.maps.estimate import at_samples
from docking.maps.result import Z_90, RadioMaps
from docking.model.base import Floats
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline

_WAYS = {"plain kriging": {"method": "paper"}, "auto": {}, "rays": {"propagation": "rays"}}


def _predicted(maps: RadioMaps, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
    coverage = maps.at(xy_m, height_m)
    return coverage.rsrp_dbm, coverage.sd_db


def main() -> None:
    if not (folder := city_data()):
        return
    table = []
    for corner_m in REPORTING:
        window, results = window_at(folder, corner_m), MemoryResults()
        rows, held = replace(window.rows, height_m=np.full(len(window.rows), 1.5)), window.held_out
        plain_db = [
            held_out_errors_db(rows.xy_m[own], rows.rsrp_dbm[own], np.ones((own.sum(), 1)), held[own])
            for own in (rows.cell == cell for cell in range(len(rows.cells)))
        ]
        table.append(row := [corner_m, f"{np.sqrt(np.mean(np.concatenate(plain_db) ** 2)):.2f}"])
        for settings in _WAYS.values():
            run = Pipeline(window.scenario.with_settings(**settings), results, partial(rows.take, ~held)).run("maps")
            level_dbm, sd_db = at_samples(partial(_predicted, run.maps), rows.take(held))
            error_db = level_dbm - rows.rsrp_dbm[held]
            row.append(f"{np.sqrt(np.mean(error_db**2)):.2f}; {np.mean(abs(error_db) <= Z_90 * sd_db):.0%}")
        print(*row, run.maps.shares, flush=True)
    print("\nRMSE in dB on the black squares of a chequerboard of 100 m, and the share in the 90 % interval.\n")
    print_table(["window", "Gaussian process", *_WAYS], table)
