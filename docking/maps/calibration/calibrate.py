"""From a survey and the layouts that stood during it to a calibrated tracer, with its error on held-out ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.maps.calibration.blend import METHODS, Blend, Evidence, Parts, blend_of
from docking.maps.calibration.fit import Fit, YardsOn
from docking.maps.calibration.levels import Linearised
from docking.maps.calibration.memory import Memory
from docking.maps.calibration.model import CalibratedTracer, CellFit, KrigedResiduals
from docking.maps.calibration.parameters import LOSS, SCATTER, SPREAD, Parameters
from docking.maps.calibration.readings import Pool, grouped, readings_of
from docking.maps.calibration.tiers import TierEnsemble
from docking.maps.result import Validation
from docking.maps.selection.cross_validation import Fold, sd_factor
from docking.model.base import Bools, Floats
from docking.model.block import Block
from docking.model.notice import Notice
from docking.model.samples import Samples, Survey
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
_FIT_RAYS, _MOST_TRACES = 0.25, 5
"""As a share of a map's rays."""
_TIER_STEPS, _TIER_RAYS = 2, 0.04
_ENOUGH_TO_TELL, _CLEARLY_BETTER = 100, 0.97
_OVERNIGHT_DB = 1.2
"""What a day's restacking adds to the error of the next readings, on the tuning terminals."""
_MOST_RESIDUALS = 1_000_000
_USUAL_SPREAD_DB = 3.5
"""The fitted values are less sure where the readings spread further than this."""
_TIERS_UNKNOWN, _CELLS_UNNAMED = 2.2, 2.2
"""And by these factors."""


