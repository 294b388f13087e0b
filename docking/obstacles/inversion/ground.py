"""What the ground itself says: nobody measures inside a stack, and no stack stands on a mast or on another."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, shift

from docking.obstacles.inversion.inner import inner
from docking.model.base import Bools, Floats, Ints
from docking.model.grid import Grid
from docking.model.samples import Survey
from docking.model.stack import Layout
from docking.radio.sight import Yard
from docking.obstacles.inversion.boxes import (
    Box,
    Lattice,
    columns_under,
    depth_inside,
    lattice_of,
    paint,
    rows_under,
    running_sums,
    sum_under,
)

_RASTER_PIXELS = 65_000
_TRESPASS_NATS = 8.0
_MAST_CLEARANCE_M = 1.0
_NEIGHBOURS = 40
"""About this many visited pixels give the local density of the survey."""


class Ground(NamedTuple):
    survey: Lattice
    walked_starts: Ints
    walked_m: Floats
    """One position per visited pixel, by flat index; and for every pixel, how many come before it."""
    gap_sums: Floats
    """Running sums of the nats that a stack earns by explaining why a pixel was not visited."""
    domain: Lattice
    taken_sums: Floats
    """Running sums of the pixels under known stacks; empty if there are none."""
    masts_m: Floats


def search_grid(grid: Grid, masts_m: Floats) -> Grid:
    """A finer grid over the area, widened towards masts outside it, since a stack can stand between."""
    corners_m = np.reshape(grid.bounds_m, (2, 2))
    beyond_m = np.array([corners_m[0] - masts_m[:, :2].min(axis=0), masts_m[:, :2].max(axis=0) - corners_m[1]])
    (west, south), (east, north) = np.clip(np.ceil(beyond_m / grid.pixel_m), 0, max(grid.shape) // 4).astype(int)
    rows, columns = grid.rows + south + north, grid.columns + west + east
    split = max(1, min(math.isqrt(_RASTER_PIXELS // (rows * columns)), int(2 * grid.pixel_m)))
    return grid.replace(
        west_m=grid.west_m - west * grid.pixel_m,
        south_m=grid.south_m - south * grid.pixel_m,
        pixel_m=grid.pixel_m / split,
        rows=int(rows * split),
        columns=int(columns * split),
    )


def survey_ground(survey: Survey, domain: Grid, taken: Bools, masts_m: Floats) -> Ground:
    grid = survey.grid
    pixels, first = np.unique(grid.index_of(survey.samples.xy_m), return_index=True)
    return Ground(
        survey=lattice_of(grid),
        walked_starts=np.searchsorted(pixels, np.arange(grid.size + 1)),
        walked_m=np.ascontiguousarray(survey.samples.xy_m[first], dtype=float),
        gap_sums=np.zeros((grid.rows, grid.columns + 1)),
        domain=lattice_of(domain),
        taken_sums=running_sums(taken.astype(float)) if taken.any() else np.zeros((0, 0)),
        masts_m=np.ascontiguousarray(masts_m),
    )


class Gaps:
    """How surprising it is that free ground was not visited.

    A hole in a scattered survey hints at a stack. The ground between two routes or beyond the last one does not.
    """

    def __init__(self, survey: Survey, known: Layout) -> None:
        grid = self._grid = survey.grid
        visited = np.isin(np.arange(grid.size), grid.index_of(survey.samples.xy_m)).reshape(grid.shape)
        self._open = (grid.inside() & ~Yard(known).covers(grid.centres()).reshape(grid.shape)) | visited
        self._reach = reach = min(max(math.sqrt(_NEIGHBOURS / (4 * np.pi * visited.sum() / self._open.sum())), 3.0), 25.0)
        density = gaussian_filter(visited * 1.0, reach) / np.maximum(gaussian_filter(self._open * 1.0, reach), 1e-6)
        steps = ((reach, 0), (-reach, 0), (0, reach), (0, -reach))
        around = np.min([shift(density, step, order=0, mode="nearest") for step in steps], axis=0)
        self._density = np.minimum(density, 2 * around)

        # Along a route, the next pixel is visited far more often than the density says.
        pairs = (visited[1:] & visited[:-1]).sum() + (visited[:, 1:] & visited[:, :-1]).sum()
        strung = (pairs + 1) / (2 * density[visited].sum() + 1)
        self._weight = np.clip((1.8 - strung) / 0.4, 0, 1) * (self._open & ~visited)

    def sums(self, yards: list[Floats]) -> Floats:
        """Running sums of the nats per pixel, given that these yards' boxes could not be visited."""
        boxes = np.vstack(yards)
        built = paint(boxes, np.full(len(boxes), 1 / len(yards)), lattice_of(self._grid))
        free = np.maximum(1 - gaussian_filter(built, self._reach), 0.4)
        return running_sums(-np.log1p(-np.minimum(G*self._density / free, 0.9)) * self._weight)

G=1.0

@inner
def is_allowed(box: Box, ground: Ground) -> bool:
    west, south, pixel, rows, columns = ground.domain
    if not (west <= box[0] < west + columns * pixel and south <= box[1] < south + rows * pixel):
        return False
    for mast in range(len(ground.masts_m)):
        if depth_inside(box, ground.masts_m[mast, 0], ground.masts_m[mast, 1]) > -_MAST_CLEARANCE_M:
            return False
    return len(ground.taken_sums) == 0 or sum_under(box, ground.domain, ground.taken_sums) == 0


@inner
def ground_nats(box: Box, ground: Ground, slack_m: float) -> float:
    """The log-likelihood of where the survey went. A position may be wrong by about `slack_m`."""
    lattice, nats = ground.survey, 0.0
    x, y, length, width, cos, sin, height = box
    first_row, last_row = rows_under(box, lattice)
    for row in range(first_row, last_row):
        first, last = columns_under(box, lattice, row)
        nats += ground.gap_sums[row, last] - ground.gap_sums[row, first]
    # A position lies anywhere in its pixel.
    wider = (x, y, length + 1.42 * lattice[2], width + 1.42 * lattice[2], cos, sin, height)
    first_row, last_row = rows_under(wider, lattice)
    for row in range(first_row, last_row):
        first, last = columns_under(wider, lattice, row)
        for point in range(
            ground.walked_starts[row * lattice[4] + first], ground.walked_starts[row * lattice[4] + last]
        ):
            depth = depth_inside(box, ground.walked_m[point, 0], ground.walked_m[point, 1]) / slack_m
            if depth > 0:
                nats -= min(1 + depth + depth**2 / 2, _TRESPASS_NATS)
    return nats
