"""The inversion, from a survey to stacks and a trend."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from docking.errors import InputError
from docking.model.base import Bools, Floats
from docking.model.cell import Transmitter
from docking.model.coverage import Trend
from docking.model.grid import Grid
from docking.model.notice import Notice, warning
from docking.model.region import Region
from docking.model.samples import Survey
from docking.model.settings.groups import InversionSettings, RadioSettings
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import as_stacks
from docking.obstacles.inversion.consensus import agreed_stacks, occupancy_of, unseen_ground
from docking.obstacles.inversion.ground import Terrain
from docking.obstacles.inversion.likelihood import RadioFit, weigh_rays
from docking.obstacles.inversion.prior import rows_direction_deg
from docking.obstacles.inversion.rays import trace_rays
from docking.obstacles.inversion.result import Inversion
from docking.obstacles.inversion.sampler import Schedule, sample_yards
from docking.obstacles.inversion.trend import EnsembleTrend
from docking.progress import Progress, portion, silent
from docking.radio.sight import StackIndex
from docking.survey.cells import some_of

_STEPS_PER_PIXEL = 50
_THOROUGH = Schedule(chains=16, fewest_chains=5, annealing_rounds=28, sampling_rounds=12, steps_per_box=300)
_QUICK = Schedule(chains=6, fewest_chains=2, annealing_rounds=14, sampling_rounds=4, steps_per_box=250)
_ENSEMBLE_YARDS = 32
_TREND_YARDS = 16, 128
_TREND_BOXES = 12_000
"""The trend averages fewer yards when they are large, to stay quick."""
_NOISY_DB = 5.0
_MUCH_UNSEEN = 0.4
_MANY_BURIED = 0.05


def corner_of(grid: Grid) -> Floats:
    return np.array([grid.west_m, grid.south_m])


def anchored(survey: Survey) -> Survey:
    """Counted from the grid's corner and rounded, so that it is the same in whatever coordinates it came.

    The search is chaotic: a position that differs by a millimetre leads to other yards.
    """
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


class _Search:
    def __init__(
        self,
        survey: Survey,
        radio: RadioSettings,
        known: Layout,
        tier_m: float,
        schedule: Schedule,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        if not len(survey.samples):
            raise InputError("The survey has no samples, so no stacks can be inferred. Load a log or simulate one.")
        progress(0.0, "Fitting the radio model")
        self.corner_m = corner_of(survey.grid)
        self.survey = survey = anchored(survey)
        known = moved_stacks(known, -self.corner_m)
        self.terrain, self.rays = Terrain(survey, known), trace_rays(survey, rng)
        evidence, fit = weigh_rays(self.rays, survey, radio)
        self.posterior = found = sample_yards(evidence, fit, self.terrain, tier_m, schedule, rng, progress)
        yards = found.thinned(int(np.clip(_TREND_BOXES // (len(found.yards[-1]) + 1), *_TREND_YARDS)))
        self.trend = EnsembleTrend(
            self.corner_m,
            evidence.transmitters,
            radio,
            found.fit.propagation,
            known,
            yards,
            found.edge_m,
            found.fit.gradual,
        )


def invert(
    survey: Survey,
    radio: RadioSettings,
    settings: InversionSettings,
    known: Layout,
    tier_m: float,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Inversion:
    """Find the stacks that explain the survey. The `known` ones are held fixed."""
    schedule = _THOROUGH.at_effort(settings.inversion_effort)
    search = _Search(survey, radio, known, tier_m, schedule, rng, portion(progress, 0.0, 0.95))
    progress(0.95, "Choosing the stacks")
    posterior, terrain, corner_m = search.posterior, search.terrain, search.corner_m
    inferred = occupancy_of(posterior.yards, terrain.grid)
    occupancy = np.maximum(inferred, terrain.taken)
    unseen = unseen_ground(search.rays, posterior, occupancy, terrain.grid)
    stacks = agreed_stacks(posterior, inferred, unseen, terrain)
    return Inversion(
        stacks=(*known, *moved_stacks(stacks, corner_m)),
        ensemble=tuple(
            (*known, *moved_stacks(as_stacks(boxes), corner_m)) for boxes in posterior.thinned(_ENSEMBLE_YARDS)
        ),
        grid=moved_grid(terrain.grid, corner_m),
        occupancy=occupancy,
        unseen=unseen,
        trend=search.trend,
        noise_db=posterior.fit.clear_sd_db,
        direction_deg=rows_direction_deg(posterior.prior) if len(stacks) > 2 else None,
        warnings=warnings_of(search.survey, terrain, search.trend.transmitters, posterior.fit, stacks, unseen),
    )


def refit(
    survey: Survey,
    radio: RadioSettings,
    settings: InversionSettings,
    known: Layout,
    tier_m: float,
    rng: np.random.Generator,
) -> Trend:
    """The trend of a shorter search. It starts from nothing, so a fold of a cross-validation leaks no sample."""
    return _Search(survey, radio, known, tier_m, _QUICK.at_effort(settings.inversion_effort), rng, silent).trend


def warnings_of(
    survey: Survey, terrain: Terrain, fitted: Sequence[Transmitter], fit: RadioFit, stacks: Layout, unseen: Bools
) -> tuple[Notice, ...]:
    warnings, grid = [], survey.grid
    unseen_share = unseen.ravel()[terrain.grid.index_of(grid.centres()[grid.inside().ravel()])].mean()
    if unseen_share > _MUCH_UNSEEN:
        template = (
            "No ray has seen {percent:.0f} % of the area, so stacks may stand there that are not drawn. "
            "Measure there, or mark the stacks that you know."
        )
        warnings.append(warning("stacks.ground_unseen", template, percent=100 * unseen_share))
    if stacks and fit.clear_sd_db > _NOISY_DB:
        template = (
            "The readings scatter by {sd_db:.1f} dB about the fitted model, which can hide or mimic a "
            "shadow. Take the inferred stacks as hints, and check the sites' positions and heights."
        )
        warnings.append(warning("stacks.noisy_readings", template, sd_db=fit.clear_sd_db))
    if aimed := [cell for cell, given in zip(fitted, survey.transmitters, strict=True) if cell != given]:
        template = "These cells have no azimuth but behave as sectors, and were fitted so: {cells}. Add their azimuths."
        aims = [f"{cell.cell} at {cell.azimuth_deg:.0f}°" for cell in aimed]
        warnings.append(warning("sites.azimuth_missing", template, cells=some_of(aims)))
    buried = StackIndex(terrain.known).covers(survey.samples.xy_m, survey.samples.height_m).mean()
    if buried > _MANY_BURIED:
        template = (
            "{percent:.0f} % of the samples lie inside stacks marked as known. "
            "Check that those stacks stood there on the day of the survey."
        )
        warnings.append(warning("stacks.samples_inside", template, percent=100 * buried))
    return tuple(warnings)
