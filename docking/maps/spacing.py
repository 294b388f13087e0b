"""Distances between samples, and weights that change smoothly with distance."""

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Floats


def spacing_m(xy_m: Floats) -> float:
    """The typical distance from a position to the next; 0 where there is only one."""
    places = np.unique(xy_m[:, 0] + 1j * xy_m[:, 1])
    if len(places) < 2:
        return 0.0
    points = np.column_stack([places.real, places.imag])
    return float(np.median(KDTree(points).query(points[:: 1 + len(points) // 2000], k=2)[0][:, 1]))


def nearest_m(samples_m: Floats, targets_m: Floats) -> Floats:
    """The distance from each target to the nearest sample; infinite with no samples."""
    if not len(samples_m):
        return np.full(len(targets_m), np.inf)
    return KDTree(samples_m, balanced_tree=False).query(targets_m)[0]


def smoothstep(share: Floats) -> Floats:
    """0 up to 0, 1 from 1, and without a kink between."""
    clipped = np.clip(share, 0, 1)
    return clipped * clipped * (3 - 2 * clipped)
