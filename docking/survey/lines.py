"""Whether a log follows routes, so that the ground it leaves out says nothing about stacks."""

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Floats
from docking.model.grid import Grid

_FIXES_A_PIXEL = 3
_STRAIGHT_DEG = 135.0
"""Among scattered points, the two nearest neighbours lie this far apart only a quarter of the time."""


def follows_routes(xy_m: Floats, grid: Grid) -> bool:
    """A device that logs on the move leaves several fixes in most pixels or, if it logs seldom, fixes in a line."""
    places = np.unique(xy_m[:, 0] + 1j * xy_m[:, 1])
    xy_m = np.column_stack([places.real, places.imag])
    _, first, fixes = np.unique(grid.index_of(xy_m), return_index=True, return_counts=True)
    return bool(np.median(fixes) >= _FIXES_A_PIXEL or _lined_up(xy_m[first]) > 0.5)


def _lined_up(xy_m: Floats) -> float:
    """The share of the points that lie between their two nearest neighbours, with no third as near."""
    if len(xy_m) < 4:
        return 0.0
    apart_m, nearest = KDTree(xy_m).query(xy_m, k=[2, 3, 4])
    ways = (xy_m[nearest[:, :2]] - xy_m[:, None]) / apart_m[:, :2, None]
    between = (ways[:, 0] * ways[:, 1]).sum(axis=1) < np.cos(np.radians(_STRAIGHT_DEG))
    return float(np.mean(between & (apart_m[:, 2] > 1.01 * apart_m[:, 1])))
