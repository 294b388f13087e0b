"""The steel, each cell's gain, azimuth and tilt, and each device's offset, by robust Gauss-Newton steps.

One trace gives the levels and their slopes by every parameter, so a step costs little more than a map.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import sparse
from scipy.special import expit, log_ndtr, logit

from docking.maps.calibration.readings import Readings
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter, masts_of
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.radio.antennas import turned
from docking.radio.budget import reference_dbm
from docking.radio.tracing.tracer import Tracer

# Assumed: how far each parameter may lie from what the settings and the sites say, as standard deviations.
_LOSS_DB, _SCATTER_LOGIT, _ALL_GAINS_DB, _GAIN_DB, _AZIMUTH_DEG, _TILT_DEG, _DEVICE_DB = (
    2.0,
    1.0,
    20.0,
    5.0,
    10.0,
    2.5,
    6.0,
)
_SCATTER_RANGE = 0.02, 0.95
_CLUTTER_M = 25.0
"""Readings of one mast within a square of this side share their clutter, and so say less than their number."""
_DEGREES_OF_FREEDOM = 5.0
_DB = 10 / np.log(10)


@dataclass(frozen=True)
class Linearised:
    """The model's level at each reading, and its slopes `[reading, parameter]`."""

    values: Floats
    level_dbm: Floats
    slopes: sparse.csr_array
    between_yards_db2: Floats

    def at(self, values: Floats) -> Floats:
        return np.asarray(self.level_dbm + self.slopes @ (values - self.values))


