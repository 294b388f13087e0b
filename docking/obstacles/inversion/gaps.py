"""Gaps in a survey as evidence: a hole among scattered samples hints at a stack.

Without this, the rule that no stack covers a sample would thin out the stacks on hidden ground.
"""

import math

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from docking.model.base import Bools, Floats
from docking.model.samples import Survey
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import lattice_of, paint
from docking.radio.sight import Yard

_NEIGHBOURS = 40
"""About this many visited pixels give the local density of the survey."""
_SCATTERED, _ROUTES = 1.35, 1.85
"""How much more often than that density says a visit has another beside it. Gaps between routes tell nothing."""


class Gaps:
    def __init__(self, survey: Survey, known: Layout) -> None:
        grid = self._grid = survey.grid
        visited = np.isin(np.arange(grid.size), grid.index_of(survey.samples.xy_m)).reshape(grid.shape)
        reachable = (grid.inside() & ~Yard(known).covers(grid.centres()).reshape(grid.shape)) | visited
        self._reach = min(max(math.sqrt(_NEIGHBOURS / (4 * np.pi * visited.sum() / reachable.sum())), 3.0), 25.0)
        self._density = self._smooth(visited) / np.maximum(self._smooth(reachable), 1e-6)
        pairs = (visited[1:] & visited[:-1]).sum() + (visited[:, 1:] & visited[:, :-1]).sum()
        strung = (pairs + 1) / (2 * self._density[visited].sum() + 1)
        holes = reachable & ~visited & _enclosed(visited, 2 * self._reach)
        self._weight = np.interp(strung, (_SCATTERED, _ROUTES), (1, 0)) * holes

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
