"""Local kriging without seams: overlapping patches whose weights add up to one everywhere.

The samples are cut in two again and again across their longer side. At each cut, a target's weight passes smoothly from
one half to the other. The patches depend on the samples alone, so a place gets the same value in any request.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from docking.model.base import Floats, Ints

_THINNING = 16
_CORE_SHARE = 0.35
_FAR_SHARE = 0.12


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


@dataclass(frozen=True)
class Neighbourhood:
    samples: Ints
    targets: Ints
    weights: Floats
    """Of this patch's prediction at each of its targets."""


def neighbourhoods(samples_m: Floats, targets_m: Floats, size: int) -> Iterator[Neighbourhood]:
    """Each has at most `size` samples: its own, those around them, and a few far ones that carry the long range."""
    everywhere = np.arange(len(targets_m)), np.ones(len(targets_m))
    if len(samples_m) <= size:
        yield Neighbourhood(np.arange(len(samples_m)), *everywhere)
        return
    tree = KDTree(samples_m, balanced_tree=False)
    # A fixed shuffle, since every 16th sample of a raster would stand in a few columns.
    thinned = np.random.default_rng(0).permutation(len(samples_m))[::_THINNING]
    far_tree = KDTree(samples_m[thinned])
    far_count = min(int(_FAR_SHARE * size), len(thinned))
    # Patches disagree more the farther a target is from the samples, so there they blend over a wider band.
    band_m = tree.query(targets_m, k=[3])[0][:, 0]
    pending = [(np.arange(len(samples_m)), math.ceil(len(samples_m) / (_CORE_SHARE * size)), *everywhere)]
    while pending:
        own, leaves, targets, weights = pending.pop()
        if not len(targets):
            continue
        points = samples_m[own]
        low, high = points.min(axis=0), points.max(axis=0)
        if leaves == 1:
            near = _nearest_to_box(tree, low, high, size - far_count)
            far = thinned[_nearest_to_box(far_tree, low, high, far_count)]
            yield Neighbourhood(np.union1d(near, far), targets, weights)
            continue
        axis, half = int(np.argmax(high - low)), len(own) * (leaves // 2) // leaves
        order = np.argpartition(points[:, axis], half)
        width_m = 2 * np.clip(band_m[targets], 1e-6, max((high - low)[axis] / 3, 1e-6))
        upper = smoothstep((targets_m[targets, axis] - points[order[half], axis]) / width_m + 0.5)
        for part, count, share in ((order[:half], leaves // 2, 1 - upper), (order[half:], (leaves + 1) // 2, upper)):
            reached = share > 0
            pending.append((own[part], count, targets[reached], weights[reached] * share[reached]))


def _nearest_to_box(tree: KDTree, low: Floats, high: Floats, count: int) -> Ints:
    around = np.atleast_1d(tree.query((low + high) / 2, k=min(2 * count, tree.n))[1])
    points = tree.data[around]
    outside_m = np.maximum(np.maximum(low - points, points - high), 0)
    return around[np.argsort(np.hypot(*outside_m.T), kind="stable")[:count]]
