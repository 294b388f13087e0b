"""The paper's stage 4: a cuboid around each peak of attenuation, and its tuning. It finds shadows, not stacks."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Floats, generator
from docking.model.grid import Grid
from docking.model.settings.groups import PeakSettings
from docking.model.stack import Layout, Stack
from docking.obstacles.scores import Classification, Reference
from docking.progress import Progress, silent

FEWEST_TIERS, MOST_TIERS = 2, 5
_FLAT_DB = 1e-6
"""A map that spans less than this is constant, and its peaks are rounding."""
LEAST_TRUE_POSITIVE_RATE, MOST_FALSE_POSITIVE_RATE = 0.85, 0.10
"""The lenient ends of the paper's "over 85-90 %" and "under 5-10 %"."""

_DEPTHS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6)
_RADII_PX = (0, 1, 2, 3, 4, 6)
_START = PeakSettings(peak_h=0.15, dilation_px=1)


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


@dataclass(frozen=True)
class TuningTrial:
    settings: PeakSettings
    cuboids: int
    true_positive_rate: float
    false_positive_rate: float

    @property
    def shortfall(self) -> float:
        """By how much the two criteria are missed, added up. At 0 the paper accepts."""
        too_few = max(0.0, LEAST_TRUE_POSITIVE_RATE - self.true_positive_rate)
        return too_few + max(0.0, self.false_positive_rate - MOST_FALSE_POSITIVE_RATE)


@dataclass(frozen=True)
class Tuning:
    settings: PeakSettings
    """The first that meet both criteria or, if none do, those that miss them by the least."""
    scores: Classification
    accepted: bool
    trials: tuple[TuningTrial, ...]
    """In the order tried."""


def tune_peaks(
    attenuation_db: Floats, grid: Grid, truth: Layout, tier_m: float, progress: Progress = silent, known: Layout = ()
) -> Tuning:
    """Start at h = 0.15 and one pixel, and move outwards until both criteria hold."""
    reference = Reference(truth, grid, known)
    if reference.all_known:
        raise InputError("Every stack is marked as known, so there is nothing to score or to tune for. Unmark some.")
    tops_at = cache(lambda peak_h: flat_tops(attenuation_db, grid, peak_h))
    heights = generator(0, "tuning")  # footprints alone are scored
    candidates, trials = _nearest_first(), []
    best: tuple[TuningTrial, Classification] | None = None
    for done, settings in enumerate(candidates):
        progress(done / len(candidates), f"Trying h = {settings.peak_h:g}, radius {settings.dilation_px}")
        found = cuboids_around(tops_at(settings.peak_h), grid, settings.dilation_px, tier_m, heights)
        scores = reference.classify(found)
        if scores.true_positive_rate is None:
            raise InputError("Tuning needs true stacks in the study area to score against. Draw or upload a layout.")
        trial = TuningTrial(settings, len(found), scores.true_positive_rate, scores.false_positive_rate or 0.0)
        trials.append(trial)
        if best is None or trial.shortfall < best[0].shortfall:
            best = trial, scores
        if trial.shortfall == 0:
            break
    assert best is not None
    return Tuning(best[0].settings, best[1], best[0].shortfall == 0, tuple(trials))


def _nearest_first() -> list[PeakSettings]:
    start = _DEPTHS.index(_START.peak_h), _RADII_PX.index(_START.dilation_px)
    steps = sorted(product(range(len(_DEPTHS)), range(len(_RADII_PX))), key=lambda step: math.dist(step, start))
    return [PeakSettings(peak_h=_DEPTHS[depth], dilation_px=_RADII_PX[radius]) for depth, radius in steps]