@dataclass(frozen=True)
class Calibration:
    model: CalibratedTracer
    steel_sd: tuple[float, float]
    """Of the loss in dB and of the scatter."""
    device_offsets_db: dict[str, tuple[float, float]]
    """How much higher each device reads than the mean of all, with its standard deviation. Empty for one device."""
    validation: Validation | None
    shares: dict[str, float]
    """The weight of each method in the maps, over all samples."""
    samples: Samples
    """The survey's, each under its likeliest cell and less its devices' offsets."""
    yards: tuple[Yard, ...] = ()
    """Equally plausible, where the tiers were inferred."""
    findings: tuple[Notice, ...] = ()
    """What it found, in words."""
    reading_db: float = 0.0
    """The spread of single readings about the maps' level, where the maps leave that out."""
    memory: Memory | None = None
    """For the next day's calibration to go on from. Only that of a terminal with inventories has one."""

    @property
    def holds(self) -> bool:
        """Whether tracing explains the survey. If not, the fitted values say nothing of the steel or the antennas."""
        if self.validation is None or len(self.samples) < _ENOUGH_TO_TELL:
            return True
        # Where no method explains anything, as with shuffled cells, tracing keeps its weight without earning it.
        scores_db = self.validation.candidates_db
        earned = bool(self.yards) or scores_db["rays"] < _CLEARLY_BETTER * scores_db["paper"]
        return earned and self.shares.get("rays", 0.0) >= 0.5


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
    memory: Memory | None = None,
) -> Calibration:
    """`layouts` has what stood during each log. Logs whose tiers are unknown share one ensemble, which is changed."""
    work = _Work(survey, radio, tracer, blocks, layouts, networks, rng, memory)
    fit, everywhere = work.fit, np.ones(len(work.fit.places.day), dtype=bool)
    if work.tiers is None:
        yards_on = work.yards_on()
        model = (
            fit.levels.traced(fit.values, yards_on, _FIT_RAYS) if memory else fit.start(yards_on, everywhere, _FIT_RAYS)
        )
        model = fit.descend(model, yards_on, everywhere, _FIT_RAYS, _MOST_TRACES, portion(progress, 0, 0.4))
        model = fit.settle(model, everywhere, fit.levels.traced(fit.values, yards_on, 1.0))
        blend = work.blend(model, folds, portion(progress, 0.5, 0.75))
    else:
        # Tiers can fit any samples, so one fold is kept from them until it has been scored.
        folds = folds[:1]
        seen = folds[0].sees(fit.places.pixel) if folds else everywhere
        model = work.refit(seen, 2 * _TIER_RAYS, fit.start(work.yards_on(), seen, 2 * _TIER_RAYS))
        for step in range(_TIER_STEPS):
            work.infer_tiers(model, seen, 1 / _TIER_STEPS, portion(progress, 0.05 + 0.2 * step, 0.25 + 0.2 * step))
            model = work.refit(seen, 2 * _TIER_RAYS)
        blend = work.blend(model, folds, portion(progress, 0.45, 0.55))
        if folds:
            work.infer_tiers(model, ~seen, 1.0, portion(progress, 0.55, 0.65))
        model = work.refit(everywhere, 4 * _TIER_RAYS)
    return work.result(model, blend, portion(progress, 0.75, 1))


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
        memory: Memory | None,
    ) -> None:
        self._survey, self._radio, self._rng, self._in_terminal = survey, radio, rng, bool(blocks)
        cells = survey.transmitters
        seen_by = [tuple(then or now for then, now in zip(each, cells, strict=True)) for each in networks]
        days = list(zip(layouts, seen_by or [cells] * len(layouts), strict=True))
        places, visits, self._devices = readings_of(survey, blocks, np.array([days.index(day) for day in days]))
        parameters = Parameters(tracer, len(cells), len(self._devices))
        if memory:
            parameters = replace(
                parameters, devices=len(self._devices) + 1, offsets_db=memory.of_devices(self._devices)
            )
            memory = memory.carried_to(cells, parameters)
            places, visits = memory.before(places, visits, len(self._devices))
        self._earlier_offsets_db = memory.offsets_db if memory else {}
        self.fit = Fit(places, visits, [cells_then for _, cells_then in days], cells, parameters, radio, rng, memory)
        self._layouts = layouts
        self._unknown = np.array([isinstance(layout, TierEnsemble) for layout in layouts])[places.day]
        self.tiers = next((each for each in layouts if isinstance(each, TierEnsemble) and self._unknown.any()), None)

    def yards_on(self) -> YardsOn:
        return [each.yards(PLANNED_YARDS) if isinstance(each, TierEnsemble) else (each,) for each in self._layouts]

    def refit(self, used: Bools, share_of_rays: float, traced: Linearised | None = None) -> Linearised:
        """One step, in the yards as they are now thought to be."""
        fit, yards_on = self.fit, self.yards_on()
        traced = traced or fit.levels.traced(fit.values, yards_on, share_of_rays)
        return fit.settle(fit.levels.sloped(traced, yards_on, share_of_rays / 2), used)

    def infer_tiers(self, model: Linearised, used: Bools, share: float, progress: Progress) -> None:
        assert self.tiers is not None
        fit, which, yards = self.fit, np.flatnonzero(used & self._unknown), self.tiers.yards()
        if not len(which):
            return
        levels_dbm: list[Floats] = []
        for first in range(0, len(yards), PLANNED_YARDS):
            progress(first / len(yards), "Inferring the tiers")
            some = yards[first : first + PLANNED_YARDS]
            levels_dbm += on_every_core(lambda yard: fit.levels.in_yard(fit.values, yard, which, _TIER_RAYS), some)
        visits = fit.attributed(model, fit.values)
        logged_dbm, ceiling_dbm = (
            grouped(each, visits.place)[which] for each in (visits.level_dbm, visits.ceiling_dbm)
        )
        stated_dbm = np.where(np.isnan(logged_dbm), ceiling_dbm, logged_dbm)
        place, cell = np.nonzero(np.isfinite(stated_dbm))
        masts_m = np.array([each.xyz_m[:2] for each in self._survey.transmitters])
        ends_m, stated = (
            (masts_m[cell], fit.places.xy_m[which[place]]),
            (stated_dbm[place, cell], np.isnan(logged_dbm[place, cell])),
        )
        self.tiers.assimilate(*ends_m, *stated, np.array(levels_dbm)[:, place, cell], share)

    def _parts(self, model: Linearised, fold: Fold | None = None) -> Parts:
        """A fold fits the values anew, from the last trace's slopes."""
        fit = self.fit
        values = fit.objective(model, fold.sees(fit.places.pixel)).lowered(model, fit.values) if fold else fit.values
        pool = Pool(fit.places, fit.attributed(model, values))
        evidence = Evidence.of(self._survey, self._radio, pool, model.at(values), model.between_yards_db2)
        if fold is None:
            return Parts(evidence, np.ones(len(evidence.pixel), dtype=bool))
        # Samples far closer than the held-out squares are wide would add much time and nothing else.
        squares = np.column_stack([evidence.xy_m // (fold.block_m / 6), evidence.height_m])
        apart = np.isin(np.arange(len(squares)), np.unique(squares, axis=0, return_index=True)[1])
        return Parts(evidence, fold.sees(evidence.pixel) & apart)

    def blend(self, model: Linearised, folds: Sequence[Fold], progress: Progress) -> Blend:
        progress(0.0, "Weighing the trace on held-out ground")
        return blend_of(self._parts(model), [(fold, self._parts(model, fold)) for fold in folds], self._rng)

    def result(self, model: Linearised, blend: Blend, progress: Progress) -> Calibration:
        fit, own, cells, parts = self.fit, self.fit.parameters, self._survey.transmitters, self._parts(model)
        doubt = max(math.exp(fit.values[SPREAD]) / _USUAL_SPREAD_DB, 1.0 if self.tiers is None else _TIERS_UNKNOWN)
        doubt *= _CELLS_UNNAMED if self._survey.unnamed_logs else 1.0
        formal_sd = fit.objective(model, np.ones(len(fit.places.day), dtype=bool)).sd(model, fit.values)
        pairs = list(zip(fit.values.tolist(), own.realistic_sd(formal_sd, doubt).tolist(), strict=True))
        fits = tuple(
            CellFit(
                cell,
                pairs[own.gains][number],
                None if cell.azimuth_deg is None else pairs[own.azimuths][number],
                pairs[own.tilts][number] if has_vertical_pattern(cell) else None,
                float(blend.weights[number, 0]),
                None if fit.fed[number] == number else cells[fit.fed[number]].cell,
            )
            for number, cell in enumerate(cells)
        )
        validation, samples = blend.validation, parts.evidence.as_survey(parts.evidence.rows > 0).samples
        factor, tracer = 1.0 if validation is None else sd_factor(validation), own.tracer_at(fit.values)
        residuals, shares = self._on_lattice(parts, blend, factor, progress), blend.weights[samples.cell].mean(axis=0)
        offsets_db = self._earlier_offsets_db | dict(zip(self._devices, pairs[own.offsets], strict=False))
        reading_db2 = blend.covariance.place_noise_db2 + self._survey.row_scatter_db2 + _OVERNIGHT_DB**2
        return Calibration(
            model=CalibratedTracer(tracer, factor * blend.traced_db, fits, residuals, parts.trend),
            steel_sd=(pairs[LOSS][1], pairs[SCATTER][1] * tracer.steel_scatter * (1 - tracer.steel_scatter)),
            device_offsets_db=offsets_db if len(offsets_db) > 1 else {},
            validation=validation and replace(validation, sd_db=factor * validation.sd_db),
            shares={METHODS[number]: float(shares[number]) for number in np.argsort(-shares) if shares[number] > 0},
            samples=samples,
            yards=self.tiers.yards(PLANNED_YARDS) if self.tiers else (),
            reading_db=math.sqrt(reading_db2) if self._of_local_mean(blend) else 0.0,
            memory=fit.remembered(model, offsets_db) if self._in_terminal and not self.tiers else None,
        )

    def _of_local_mean(self, blend: Blend) -> bool:
        """As a traced terminal's maps are. All maps that rest on samples are of a new measurement."""
        return self._in_terminal and bool(blend.weights[:, 0].mean() >= 0.5)

    def _on_lattice(self, parts: Parts, blend: Blend, factor: float, progress: Progress) -> KrigedResiduals:
        """Kriged once, so that a new inventory needs only a new trace."""
        field, covariance = parts.residuals(blend.weights, self._rng, blend.covariance), blend.covariance
        grid, cells, heights_m = self._survey.grid, self._survey.transmitters, np.unique(parts.evidence.height_m)
        step = math.ceil(math.sqrt(grid.size * len(cells) * len(heights_m) / _MOST_RESIDUALS))
        rows, columns = (-(-side // step) for side in grid.shape)
        grid = grid.replace(pixel_m=step * grid.pixel_m, rows=rows, columns=columns, outline=None)
        noise_db2 = -covariance.noise_of_row_db2 if self._of_local_mean(blend) else self._survey.row_scatter_db2
        layers, xy_m = [], grid.centres()
        for done, height_m in enumerate(heights_m.tolist()):
            mean_db, variance_db2 = field.at(
                xy_m, height_m, portion(progress, *np.divide([done, done + 1], len(heights_m)))
            )
            to_mean_db = blend.weights[:, 2:] * parts.to_mean_db(xy_m, parts.trend.predict(xy_m, height_m)[0])
            layers.append([mean_db, factor**2 * np.maximum(variance_db2 + noise_db2, 0.25), to_mean_db])
        return KrigedResiduals(
            grid,
            tuple(heights_m.tolist()),
            np.array(layers, dtype=np.float32).reshape(len(heights_m), 3, len(cells), rows, columns),
            factor**2 * (covariance.measurement_db2 + noise_db2),
            float(np.quantile(parts.evidence.level_dbm[parts.evidence.rows > 0], 0.1)),
            covariance,
            np.array([reference_dbm(cell, self._radio) for cell in cells]),
        )
