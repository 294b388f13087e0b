"""How well inferred cuboids match a reference layout. A rate is None where its denominator is empty.

`known` stacks were given and not inferred, so neither the ground under them nor the links that they block are scored.
"""

import math
from dataclasses import dataclass

import numpy as np

from docking.model.base import Bools, Ints
from docking.model.grid import Grid
from docking.model.limits import MAX_PIXELS
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.radio.sight import StackIndex, at_height

TRUE_NEGATIVE, FALSE_POSITIVE, FALSE_NEGATIVE, TRUE_POSITIVE, OUTSIDE = range(5)
"""The values of `Classification.classes`. The ground under known stacks is OUTSIDE too."""

SCORE_PIXEL_M = 5.0
LINK_REACH_M = 300.0
_LINKS = 20_000
"""Enough for a standard error under 0.4 percentage points."""


@dataclass(frozen=True)
class Rates:
    """Shares of ground, 0 to 1, within the study area."""

    true_positive_rate: float | None
    """Of the ground under the reference's stacks, the share that a cuboid covers."""
    false_positive_rate: float | None
    """Of the ground that the reference leaves free, the share that a cuboid covers."""
    false_negative_rate: float | None
    """Of the ground under the reference's stacks, the share that no cuboid covers."""
    precision: float | None
    """Of the ground that the cuboids cover, the share that lies under the reference's stacks."""
    iou: float | None
    """Of the ground that either covers, the share that both cover."""


@dataclass(frozen=True)
class Classification(Rates):
    grid: Grid
    classes: Ints
    """A raster on `grid` of TRUE_NEGATIVE, FALSE_POSITIVE, FALSE_NEGATIVE, TRUE_POSITIVE and OUTSIDE."""


class Reference:
    """A layout rasterised once, to score many others against."""

    def __init__(self, truth: Layout, grid: Grid, known: Layout = ()) -> None:
        self._grid = _score_grid(grid)
        centres = self._grid.centres()
        self._inside: Bools = self._grid.inside().ravel() & grid.covers(centres)
        given = self._inside & StackIndex(known).covers(centres)
        self._inside &= ~given
        self._points = centres[self._inside]
        self._occupied = StackIndex(truth).covers(self._points)
        self.all_known = bool(given.any() and not self._occupied.any())

    def classify(self, found: Layout) -> Classification:
        classes = np.full(self._grid.size, OUTSIDE, dtype=np.int8)
        classes[self._inside] = (
            FALSE_POSITIVE * StackIndex(found).covers(self._points) + FALSE_NEGATIVE * self._occupied
        )
        if self.all_known:
            classes[:] = OUTSIDE
        free, invented, missed, hit, _ = np.bincount(classes, minlength=OUTSIDE + 1).tolist()
        return Classification(
            true_positive_rate=_share(hit, hit + missed),
            false_positive_rate=_share(invented, invented + free),
            false_negative_rate=_share(missed, hit + missed),
            precision=_share(hit, hit + invented),
            iou=_share(hit, hit + missed + invented),
            grid=self._grid,
            classes=classes.reshape(self._grid.shape),
        )


def classify(found: Layout, truth: Layout, grid: Grid, known: Layout = ()) -> Classification:
    """Compare footprints on a 5 m raster: finer if `grid` is, coarser if that would pass the limit on pixels."""
    return Reference(truth, grid, known).classify(found)


def links_judged_right(
    found: Layout, truth: Layout, grid: Grid, radio: RadioSettings, rng: np.random.Generator, known: Layout = ()
) -> float | None:
    """The share of MIAB-to-UE links that both layouts call clear, or both call blocked.

    The links are drawn evenly from all pairs of truly free pixels under 300 m apart. None if there is no such pair.
    """
    real, centres = StackIndex(truth), grid.centres()
    pairs = _nearby_pairs(grid.inside() & ~real.covers(centres).reshape(grid.shape), LINK_REACH_M / grid.pixel_m, rng)
    if not len(pairs):
        return None
    ends = at_height(centres[pairs[:, 0]], radio.miab_height_m), at_height(centres[pairs[:, 1]], radio.ue_height_m)
    right = (StackIndex(found).clear(*ends) == real.clear(*ends))[StackIndex(known).clear(*ends)]
    return _share(int(right.sum()), len(right))


def _nearby_pairs(free: Bools, reach_px: float, rng: np.random.Generator) -> Ints:
    """Flat indices `(N, 2)`, by rejection, which gives every ordered pair the same chance."""
    places, pairs = np.argwhere(free), np.empty((0, 2), dtype=np.int64)
    span = np.minimum(math.ceil(reach_px), np.array(free.shape) - 1)
    for _ in range(20):
        if not len(places) or len(pairs) >= _LINKS:
            break
        starts = places[rng.integers(len(places), size=2 * _LINKS)]
        steps = rng.integers(-span, span + 1, size=starts.shape)
        ends, distance_px = starts + steps, np.hypot(*steps.T)
        near = (distance_px > 0) & (distance_px < reach_px) & np.all((ends >= 0) & (ends < free.shape), axis=1)
        drawn = np.stack([starts[near], ends[near]], axis=1) @ (free.shape[1], 1)
        pairs = np.vstack([pairs, drawn[free.ravel()[drawn[:, 1]]]])
    return pairs[:_LINKS]


def _score_grid(grid: Grid) -> Grid:
    width_m, depth_m = grid.columns * grid.pixel_m, grid.rows * grid.pixel_m
    pixel_m = min(grid.pixel_m, max(SCORE_PIXEL_M, math.sqrt(width_m * depth_m / MAX_PIXELS)))
    rows, columns = (math.ceil(side_m / pixel_m - 1e-6) for side_m in (depth_m, width_m))
    return grid.replace(pixel_m=pixel_m, rows=rows, columns=columns)


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
