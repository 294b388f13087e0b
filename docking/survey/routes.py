"""Whether a survey followed routes, as a drive does, and which way they run."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.samples import Survey

_FEWEST_PLACES, _NEIGHBOURS = 30, 10
_THIN = 0.45
"""A place is on a line if its neighbours spread across it by less than this share of their spread along it."""
_PARALLEL = 0.6
_STRAIGHT_DEG = 135.0
"""Among scattered points, the two nearest neighbours lie this far apart only a quarter of the time."""


@dataclass(frozen=True)
class Routes:
    direction_deg: float | None
    """Anticlockwise from east, where most of them run parallel, as a terminal's lanes do."""


def routes_of(survey: Survey) -> Routes | None:
    """None for samples that are scattered, or too few to tell."""
    xy_m = survey.samples.xy_m[np.unique(survey.grid.index_of(survey.samples.xy_m), return_index=True)[1]]
    if len(xy_m) < _FEWEST_PLACES:
        return None
    near_m = xy_m[KDTree(xy_m).query(xy_m[:: 1 + len(xy_m) // 300], k=_NEIGHBOURS)[1]]
    _, sizes, axes = np.linalg.svd(near_m - near_m.mean(axis=1, keepdims=True), full_matrices=False)
    if np.median(sizes[:, 1] / sizes[:, 0]) >= _THIN:
        return Routes(None) if lies_in_lines(survey.samples.xy_m, survey.grid) else None
    doubled = np.mean((axes[:, 0] @ (1, 1j)) ** 2)  # a line's two senses then agree
    return Routes(float(np.degrees(np.angle(doubled)) / 2) if abs(doubled) > _PARALLEL else None)


def lies_in_lines(xy_m: Floats, grid: Grid) -> bool:
    """Whether most visited pixels lie in lines. A dense web of paths does not.

    It asks only the nearest neighbours, so it also sees close lanes and rare fixes.
    """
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