class Fit:
    """The parameters are one vector: loss, the scatter's logit, then gains, azimuths, tilts and device offsets."""

    def __init__(
        self,
        readings: Readings,
        cells: tuple[Transmitter, ...],
        seen_by: Sequence[tuple[Transmitter, ...]],
        device_of: Ints,
        tracer: Tracer,
        radio: RadioSettings,
    ) -> None:
        """`seen_by` has the cells as they were for each recording. A cell's errors are the same through its changes."""
        self.readings, self._tracer, self._networks = readings, tracer, list(dict.fromkeys(seen_by))
        self._network = np.array([self._networks.index(each) for each in seen_by])[readings.recording]
        references_dbm = np.array([[reference_dbm(cell, radio) for cell in each] for each in self._networks])
        self._reference_dbm = references_dbm[self._network, readings.cell]
        count, devices = len(cells), int(device_of.max()) + 1
        self.device = device_of[readings.recording]
        self.gains, self.azimuths, self.tilts = (slice(2 + n * count, 2 + (n + 1) * count) for n in range(3))
        self.offsets = slice(self.tilts.stop, self.tilts.stop + devices)
        self.start: Floats = np.zeros(self.offsets.stop)
        self.start[:2] = tracer.steel_loss_db, logit(np.clip(tracer.steel_scatter, *_SCATTER_RANGE))
        sd = [_LOSS_DB, _SCATTER_LOGIT, *np.repeat([_GAIN_DB, _AZIMUTH_DEG, _TILT_DEG], count), *[_DEVICE_DB] * devices]
        prior = np.diag(np.square(sd))
        prior[self.gains, self.gains] += _ALL_GAINS_DB**2
        # The devices' offsets are from their mean: what all of them share cannot be told from the cells' gains.
        prior[self.offsets, self.offsets] -= (1 - 1e-6) * _DEVICE_DB**2 / devices
        self._precision = np.linalg.inv(prior)
        squares = np.column_stack([masts_of(cells)[readings.cell], readings.xy_m // _CLUTTER_M])
        self._square = np.unique(squares, axis=0, return_inverse=True)[1].ravel()

    def realistic_sd(self, formal_sd: Floats, *, tiers_known: bool) -> Floats:
        """The fit's own standard deviations take no account of errors that run along a whole lane.

        What is added here is the size of those on the tuning terminals.
        """
        added = np.zeros(len(formal_sd))
        added[:2], added[self.gains], added[self.azimuths], added[self.tilts] = (0.4, 0.3), 1.0, 3.0, 0.5
        added[self.offsets] = 0.3
        return np.hypot(formal_sd, added * (1 if tiers_known else 2.2))

    def tracer(self, values: Floats) -> Tracer:
        return replace(self._tracer, steel_loss_db=float(values[0]), steel_scatter=float(expit(values[1])))

    def _by_source(
        self, values: Floats, which: Ints
    ) -> Iterator[tuple[list[Transmitter], float, Floats, Ints, tuple[Ints, Ints]]]:
        """For one point's cells, as aimed, and one height: the places, their readings, and each's cell and place."""
        readings = self.readings.take(which)
        for network, cells in enumerate(self._networks):
            aimed = [turned(*each) for each in zip(cells, values[self.azimuths], values[self.tilts], strict=True)]
            for source_m, height_m in product(
                dict.fromkeys(cell.xyz_m for cell in cells), np.unique(readings.height_m)
            ):
                numbers = [number for number, cell in enumerate(cells) if cell.xyz_m == source_m]
                own = np.isin(readings.cell, numbers) & (readings.height_m == height_m)
                if len(at := np.flatnonzero(own & (self._network[which] == network))):
                    places, place = np.unique(readings.xy_m[at] @ (1, 1j), return_inverse=True)
                    xy_m, cell = (
                        np.column_stack([places.real, places.imag]),
                        np.searchsorted(numbers, readings.cell[at]),
                    )
                    yield [aimed[number] for number in numbers], height_m, xy_m, at, (cell, place)

    def levels_dbm(self, values: Floats, layout: Layout, which: Ints, share_of_rays: float) -> Floats:
        tracer = self.tracer(values)
        scene = replace(tracer, effort=share_of_rays * tracer.effort, heights_m=()).scene(layout)
        level_dbm = values[self.gains][self.readings.cell[which]] + self._reference_dbm[which]
        level_dbm += values[self.offsets][self.device[which]]
        for cells, height_m, xy_m, at, own in self._by_source(values, which):
            level_dbm[at] += scene.path_gain(cells, xy_m, height_m).gain_db[own]
        return np.asarray(level_dbm)

    def _slopes(self, values: Floats, layout: Layout, which: Ints, share_of_rays: float) -> Floats:
        """`[4, reading]`: by loss, scatter, azimuth and tilt."""
        # Slopes from the levels' own rays would share their noise, and the fit would chase it.
        tracer, slopes = self.tracer(values), np.empty((4, len(which)))
        scene = replace(tracer, effort=share_of_rays * tracer.effort, seed=tracer.seed + 1).scene(layout)
        for cells, height_m, xy_m, at, own in self._by_source(values, which):
            variants = [turned(cell, *step) for step in ((0, 0), (1, 0), (0, 1)) for cell in cells]
            probe = scene.probe(xy_m, height_m)
            power = scene.bounced_with_slopes(variants, len(cells), probe)
            power[: len(variants)] += scene.direct_per_m2(variants, probe) + 1e-30
            nominal, aside, lower, bounces, scatter = power.reshape(5, len(cells), -1)[:, *own]
            slopes[:, at] = -bounces / nominal, _DB * scatter / nominal, *(_DB * np.log([aside, lower] / nominal))
        return slopes

    def linearise(
        self, values: Floats, days: Sequence[tuple[Ints, Sequence[Layout]]], share_of_rays: float
    ) -> Linearised:
        """Each day has its readings, and its layout or several that are equally likely."""
        count, cell = len(self.device), self.readings.cell
        columns, between_db2 = np.empty((5, count)), np.empty(count)
        for which, layouts in days:
            levels_dbm = np.array([self.levels_dbm(values, layout, which, share_of_rays) for layout in layouts])
            columns[0, which], between_db2[which] = levels_dbm.mean(axis=0), levels_dbm.var(axis=0)
            columns[1:, which] = np.mean(
                [self._slopes(values, each, which, share_of_rays / 2) for each in layouts[:2]], axis=0
            )
        index = [0 * cell, 0 * cell + 1, *(part.start + cell for part in (self.azimuths, self.tilts, self.gains))]
        entries = np.vstack([columns[1:], np.ones((2, count))]).T.ravel()
        places = np.transpose([*index, self.offsets.start + self.device]).ravel()
        slopes = sparse.csr_array((entries, places, 6 * np.arange(count + 1)), shape=(count, len(values)))
        return Linearised(values, columns[0], slopes, between_db2)

    def solve(self, model: Linearised, used: Bools) -> tuple[Floats, Floats]:
        """The parameters that best explain the readings in use, and their standard deviations."""
        readings, slopes, square = self.readings.take(used), model.slopes[np.flatnonzero(used)], self._square[used]
        heard, values = ~readings.censored, model.values.copy()
        values[self.gains] += np.median((readings.rsrp_dbm - model.at(values)[used])[heard])
        members = sparse.csr_array((np.ones(len(square)), (square, np.arange(len(square)))))
        for _ in range(8):
            excess_db = readings.rsrp_dbm - model.at(values)[used]
            sd_db = max(1.48 * float(np.median(abs(excess_db[heard]))), 1.0)
            residual_db, weight = working_residuals(excess_db, readings.censored, sd_db)
            # Half the variance is taken as a square's own, and taken out of its readings together.
            weight, shared = weight / (sd_db**2 / 2), 2 / sd_db**2
            weighted = sparse.csr_array(slopes.multiply(weight[:, None]))
            sums, shrink = members @ weighted, 1 / (shared + members @ weight)
            normal = (weighted.T @ slopes - sums.T @ sums.multiply(shrink[:, None])).toarray() + self._precision
            moment = weighted.T @ residual_db - sums.T @ (shrink * (members @ (weight * residual_db)))
            covariance = np.linalg.inv(normal)
            values += covariance @ (moment - self._precision @ (values - self.start))
            values[:2] = np.clip(values[:2], [0, logit(_SCATTER_RANGE[0])], [20, logit(_SCATTER_RANGE[1])])
        return values, np.sqrt(np.diag(covariance))


def working_residuals(excess_db: Floats, censored: Bools, sd_db: Floats | float) -> tuple[Floats, Floats]:
    """Each reading's residual and weight for one Newton step, given its level or ceiling above the model's.

    A censored reading pulls only where the model is near or above its ceiling (Tobit). Student's weights keep a bad
    fix or a passing truck from bending the fit.
    """
    z = np.clip(excess_db / sd_db, -30, 5)
    hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
    residual_db = np.where(censored, -sd_db / (hazard + z), excess_db)
    weight = np.where(censored, hazard * (hazard + z), 1.0)
    return residual_db, weight * (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + (residual_db / sd_db) ** 2)
