"""Uncalibrated tracing against real levels among buildings: how often it is far too low, and what it is worth."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from benchmarks.city_windows import REPORTING, TUNING, city_data, window_at
from benchmarks.measure import field_data, print_table
from docking.ingest.loading import load_inputs
from docking.model.base import Bools, Floats
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.radio.budget import reference_dbm
from docking.radio.port import tracer_of
from docking.radio.sight import StackIndex
from docking.survey.field import field_survey

_TOO_LOW_DB = 20.0
_SQUARE_M, _REACH_M, _NUGGET, _MOST_ROWS = 100, 80.0, 0.25, 1200


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    rows: Samples


def city(folder: Path, corners_m: tuple[tuple[int, int], ...]) -> Iterator[Case]:
    for corner_m in corners_m:
        window = window_at(folder, corner_m)
        yield Case(window.scenario, window.rows)


def duke(folder: Path) -> Case:
    """Its rows averaged over 10 m pixels, outdoors."""
    loaded = load_inputs(
        Scenario().with_settings(pixel_m=10),
        measurements=[folder / "Duke_CBRS.csv"],
        sites=folder / "sites.csv",
        layout=folder / "buildings_osm.geojson",
    )
    rows = field_survey(loaded.rows, loaded.scenario).samples
    return Case(loaded.scenario, rows.take(~StackIndex(loaded.scenario.stacks).covers(rows.xy_m)))


def traced_dbm(case: Case) -> Floats:
    radio, rows = case.scenario.settings.radio, case.rows
    scene, level_dbm = tracer_of(radio, 0).scene(case.scenario.stacks), np.full(len(rows), np.nan)
    for cell in case.scenario.transmitters():
        own = rows.cell == rows.cells.index(cell.cell)
        gain_db = scene.path_gain([cell], rows.xy_m[own], radio.ue_height_m).gain_db[0]
        level_dbm[own] = gain_db + reference_dbm(cell, radio)
    return level_dbm


def held_out_errors_db(xy_m: Floats, level_dbm: Floats, regressors: Floats, held_out: Bools) -> Floats:
    """Of one cell, by a Gaussian process about a linear trend in the regressors."""
    seen = np.flatnonzero(~held_out)
    seen = seen[:: 1 + len(seen) // _MOST_ROWS]
    trend, covariance = regressors[seen], np.exp(-cdist(xy_m[seen], xy_m[seen]) / _REACH_M)
    solved = solve(covariance + _NUGGET * np.eye(len(seen)), np.column_stack([trend, level_dbm[seen]]), assume_a="pos")
    weights = np.linalg.lstsq(trend.T @ solved[:, :-1], trend.T @ solved[:, -1])[0]
    kriged_db = np.exp(-cdist(xy_m[held_out], xy_m[seen]) / _REACH_M) @ (solved[:, -1] - solved[:, :-1] @ weights)
    return regressors[held_out] @ weights + kriged_db - level_dbm[held_out]


def scores(case: Case, level_dbm: Floats) -> list[float]:
    """The share that is too low, the bias, the spread in a cell, and the held-out RMSE without tracing and with."""
    rows, errors_db, spread_db = case.rows, [], []
    black, error_db = (rows.xy_m // _SQUARE_M).sum(axis=1) % 2 == 1, level_dbm - rows.rsrp_dbm
    for own in (rows.cell == cell for cell in np.unique(rows.cell)):
        spread_db.append(error_db[own] - error_db[own].mean())
        if min(black[own].sum(), (~black[own]).sum()) >= 10:
            regressors = np.column_stack([np.ones(own.sum()), level_dbm[own]])
            given = rows.xy_m[own], rows.rsrp_dbm[own]
            errors_db.append([held_out_errors_db(*given, regressors[:, :count], black[own]) for count in (1, 2)])
    rmse_db = np.sqrt(np.mean(np.hstack(errors_db) ** 2, axis=1))
    return [100 * np.mean(error_db < -_TOO_LOW_DB), error_db.mean(), np.concatenate(spread_db).std(), *rmse_db]


def main() -> None:
    sets: dict[str, list[Case]] = {}
    if folder := city_data():
        sets |= {"city, tuning": list(city(folder, TUNING)), "city, reporting": list(city(folder, REPORTING))}
    if folder := field_data():
        sets["Duke"] = [duke(folder / "duke")]
    means = {name: np.mean([scores(case, traced_dbm(case)) for case in cases], axis=0) for name, cases in sets.items()}
    header = [
        "data",
        "over 20 dB too low, %",
        "bias, dB",
        "spread in a cell, dB",
        "held out: plain, dB",
        "with tracing",
    ]
    print_table(header, [[name, *(f"{value:.2f}" for value in values)] for name, values in means.items()])
