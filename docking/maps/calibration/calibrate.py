"""From a survey and the layouts that stood during it to a calibrated tracer, with its error on held-out ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.maps.calibration.fit import Fit, Linearised
from docking.maps.calibration.model import CalibratedTracer, CellFit, KrigedResiduals
from docking.maps.calibration.readings import readings_of
from docking.maps.calibration.tiers import TierEnsemble
from docking.maps.kriging.cokriging import ResidualField, residual_field
from docking.maps.result import Validation
from docking.maps.selection.cross_validation import Fold, sd_factor, validation_of
from docking.model.base import Bools, Floats
from docking.model.block import Block
from docking.model.notice import Notice
from docking.model.samples import Recording, Survey
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.model.yard import Yard
from docking.progress import Progress, portion, silent
from docking.radio.antennas import has_vertical_pattern
from docking.radio.budget import reference_dbm
from docking.radio.tracing.tracer import Tracer, on_every_core
from docking.survey.cells import Networks

PLANNED_YARDS = 8
"""How many of the plausible yards the maps and the plan go by."""
TIER_MEMBERS = 48
_STEPS = 0.1, 0.25, 0.4, 1.0
"""Of Gauss-Newton, as shares of a map's rays."""
_TIER_STEPS, _TIER_RAYS = 2, 0.04
_MOST_RESIDUALS = 1_000_000
_WORST_RESIDUAL_DB = 20.0


@dataclass(frozen=True)
class Calibration:
    model: CalibratedTracer
    steel_sd: tuple[float, float]
    """Of the loss in dB and of the scatter."""
    device_offsets_db: dict[str, tuple[float, float]]
    """How much higher each device reads than the mean of all, with its standard deviation. Empty for one device."""
    validation: Validation | None
    yards: tuple[Yard, ...] = ()
    """Equally plausible, where the tiers were inferred."""
    findings: tuple[Notice, ...] = ()
    """What it found, in words."""


