"""The paper's tuning of the peak depth h and the dilation radius.

It looks at the true layout, so its scores say what the method can reach on this port, not on an unknown one.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

from docking.errors import InputError
from docking.model.base import Floats, generator
from docking.model.grid import Grid
from docking.model.settings.groups import PeakSettings
from docking.model.stack import Layout
from docking.obstacles.peaks import cuboids_around, flat_tops
from docking.obstacles.scores import Classification, Reference
from docking.progress import Progress, silent

LEAST_TRUE_POSITIVE_RATE, MOST_FALSE_POSITIVE_RATE = 0.85, 0.10
"""The lenient ends of the paper's "over 85-90 %" and "under 5-10 %"."""

_DEPTHS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6)
_RADII_PX = (0, 1, 2, 3, 4, 6)
_START = PeakSettings(peak_h=0.15, dilation_px=1)


@dataclass(frozen=True)
class Trial:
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
    trials: tuple[Trial, ...]
    """In the order tried."""


def tune_peaks(attenuation_db: Floats, grid: Grid, truth: Layout, tier_m: float, progress: Progress = silent) -> Tuning:
    """Start at h = 0.15 and one pixel, and move outwards until both criteria hold."""
    reference = Reference(truth, grid)
    tops_at = cache(lambda peak_h: flat_tops(attenuation_db, grid, peak_h))
    heights = generator(0, "tuning")  # footprints alone are scored
    candidates, trials = _nearest_first(), []
    best: tuple[Trial, Classification] | None = None
    for done, settings in enumerate(candidates):
        progress(done / len(candidates), f"Trying h = {settings.peak_h:g}, radius {settings.dilation_px}")
        found = cuboids_around(tops_at(settings.peak_h), grid, settings.dilation_px, tier_m, heights)
        scores = reference.classify(found)
        if scores.true_positive_rate is None:
            raise InputError("Tuning needs true stacks in the study area to score against. Draw or upload a layout.")
        trial = Trial(settings, len(found), scores.true_positive_rate, scores.false_positive_rate or 0.0)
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
