"""The ground that no ray has seen."""

import math

import numpy as np
from scipy.ndimage import distance_transform_edt

from docking.compiled import kernel
from docking.model.base import Bools, Floats
from docking.model.grid import Grid
from docking.obstacles.inversion.boxes import Lattice, lattice_of
from docking.obstacles.inversion.rays import Rays
from docking.obstacles.inversion.sampler import Posterior
from docking.obstacles.inversion.shadows import PER_STACK, Fans


@kernel
def _swept(fans: Fans, clear: Bools, height_m: float, lattice: Lattice) -> Bools:
    """The pixels that a clear ray crosses below `height_m`."""
    west, south, pixel, rows, columns = lattice
    swept = np.zeros((rows, columns), dtype=np.bool_)
    for fan in range(len(fans.origins)):
        x, y, mast_m, end_m = fans.origins[fan, 0], fans.origins[fan, 1], fans.origins[fan, 2], fans.origins[fan, 3]
        for ray in range(fans.sector_starts[fan, 0], fans.sector_starts[fan, -1]):
            steps = int(math.hypot(fans.east_m[ray], fans.north_m[ray]) / pixel) + 1
            for step in range(steps + 1 if clear[ray] else 0):
                share = step / steps
                column = math.floor((x + share * fans.east_m[ray] - west) / pixel)
                row = math.floor((y + share * fans.north_m[ray] - south) / pixel)
                if 0 <= row < rows and 0 <= column < columns and mast_m + share * (end_m - mast_m) < height_m:
                    swept[row, column] = True
    return swept


def unseen_ground(rays: Rays, posterior: Posterior, occupancy: Floats, grid: Grid) -> Bools:
    """Where a stack of the yard's usual size could stand without touching a clear ray, a sample or a likely stack."""
    prior = posterior.prior
    height_m = prior.tier_m * float(prior.tier_shares @ np.arange(1, len(prior.tier_shares) + 1))
    clear = rays.heard & ((posterior.levels < PER_STACK / 2).mean(axis=0) > 0.5)
    seen = _swept(rays.fans, clear, height_m, lattice_of(grid))
    seen.flat[grid.index_of(rays.xy_m)] = True
    reach = max(math.exp(prior.log_width) / 2 / grid.pixel_m, 1.0)
    return (distance_transform_edt(~seen) > reach) & (occupancy < 0.5)
