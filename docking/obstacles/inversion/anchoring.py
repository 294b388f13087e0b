"""The survey in the search's own coordinates.

The search is chaotic: a position that differs by a millimetre leads to other yards. Counted from the grid's corner and
rounded, one survey gives the same numbers whether it came in degrees, in a map grid or in local metres.
"""

from dataclasses import replace

import numpy as np
import shapely

from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.samples import Survey
from docking.model.stack import Layout

_STEPS_PER_PIXEL = 50


def corner_of(grid: Grid) -> Floats:
    return np.array([grid.west_m, grid.south_m])


def anchored(survey: Survey) -> Survey:
    corner_m, step_m = corner_of(survey.grid), survey.grid.pixel_m / _STEPS_PER_PIXEL

    def rounded(xy_m: Floats) -> Floats:
        return np.round((xy_m - corner_m) / step_m) * step_m

    masts_m = rounded(np.array([cell.xyz_m[:2] for cell in survey.transmitters])).tolist()
    return replace(
        survey,
        grid=moved_grid(survey.grid, -corner_m),
        transmitters=tuple(
            replace(cell, x_m=x_m, y_m=y_m) for cell, (x_m, y_m) in zip(survey.transmitters, masts_m, strict=True)
        ),
        samples=replace(survey.samples, xy_m=rounded(survey.samples.xy_m)),
    )


def moved_grid(grid: Grid, by_m: Floats) -> Grid:
    outline = grid.outline and Region.from_shape(shapely.transform(grid.outline.shape(), lambda xy_m: xy_m + by_m))
    return grid.replace(west_m=grid.west_m + by_m[0], south_m=grid.south_m + by_m[1], outline=outline)


def moved_stacks(stacks: Layout, by_m: Floats) -> Layout:
    return tuple(stack.replace(x_m=stack.x_m + by_m[0], y_m=stack.y_m + by_m[1]) for stack in stacks)
