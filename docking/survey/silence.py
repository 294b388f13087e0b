"""What it means that a log leaves a cell out at a place: usually that the cell was weak there, but not always."""

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Bools, Floats
from docking.model.grid import Grid
from docking.model.samples import Samples

HYSTERESIS_DB = 3.0
AT_FLOOR_DB = 5.0
_BESIDE_A_RIVAL = 0.6
_FEWEST_EDGES, _NEIGHBOURS = 20, 4
_MOST_ABRUPT, _MOST_ENCLOSED = 0.4, 0.15
"""The shares of a cell's edges that may contradict its silence, since a shadow's edge is abrupt too."""


def by_place(samples: Samples, grid: Grid) -> tuple[Floats, Floats, Floats]:
    """Each visited pixel and height: its position, its height, and `[place, cell]` levels, -inf where silent."""
    keys = grid.index_of(samples.xy_m) + 1j * samples.height_m
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    level_dbm = np.full((len(first), len(samples.cells)), -np.inf)
    level_dbm[place, samples.cell] = samples.rsrp_dbm
    return samples.xy_m[first], samples.height_m[first], level_dbm


def lists_neighbours(heard: Bools, rivals: Bools) -> bool:
    """Whether `[place, cell]` is of a log that holds more than the serving cell."""
    return bool(np.mean((heard @ rivals)[heard]) >= _BESIDE_A_RIVAL)


def ceilings_dbm(level_dbm: Floats, rivals: Bools) -> Floats:
    """`[place, cell]`: what a cell must have stayed under for this device not to log it; NaN where that is unknown.

    In a log of the serving cell alone it is that cell's level, give or take a handover's hysteresis. Otherwise a device
    has a floor, misses a cell that lies too far under a rival on its channel, and lists only so many.
    """
    heard = np.isfinite(level_dbm)
    rival_dbm = np.column_stack([level_dbm[:, others].max(axis=1, initial=-np.inf) for others in rivals])
    ceiling_dbm, listed = rival_dbm, heard.sum(axis=1)
    if lists_neighbours(heard, rivals):
        depth_db = np.quantile(np.maximum(rival_dbm[heard] - level_dbm[heard], 0), 0.995)
        weakest_dbm = np.where(heard, level_dbm, np.inf).min(axis=1)
        least_dbm = np.where(listed >= np.quantile(listed, 0.7), weakest_dbm, level_dbm[heard].min())
        ceiling_dbm = np.maximum(rival_dbm - depth_db, least_dbm[:, None])
    # With no rival heard, the device may not have been on that channel; and a cell never logged may have been off.
    return np.where(np.isfinite(rival_dbm) & heard.any(axis=0) & ~heard, ceiling_dbm, np.nan)


def silence_means_weak(samples: Samples, grid: Grid, rivals: Bools) -> bool:
    """Of one log. If it does, a cell fades to its ceiling before it falls silent, and never drops out while strong."""
    return all(
        edges < _FEWEST_EDGES or (abrupt <= _MOST_ABRUPT and enclosed <= _MOST_ENCLOSED)
        for edges, abrupt, enclosed in _contradictions(samples, grid, rivals)
    )


def _contradictions(samples: Samples, grid: Grid, rivals: Bools) -> list[tuple[int, float, float]]:
    """Of the silences beside a reading: their count, and the shares that some and that most neighbours contradict.

    Those at the device's floor are judged again by themselves, since they weigh most on a map.
    """
    xy_m, height_m, level_dbm = by_place(samples, grid)
    if len(xy_m) <= _NEIGHBOURS:
        return []
    points_m, ceiling_dbm = np.column_stack([xy_m, 1e4 * height_m]), ceilings_dbm(level_dbm, rivals)
    asked = slice(None, None, 1 + len(xy_m) // 20_000)
    apart_m, near = KDTree(points_m).query(points_m[asked], k=range(2, 2 + _NEIGHBOURS))
    close = apart_m <= 2.5 * np.median(apart_m[:, 0])
    beside_dbm = np.where(close[..., None] & np.isfinite(level_dbm[near]), level_dbm[near], np.nan)
    steps_db = abs(beside_dbm - level_dbm[asked, None])
    if not np.isfinite(steps_db).any():
        return []
    usual_db = np.quantile(steps_db[np.isfinite(steps_db)], 0.9) + HYSTERESIS_DB
    ceiling_dbm, heard = ceiling_dbm[asked], np.isfinite(beside_dbm).sum(axis=1)
    strong, edge = (beside_dbm > ceiling_dbm[:, None] + usual_db).sum(axis=1), np.isfinite(ceiling_dbm) & (heard > 0)
    return [
        (int(own.sum()), float(np.mean(2 * strong[own] > heard[own])), float(np.mean(2 * strong[own] > _NEIGHBOURS)))
        for own in (edge, edge & (ceiling_dbm <= samples.rsrp_dbm.min() + AT_FLOOR_DB))
        if own.any()
    ]
