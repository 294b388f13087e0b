"""The steps that make the maps of a day: from its layout, by the calibrated tracer, or from the samples."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from docking.maps.calibration.calibrate import Calibration
from docking.maps.calibration.findings import calibration_warnings
from docking.maps.explanation import calibrated, uncalibrated, unchecked_model
from docking.maps.kriging.neighbourhoods import nearest_m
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
from docking.pipeline.given import steady_port
from docking.pipeline.whatif import Adjusted, apart_from
from docking.progress import Progress, portion
from docking.radio.port import Ensemble, Port, Truth, ground_truth, mapped
from docking.radio.propagation import PropagationModel
from docking.radio.tracing.tracer import under_roofs
from docking.survey.cells import some_of
from docking.survey.extent import check_map_size

Cells = tuple[Transmitter, ...]


def true_radio(
    cells: Cells, yards: tuple[Layout, ...], grid: Grid, radio: RadioSettings, seed: int, progress: Progress
) -> Truth:
    check_map_size(grid, len(cells))
    return ground_truth(Port(cells, yards[0], radio, seed), grid, progress)


def true_maps(truth: Truth, model: PropagationModel) -> RadioMaps:
    maps = maps_of(truth.port, truth.port.transmitters, truth.grid, truth.port.radio, "layout", truth.ue, truth.miab)
    traced = truth.port.radio.propagation == "rays"
    return replace(maps, explanation=unchecked_model(model), warnings=_roof_warnings(truth.port) if traced else ())


def ensemble_of(cells: Cells, yards: tuple[Layout, ...], radio: RadioSettings, model: PropagationModel) -> Ensemble:
    return Ensemble(tuple(steady_port(cells, yard, radio, model) for yard in yards))


def uncalibrated_maps(today: Ensemble, grid: Grid, day: datetime.date | None, progress: Progress) -> RadioMaps:
    """`day` is that of the inventory."""
    explanation = uncalibrated(day, len(today.ports) > 1)
    maps = _traced(today, grid, "layout", progress)
    return replace(maps, explanation=explanation, warnings=(explanation, *maps.warnings))


def _traced(source: Ensemble, grid: Grid, method: Method, progress: Progress) -> RadioMaps:
    cells, radio = source.ports[0].transmitters, source.ports[0].radio
    check_map_size(grid, len(cells))
    maps = maps_of(source, cells, grid, radio, method, *mapped(source, grid, radio, progress))
    return replace(maps, warnings=_roof_warnings(source.ports[0]))


def _roof_warnings(port: Port) -> tuple[Notice, ...]:
    template = (
        "The antenna of {cell} is {height_m:g} m high, inside something {roof_m:.1f} m high, and is traced from on top "
        "of that. Correct its position or height, which counts from the ground."
    )
    roofs_m = under_roofs(port.stacks, port.transmitters)
    return tuple(
        warning("sites.under_roof", template, cell=cell.cell, height_m=cell.height_m, roof_m=roofs_m[cell.cell])
        for cell in port.transmitters
        if cell.cell in roofs_m
    )


def calibrated_maps(
    today: Ensemble,
    day: datetime.date | None,
    survey: Survey,
    calibration: Calibration,
    caveats: tuple[Notice, ...],
    progress: Progress,
    *,
    as_surveyed: bool,
) -> RadioMaps:
    """The samples are shown only `as_surveyed`: those of another day or of other cells would not lie on these maps."""
    method, radio, cells = cast(Method, next(iter(calibration.shares))), today.ports[0].radio, survey.transmitters
    maps = _traced(today, survey.grid, method, progress)
    if survey.unnamed_logs:
        survey = replace(survey, samples=calibration.samples)
    layers = [dict(maps.layers), dict(maps.miab_layers)]
    if as_surveyed:
        for by_name, height_m in zip(layers, (radio.ue_height_m, radio.miab_height_m), strict=True):
            for name, known in known_values(survey, height_m, radio).items():
                by_name[name] = replace(by_name[name], known=known)
    warnings = calibration_warnings(calibration)
    if unheard := [cells[index].cell for index in np.setdiff1d(np.arange(len(cells)), survey.samples.cell)]:
        template = "No sample of {cells}: the level there is traced, and no measurement checks it."
        warnings += (warning("maps.cells_unheard", template, cells=some_of(unheard)),)
    remoteness = censoring_of(survey).remoteness(nearest_m(survey.samples.xy_m, survey.grid.centres()))
    return replace(
        maps,
        layers=layers[0],
        miab_layers=layers[1],
        validation=calibration.validation,
        shares=calibration.shares,
        explanation=calibrated(day, len(today.ports) > 1, calibration.shares, calibration.validation),
        warnings=(*warnings, *maps.warnings, *caveats),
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
    scores_db = own.candidates_db | best.candidates_db
    if own.rmse_db < best.rmse_db:
        source = ensemble_of(maps.transmitters, (buildings,), radio, calibration.model)
        maps, best = (
            calibrated_maps(source, None, survey, calibration, (), portion(progress, 1, 1), as_surveyed=True),
            own,
        )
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
