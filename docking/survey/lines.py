"""Whether a log follows routes, so that the ground it leaves out says nothing about stacks."""

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Floats
from docking.model.grid import Grid

_STRAIGHT_DEG = 135.0
"""Among scattered points, the two nearest neighbours lie this far apart only a quarter of the time."""


def follows_routes(xy_m: Floats, grid: Grid) -> bool:
    """Whether most visited pixels lie in lines, however far apart the fixes are. A dense web of paths does not."""
    pixel = np.unique(grid.index_of(xy_m), return_inverse=True)[1]
    means_m = np.column_stack([np.bincount(pixel, axis) for axis in xy_m.T]) / np.bincount(pixel)[:, None]
    return _lined_up(means_m) > 0.5


def _lined_up(xy_m: Floats) -> float:
    """The share of the points that lie between their two nearest neighbours, with no third as near."""
    if len(xy_m) < 4:
        return 0.0
    apart_m, nearest = KDTree(xy_m).query(xy_m, k=[2, 3, 4])
    ways = (xy_m[nearest[:, :2]] - xy_m[:, None]) / apart_m[:, :2, None]
    between = (ways[:, 0] * ways[:, 1]).sum(axis=1) < np.cos(np.radians(_STRAIGHT_DEG))
    return float(np.mean(between & (apart_m[:, 2] > 1.01 * apart_m[:, 1])))