def calibrate(
    survey: Survey,
    radio: RadioSettings,
    tracer: Tracer,
    blocks: tuple[Block, ...],
    layouts: Sequence[Layout | TierEnsemble],
    networks: Networks,
    folds: Sequence[Fold],
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Calibration:
    """`layouts` has what stood during each log. Logs whose tiers are unknown share one ensemble, which is changed."""
    work = _Work(survey, radio, tracer, blocks, layouts, networks, rng)
    everywhere = np.ones(len(survey.samples), dtype=bool)
    if work.tiers is None:
        model = work.refit(everywhere, _STEPS, portion(progress, 0, 0.6))
        field, validation = work.validate(model, folds)
    else:
        # Tiers can fit any samples, so one fold is kept from them until it has been scored.
        folds = folds[:1]
        seen = folds[0].in_training if folds else everywhere
        work.refit(seen, (2 * _TIER_RAYS,), portion(progress, 0, 0.05))
        for step in range(_TIER_STEPS):
            work.infer_tiers(seen, 1 / _TIER_STEPS, portion(progress, 0.05 + 0.2 * step, 0.25 + 0.2 * step))
            model = work.refit(seen, (2 * _TIER_RAYS,), silent)
        field, validation = work.validate(model, folds)
        if folds:
            work.infer_tiers(~seen, 1.0, portion(progress, 0.45, 0.55))
        model = work.refit(everywhere, (4 * _TIER_RAYS,), portion(progress, 0.55, 0.6))
        field = work.residuals(model, work.values, everywhere, field)
    return work.result(field, validation, portion(progress, 0.6, 1))


class _Work:
    def __init__(
        self,
        survey: Survey,
        radio: RadioSettings,
        tracer: Tracer,
        blocks: tuple[Block, ...],
        layouts: Sequence[Layout | TierEnsemble],
        networks: Networks,
        rng: np.random.Generator,
    ) -> None:
        self._survey, self._radio, self._rng = survey, radio, rng
        recordings = (survey.recorded or survey.samples).recordings or (Recording(""),)
        readings, cells = readings_of(survey, blocks, rng), survey.transmitters
        seen_by = [cells] * len(recordings)
        if networks:
            seen_by = [
                tuple(then or now for then, now in zip(networks[each.log], cells, strict=True)) for each in recordings
            ]
            # A cell that a whole log never heard may not have been there, so its silence says nothing.
            pairs = np.array([each.log for each in recordings])[readings.recording] * len(cells) + readings.cell
            readings = readings.take(np.isin(pairs, pairs[~readings.censored]))
        self.readings = readings
        # The survey's averages are carried over to the latest cells, while the readings are as they were logged.
        self._carried_db = survey.samples.rsrp_dbm - self._per_sample(readings.rsrp_dbm) if networks else 0.0
        used = np.unique(readings.recording)
        self._devices = list(dict.fromkeys(recordings[number].device for number in used))
        device_of = [self._devices.index(each.device) if each.device in self._devices else 0 for each in recordings]
        self.fit = Fit(readings, cells, seen_by, np.array(device_of), tracer, radio)
        self.values, self._sd = self.fit.start, np.zeros_like(self.fit.start)
        first_alike = np.array([layouts.index(layouts[each.log]) for each in recordings])[readings.recording]
        self._days = [(np.flatnonzero(first_alike == log), layouts[log]) for log in np.unique(first_alike)]
        self.tiers = next((day for day in self._days if isinstance(day[1], TierEnsemble)), None)

    def refit(self, used: Bools, steps: Sequence[float], progress: Progress) -> Linearised:
        """`used` says which of the survey's samples may be seen."""
        days = [
            (which, day.yards(PLANNED_YARDS) if isinstance(day, TierEnsemble) else (day,)) for which, day in self._days
        ]
        for done, share_of_rays in enumerate(steps):
            progress(sum(steps[:done]) / sum(steps), "Calibrating the ray tracer")
            model = self.fit.linearise(self.values, days, share_of_rays)
            self.values, self._sd = self.fit.solve(model, used[self.readings.sample])
        return model

    def infer_tiers(self, used: Bools, share: float, progress: Progress) -> None:
        assert self.tiers is not None and isinstance(self.tiers[1], TierEnsemble)
        which, ensemble = self.tiers[0][used[self.readings.sample[self.tiers[0]]]], self.tiers[1]
        yards, levels_dbm = ensemble.yards(), list[Floats]()
        for first in range(0, len(yards) if len(which) else 0, PLANNED_YARDS):
            progress(first / len(yards), "Inferring the tiers")
            some = yards[first : first + PLANNED_YARDS]
            levels_dbm += on_every_core(lambda yard: self.fit.levels_dbm(self.values, yard, which, _TIER_RAYS), some)
        if levels_dbm:
            masts_m = np.array([cell.xyz_m[:2] for cell in self._survey.transmitters])[self.readings.cell[which]]
            ensemble.assimilate(self.readings.take(which), masts_m, np.array(levels_dbm), share)

    def _per_sample(self, values: Floats) -> Floats:
        """The mean over the rows of each of the survey's samples."""
        weight = self.readings.count * ~self.readings.censored
        return np.bincount(self.readings.sample, weight * values) / np.bincount(self.readings.sample, weight)

    def _trend_dbm(self, model: Linearised, values: Floats) -> Floats:
        return self._per_sample(model.at(values)) + self._carried_db

    def residuals(self, model: Linearised, values: Floats, used: Bools, like: ResidualField | None) -> ResidualField:
        samples, trend_dbm = self._survey.samples, self._trend_dbm(model, values)
        level_dbm = trend_dbm + np.clip(samples.rsrp_dbm - trend_dbm, -_WORST_RESIDUAL_DB, _WORST_RESIDUAL_DB)
        survey = replace(self._survey, samples=replace(samples, rsrp_dbm=level_dbm).take(used))
        between_db2 = self._per_sample(model.between_yards_db2)[used]
        return residual_field(survey, trend_dbm[used], between_db2, self._rng, like.covariance if like else None)

    def validate(self, model: Linearised, folds: Sequence[Fold]) -> tuple[ResidualField, Validation | None]:
        """Each fold fits the parameters anew, from the last trace's slopes, and kriges its own residuals."""
        field = self.residuals(model, self.values, np.ones(len(self._survey.samples), dtype=bool), None)
        predictions = []
        for fold in folds:
            values = self.fit.solve(model, fold.in_training[self.readings.sample])[0]
            trend_dbm = self._trend_dbm(model, values)[fold.scored]
            between_db2 = self._per_sample(model.between_yards_db2)[fold.scored]
            mean_db, variance_db2 = self.residuals(model, values, fold.in_training, field).at_samples(fold.held_out)
            size = field.covariance.size(trend_dbm)
            predictions.append(np.array([trend_dbm + size * mean_db, np.sqrt(between_db2 + size**2 * variance_db2)]))
        return field, validation_of("rays", folds, predictions) if folds else None

    def result(self, field: ResidualField, validation: Validation | None, progress: Progress) -> Calibration:
        fit, cells = self.fit, self._survey.transmitters
        sd = fit.realistic_sd(self._sd, tiers_known=self.tiers is None)
        pairs = list(zip(self.values.tolist(), sd.tolist(), strict=True))
        fits = tuple(
            CellFit(
                cell, gain, None if cell.azimuth_deg is None else azimuth, tilt if has_vertical_pattern(cell) else None
            )
            for cell, gain, azimuth, tilt in zip(
                cells, pairs[fit.gains], pairs[fit.azimuths], pairs[fit.tilts], strict=True
            )
        )
        factor = 1.0 if validation is None else sd_factor(validation)
        # The maps are of the local mean, so their spread leaves out the noise of a single reading.
        noise_db2 = field.covariance.noise_of_row_db2
        error_db = factor * math.sqrt(field.covariance.measurement_db2 - noise_db2)
        tracer = fit.tracer(self.values)
        return Calibration(
            model=CalibratedTracer(tracer, error_db, fits, self._on_lattice(field, factor, noise_db2, progress)),
            steel_sd=(pairs[0][1], pairs[1][1] * tracer.steel_scatter * (1 - tracer.steel_scatter)),
            device_offsets_db=dict(zip(self._devices, pairs[fit.offsets], strict=True)) if self._devices[1:] else {},
            validation=validation and replace(validation, sd_db=factor * validation.sd_db),
            yards=self.tiers[1].yards(PLANNED_YARDS) if self.tiers else (),  # type: ignore[union-attr]
        )

    def _on_lattice(self, field: ResidualField, factor: float, noise_db2: float, progress: Progress) -> KrigedResiduals:
        """Kriged once, so that a new inventory needs only a new trace."""
        grid, cells, heights_m = self._survey.grid, self._survey.transmitters, np.unique(self._survey.samples.height_m)
        step = math.ceil(math.sqrt(grid.size * len(cells) * len(heights_m) / _MOST_RESIDUALS))
        rows, columns = (-(-side // step) for side in grid.shape)
        grid = grid.replace(pixel_m=step * grid.pixel_m, rows=rows, columns=columns, outline=None)
        layers = [
            field.at(grid.centres(), height_m, portion(progress, *(np.array([n, n + 1]) / len(heights_m))))
            for n, height_m in enumerate(heights_m)
        ]
        mean_db, variance_db2 = np.swapaxes(layers, 0, 1).reshape(2, len(heights_m), len(cells), rows, columns)
        return KrigedResiduals(
            grid,
            tuple(heights_m.tolist()),
            mean_db.astype(np.float32),
            (factor**2 * np.maximum(variance_db2 - noise_db2, 0.25)).astype(np.float32),
            field.covariance,
            np.array([reference_dbm(cell, self._radio) for cell in cells]),
        )
