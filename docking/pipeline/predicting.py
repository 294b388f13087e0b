"""The steps that make the maps of a day: from its layout, by the calibrated tracer, or from the samples."""

import datetime
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from docking.maps.calibration.calibrate import Calibration
from docking.maps.calibration.findings import aim_warnings
from docking.maps.explanation import calibrated, uncalibrated, unchecked_model
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.maps.kriging.paper import kriged_maps
from docking.maps.layers import computed_maps, known_values, maps_of
from docking.maps.result import Method, RadioMaps
from docking.maps.selection.choice import choose_maps
from docking.maps.trends.censoring import censoring_of
from docking.model.base import generator
from docking.model.cell import Transmitter
from docking.model.coverage import Trend
from docking.model.grid import Grid
from docking.model.notice import Notice, warning
from docking.model.samples import Survey
from docking.model.settings.groups import InversionSettings, MapSettings, RadioSettings
from docking.model.stack import Layout
from docking.obstacles.inversion.search import refit
from docking.pipeline.calibrating import SurveyedPort
from docking.pipeline.given import steady_port
from docking.pipeline.whatif import Adjusted, apart_from
from docking.progress import Progress, portion
from docking.radio.port import Ensemble, Port, Truth, ground_truth, mapped
from docking.radio.propagation import PropagationModel
from docking.survey.cells import some_of
from docking.survey.extent import check_map_size

_CLEARLY_WORSE = 1.15
"""Held-out samples lie on the driven lanes, which flatters the methods that know nothing of the other lanes."""
_WORTHWHILE = 0.98
"""With no blocks, tracing must beat the other methods by this factor, since it may do so by chance."""

Cells = tuple[Transmitter, ...]


def true_radio(
    cells: Cells, yards: tuple[Layout, ...], grid: Grid, radio: RadioSettings, seed: int, progress: Progress
) -> Truth:
    check_map_size(grid, len(cells))
    return ground_truth(Port(cells, yards[0], radio, seed), grid, progress)


def true_maps(truth: Truth, model: PropagationModel) -> RadioMaps:
    maps = maps_of(truth.port, truth.port.transmitters, truth.grid, truth.port.radio, "layout", truth.ue, truth.miab)
    return replace(maps, explanation=unchecked_model(model))


def ensemble_of(cells: Cells, yards: tuple[Layout, ...], radio: RadioSettings, model: PropagationModel) -> Ensemble:
    return Ensemble(tuple(steady_port(cells, yard, radio, model) for yard in yards))


def uncalibrated_maps(today: Ensemble, grid: Grid, day: datetime.date | None, progress: Progress) -> RadioMaps:
    """`day` is that of the inventory."""
    explanation = uncalibrated(day, len(today.ports) > 1)
    return replace(_traced(today, grid, "layout", progress), explanation=explanation, warnings=(explanation,))


def terminal_maps(
    today: Ensemble,
    day: datetime.date | None,
    survey: Survey,
    calibration: Calibration,
    then: SurveyedPort | None,
    radio: RadioSettings,
    rivals: MapSettings | None,
    caveats: tuple[Notice, ...],
    rng: np.random.Generator,
    progress: Progress,
) -> RadioMaps:
    """Traced, unless one of the `rivals` predicted held-out ground clearly better. `then` is None with no change."""
    own = calibration.validation
    if own is None or rivals is None or own.rmse_db <= _CLEARLY_WORSE * min(own.candidates_db.values()):
        maps = _calibrated(today, day, survey, calibration, progress, with_samples=then is None)
        return replace(maps, warnings=(*maps.warnings, *caveats))

    plain = kriged_maps(survey, radio, rivals, rng, portion(progress, 0, 0.4))
    maps = choose_maps(survey, radio, rivals, plain, None, None, rng, portion(progress, 0.4, 0.8))
    lost = warning(
        "maps.tracing_lost",
        "Ray tracing predicted held-out ground worse ({rays_db:.1f} dB) than a map from the samples alone "
        "({best_db:.1f} dB), so the maps do not use it. Check the blocks' positions, the sites, and which inventory "
        "stood during the survey.",
        rays_db=own.candidates_db["rays"],
        best_db=min(own.candidates_db.values()),
    )
    maps = replace(
        maps,
        validation=maps.validation and replace(maps.validation, candidates_db=own.candidates_db),
        warnings=(lost, *maps.warnings, *aim_warnings(calibration), *caveats),
    )
    if then is None:
        return maps
    # Whatever has changed since the survey is still traced, as a difference.
    after, stood = today.ports[0], then.yards[-1] if then.yards else then.buildings
    before = replace(after, transmitters=survey.transmitters, stacks=calibration.yards[0] if stood is None else stood)
    assert after.model is not None
    source = Adjusted(maps.source, before, after, after.model.error_db)
    return maps.with_levels_of(
        computed_maps(source, after.transmitters, maps.grid, radio, progress=portion(progress, 0.8, 1))
    )


