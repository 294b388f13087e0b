"""Where to measure next."""

import numpy as np
from scipy.ndimage import gaussian_filter

from docking.maps.result import RadioMaps
from docking.model.base import Bools, Floats
from docking.model.samples import Survey


def next_places(maps: RadioMaps, survey: Survey, blocked: Bools, count: int = 10) -> Floats:
    """Pixel centres, best first. Fewer than `count` come back only where too few free pixels are left unmeasured."""
    grid = maps.grid
    centres, wanted = grid.centres(), grid.inside() & ~blocked
    variance_db2 = (maps.ue.sd_db**2).sum(axis=0) * wanted
    open_ground = wanted.copy()
    open_ground.flat[grid.index_of(survey.samples.xy_m)] = False
    reach_m = max(grid.pixel_m, np.sqrt(wanted.sum()) * grid.pixel_m / 16)
    chosen = []
    for _ in range(min(count, int(open_ground.sum()))):
        # A sample teaches most where it is itself in doubt, and so is the ground around it.
        worth = gaussian_filter(variance_db2, reach_m / grid.pixel_m, mode="constant") * variance_db2
        pixel = int(np.argmax(np.where(open_ground, worth, -1)))
        chosen.append(pixel)
        open_ground.flat[pixel] = False
        variance_db2 *= 1 - np.exp(-((centres - centres[pixel]) ** 2).sum(axis=1) / (2 * reach_m) ** 2).reshape(
            grid.shape
        )
    return centres[chosen]
