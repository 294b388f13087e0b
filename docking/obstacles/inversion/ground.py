"""What the ground itself says: nobody measures inside a stack, and no stack stands on a mast or on another."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from docking.compiled import inlined
from docking.model.base import Bools, Floats, Ints
from docking.model.grid import Grid
from docking.model.samples import Survey
from docking.model.stack import Layout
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
from docking.obstacles.inversion.rays import ray_origins
from docking.radio.sight import StackIndex

_NEIGHBOURS = 40
"""About this many visited pixels give the local density of the survey."""
_SCATTERED, _ROUTES = 1.35, 1.85
"""How much more often than that density says a visit has another beside it. Gaps between routes tell nothing."""
_RASTER_PIXELS = 65_000
_LOW_M = 3.0
"""A lower box earns nothing from a gap in the survey: rays could not tell it from a fence or a pond."""
_TRESPASS_NATS = 8.0
_MAST_CLEARANCE_M = 1.0


class Gaps:
    def __init__(self, survey: Survey, known: Layout) -> None:
        grid = self._grid = survey.grid
        visited = np.isin(np.arange(grid.size), grid.index_of(survey.samples.xy_m)).reshape(grid.shape)
        reachable = (grid.inside() & ~StackIndex(known).covers(grid.centres()).reshape(grid.shape)) | visited
        self._reach = min(max(math.sqrt(_NEIGHBOURS / (4 * np.pi * visited.sum() / reachable.sum())), 3.0), 25.0)
        self._density = self._smooth(visited) / np.maximum(self._smooth(reachable), 1e-6)
        pairs = (visited[1:] & visited[:-1]).sum() + (visited[:, 1:] & visited[:, :-1]).sum()
        strung = (pairs + 1) / (2 * self._density[visited].sum() + 1)
        holes = reachable & ~visited & _enclosed(visited, 2 * self._reach)
        self._weight = np.interp(strung, (_SCATTERED, _ROUTES), (1, 0)) * holes * (not survey.along_routes)

    def nats(self, yards: list[Floats]) -> Floats:
        """The raster of how surprising it is that a pixel, were it free, was not visited."""
        boxes = np.vstack(yards)
        built = paint(boxes, np.full(len(boxes), 1 / len(yards)), lattice_of(self._grid))
        chance = self._density / np.maximum(1 - self._smooth(built), 0.4)
        return -np.log1p(-np.minimum(chance, 0.9)) * self._weight

    def _smooth(self, raster: Bools | Floats) -> Floats:
        return gaussian_filter(raster, self._reach, output=float, truncate=3)


def _enclosed(visited: Bools, radius: float) -> Bools:
    """The pixels that a disc of this radius cannot reach without touching a visited one."""
    margin = math.ceil(radius) + 1
    far_from_visits = distance_transform_edt(np.pad(~visited, margin, constant_values=True)) > radius
    return (distance_transform_edt(~far_from_visits) > radius)[margin:-margin, margin:-margin]


class GroundEvidence(NamedTuple):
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


class Terrain:
    """The ground that is searched."""

    def __init__(self, survey: Survey, known: Layout) -> None:
        self.known, self.masts_m = known, ray_origins(survey.transmitters)[0]
        self.grid = _search_grid(survey.grid, self.masts_m)
        self.taken: Bools = StackIndex(known).covers(self.grid.centres()).reshape(self.grid.shape)
        self._gaps = Gaps(survey, known)
        pixels, first = np.unique(survey.grid.index_of(survey.samples.xy_m), return_index=True)
        self.bare = GroundEvidence(
            survey=lattice_of(survey.grid),
            walked_starts=np.searchsorted(pixels, np.arange(survey.grid.size + 1)),
            walked_m=np.ascontiguousarray(survey.samples.xy_m[first], dtype=float),
            gap_sums=running_sums(np.zeros(survey.grid.shape)),
            domain=lattice_of(self.grid),
            taken_sums=running_sums(self.taken.astype(float)) if self.taken.any() else np.zeros((0, 0)),
            masts_m=self.masts_m,
        )
        """With no credit for gaps in the survey."""

    def ground(self, yards: list[Floats]) -> GroundEvidence:
        """As kernels take it, with the gaps weighed against these plausible yards."""
        return self.bare._replace(gap_sums=running_sums(self._gaps.nats(yards)))


def _search_grid(grid: Grid, masts_m: Floats) -> Grid:
    """A finer grid over the area, widened towards masts outside it, since a stack can stand between."""
    corners_m = np.reshape(grid.bounds_m, (2, 2))
    beyond_m = np.array([corners_m[0] - masts_m[:, :2].min(axis=0), masts_m[:, :2].max(axis=0) - corners_m[1]])
    (west, south), (east, north) = (
        np.clip(np.ceil(beyond_m / grid.pixel_m), 0, max(grid.shape) // 4).astype(int).tolist()
    )
    rows, columns = grid.rows + south + north, grid.columns + west + east
    split = max(1, min(math.isqrt(_RASTER_PIXELS // (rows * columns)), int(2 * grid.pixel_m)))
    return grid.replace(
        west_m=grid.west_m - west * grid.pixel_m,
        south_m=grid.south_m - south * grid.pixel_m,
        pixel_m=grid.pixel_m / split,
        rows=rows * split,
        columns=columns * split,
    )


@inlined
def is_allowed(box: Box, ground: GroundEvidence) -> bool:
    west, south, pixel, rows, columns = ground.domain
    if not (west <= box[0] < west + columns * pixel and south <= box[1] < south + rows * pixel):
        return False
    for mast in range(len(ground.masts_m)):
        if depth_inside(box, ground.masts_m[mast, 0], ground.masts_m[mast, 1]) > -_MAST_CLEARANCE_M:
            return False
    return len(ground.taken_sums) == 0 or sum_under(box, ground.domain, ground.taken_sums) == 0


@inlined
def ground_nats(box: Box, ground: GroundEvidence, slack_m: float) -> float:
    """The log-likelihood of where the survey went. A position may be wrong by about `slack_m`."""
    lattice, nats = ground.survey, 0.0
    x, y, length, width, cos, sin, height = box
    first_row, last_row = rows_under(box, lattice)
    for row in range(first_row, last_row if height > _LOW_M else first_row):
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
