"""The paper's stage 4: a cuboid around each peak of attenuation. It finds shadows, not stacks."""

import math

import numpy as np

from docking.model.base import Bools, Floats
from docking.model.grid import Grid
from docking.model.settings.groups import PeakSettings
from docking.model.stack import Layout, Stack

FEWEST_TIERS, MOST_TIERS = 2, 5
_FLAT_DB = 1e-6
"""A map that spans less than this is constant, and its peaks are rounding."""


def find_peaks(
    attenuation_db: Floats, grid: Grid, settings: PeakSettings, tier_m: float, rng: np.random.Generator
) -> Layout:
    """Normalise, take the h-maxima, dilate, label, and box each region by its moments."""
    tops = flat_tops(attenuation_db, grid, settings.peak_h)
    return cuboids_around(tops, grid, settings.dilation_px, tier_m, rng)


def flat_tops(attenuation_db: Floats, grid: Grid, peak_h: float) -> Bools:
    """The plateaus that the h-maxima transform leaves (MATLAB's `imextendedmax`), within the study area."""
    from skimage.morphology import local_maxima, reconstruction

    usable = grid.inside() & np.isfinite(attenuation_db)
    levels_db = attenuation_db[usable].astype(float)
    if not usable.any() or np.ptp(levels_db) < _FLAT_DB:
        return np.zeros(grid.shape, dtype=bool)
    # Ground outside the area lies at the lowest level. The margin lets a grid one pixel wide have maxima.
    normalised = np.zeros(grid.shape)
    normalised[usable] = (levels_db - levels_db.min()) / np.ptp(levels_db)
    padded = np.pad(normalised, 1)
    return np.asarray(local_maxima(reconstruction(padded - peak_h, padded))[1:-1, 1:-1])


def cuboids_around(tops: Bools, grid: Grid, dilation_px: int, tier_m: float, rng: np.random.Generator) -> Layout:
    """One cuboid per 8-connected region of the dilated mask, as long and wide as its equivalent ellipse."""
    from skimage.measure import label, regionprops
    from skimage.morphology import isotropic_dilation

    if not tops.any():
        return ()
    regions = regionprops(label(isotropic_dilation(tops, dilation_px) & grid.inside(), connectivity=2))
    tiers = rng.integers(FEWEST_TIERS, MOST_TIERS + 1, size=len(regions))
    return tuple(
        Stack(
            x_m=grid.west_m + (region.centroid[1] + 0.5) * grid.pixel_m,
            y_m=grid.south_m + (region.centroid[0] + 0.5) * grid.pixel_m,
            length_m=_with_pixel_extent(region.axis_major_length) * grid.pixel_m,
            width_m=_with_pixel_extent(region.axis_minor_length) * grid.pixel_m,
            angle_deg=(90 - math.degrees(region.orientation)) % 180,  # scikit-image measures from the row axis
            height_m=round(count * tier_m, 2),
        )
        for region, count in zip(regions, tiers, strict=True)
    )


def _with_pixel_extent(axis_px: float) -> float:
    """An axis is 4 standard deviations. scikit-image takes pixels for points; a square adds a variance of 1/12."""
    return math.sqrt(axis_px**2 + 16 / 12)
