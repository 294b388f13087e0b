"""From each cell's estimated level to the coverage that a plan is made on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from docking.maps.kriging.ordinary import KrigedField
from docking.maps.trends.censoring import Censoring
from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage, Trend
from docking.model.samples import Samples
from docking.model.settings.groups import RadioSettings
from docking.radio.budget import coverage_of


@dataclass(frozen=True)
class AtHeight:
    height_m: float
    field: KrigedField


@dataclass(frozen=True)
class Estimate:
    """The source behind maps that come from a survey."""

    levels: Trend
    """Its variance is that of a new sample."""
    transmitters: tuple[Transmitter, ...]
    radio: RadioSettings
    censoring: Censoring
    measured_sinr: tuple[AtHeight, ...] = ()
    """Of a lone FIAB. It holds interference from outside, which the model cannot know."""
    sd_factor: float = 1.0
    """Set by cross-validation, so that intervals hold what they claim."""
    row_scatter_db2: float = 0.0
    """Of a log's rows about their pixel's average, which is all that `levels` has seen."""
    unexplained_db: float = 0.0
    """The samples' spread about the trends behind `levels`, before any kriging."""

    def rsrp(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """The level and the standard deviation of a new sample, `[cell, point]`."""
        level_dbm, variance_db2 = self.censoring.where_silent(xy_m, *self.levels.predict(xy_m, height_m))
        return level_dbm, self.sd_factor * np.sqrt(variance_db2)

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        level_dbm, sd_db = self.rsrp(xy_m, height_m)
        sd_db = np.sqrt(self.censoring.where_unsurveyed(xy_m, sd_db**2 + self.row_scatter_db2, self.unexplained_db))
        if not self.measured_sinr:
            return coverage_of(level_dbm, self.transmitters, self.radio, sd_db)
        nearest = min(self.measured_sinr, key=lambda measured: abs(measured.height_m - height_m))
        sinr_db = nearest.field.predict(xy_m)[0][None]
        if nearest.height_m != height_m:  # the signal changes with height; the interference is assumed not to
            sinr_db = sinr_db + level_dbm - self.rsrp(xy_m, nearest.height_m)[0]
        return Coverage(level_dbm, sinr_db, sd_db)


def at_samples(predict: Callable[[Floats, float], tuple[Floats, Floats]], samples: Samples) -> Floats:
    """`[2, sample]`: both results of `predict`, for each sample's own cell, place and height."""
    result = np.empty((2, len(samples)))
    for height_m in np.unique(samples.height_m):
        at = np.flatnonzero(samples.height_m == height_m)
        places, place = np.unique(samples.xy_m[at] @ (1, 1j), return_inverse=True)
        predicted = predict(np.column_stack([places.real, places.imag]), float(height_m))
        result[:, at] = np.array(predicted)[:, samples.cell[at], place]
    return result