def _traced(source: Ensemble, grid: Grid, method: Method, progress: Progress) -> RadioMaps:
    cells, radio = source.ports[0].transmitters, source.ports[0].radio
    check_map_size(grid, len(cells))
    return maps_of(source, cells, grid, radio, method, *mapped(source, grid, radio, progress))


def _calibrated(
    source: Ensemble,
    day: datetime.date | None,
    survey: Survey,
    calibration: Calibration,
    progress: Progress,
    *,
    with_samples: bool,
) -> RadioMaps:
    """Samples of another day or of other cells would not lie on these maps."""
    maps, radio, cells = _traced(source, survey.grid, "rays", progress), source.ports[0].radio, survey.transmitters
    layers = [dict(maps.layers), dict(maps.miab_layers)]
    if with_samples:
        for by_name, height_m in zip(layers, (radio.ue_height_m, radio.miab_height_m), strict=True):
            for name, known in known_values(survey, height_m, radio).items():
                by_name[name] = replace(by_name[name], known=known)
    warnings = aim_warnings(calibration)
    if unheard := [cells[index].cell for index in np.setdiff1d(np.arange(len(cells)), survey.samples.cell)]:
        template = "No sample of {cells}: the level there is traced, and no measurement checks it."
        warnings = (warning("maps.cells_unheard", template, cells=some_of(unheard)), *warnings)
    remoteness = censoring_of(survey).remoteness(nearest_m(survey.samples.xy_m, survey.grid.centres()))
    return replace(
        maps,
        layers=layers[0],
        miab_layers=layers[1],
        validation=calibration.validation,
        shares={"rays": 1.0},
        explanation=calibrated(day, len(source.ports) > 1, calibration.validation),
        warnings=warnings,
        support=1 - remoteness.reshape(survey.grid.shape),
    )


def refitter(
    radio: RadioSettings, settings: InversionSettings, known: Layout, tier_m: float, seed: int
) -> Callable[[Survey], Trend]:
    return lambda fold: refit(fold, radio, settings, known, tier_m, generator(seed, "refit"))


def chosen_maps(
    survey: Survey,
    radio: RadioSettings,
    settings: MapSettings,
    plain: RadioMaps,
    trend: Trend | None,
    refit_fold: Callable[[Survey], Trend] | None,
    rng: np.random.Generator,
    progress: Progress,
    calibration: Calibration | None = None,
    buildings: Layout = (),
) -> RadioMaps:
    """The maps that predict held-out ground best. With a calibration, tracing among the `buildings` competes too."""
    maps = choose_maps(survey, radio, settings, plain, trend, refit_fold, rng, progress)
    if calibration is None or (own := calibration.validation) is None or (best := maps.validation) is None:
        return maps
    scores_db = best.candidates_db | own.candidates_db
    if own.rmse_db < _WORTHWHILE * best.rmse_db:
        source = ensemble_of(maps.transmitters, (buildings,), radio, calibration.model)
        maps, best = _calibrated(source, None, survey, calibration, portion(progress, 1, 1), with_samples=True), own
    return replace(maps, validation=replace(best, candidates_db=scores_db))


def adjusted_maps(
    measured: RadioMaps,
    inferred: Layout,
    stacks_then: Layout,
    stacks: Layout,
    cells: Cells,
    radio: RadioSettings,
    model: PropagationModel,
    caveats: tuple[Notice, ...],
) -> RadioMaps:
    """The measured maps, with the model's difference for the cells and stacks that have changed since."""
    # Inferred stacks count on both sides, so that a new stack adds nothing where there was shadow already.
    unlisted = apart_from(inferred, stacks_then)
    source = Adjusted(
        measured.source,
        before=steady_port(measured.transmitters, (*unlisted, *stacks_then), radio, model),
        after=steady_port(cells, (*unlisted, *stacks), radio, model),
        new_cell_sd_db=model.error_db,
    )
    maps = computed_maps(source, cells, measured.grid, radio, method=measured.method)
    return replace(measured.with_levels_of(maps), warnings=(*caveats, *measured.warnings))
