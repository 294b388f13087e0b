"""The steps of a traced scenario: calibrate once, then map whichever inventory stands today."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from docking.maps.calibration.calibrate import TIER_MEMBERS, Calibration, calibrate
from docking.maps.calibration.findings import findings_of
from docking.maps.calibration.tiers import TierEnsemble
from docking.maps.explanation import expected_error, traced_explanation
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.maps.kriging.paper import kriged_maps
from docking.maps.layers import computed_maps, known_values, maps_of
from docking.maps.result import RadioMaps
from docking.maps.selection.choice import choose_maps, validate_without_layout
from docking.maps.selection.cross_validation import blocked_folds
from docking.maps.trends.censoring import censoring_of
from docking.model.base import generator
from docking.model.log import Log
from docking.model.samples import Survey
from docking.model.scenario import Scenario
from docking.model.stack import Layout
from docking.pipeline.keys import is_traced, traced_stacks
from docking.pipeline.state import PipelineState
from docking.pipeline.whatif import Adjusted
from docking.progress import Progress, portion
from docking.radio.port import Ensemble, mapped, tracer_of
from docking.survey.cells import listed
from docking.survey.extent import check_map_size, layout_grid, off_lanes

_CLEARLY_WORSE = 1.15
"""Held-out samples lie on the driven lanes, which flatters the methods that know nothing of the other lanes."""
_WORTHWHILE = 0.98
"""With no blocks, tracing must beat the other methods by this factor, since it may do so by chance."""


@threadpool_limits.wrap(limits=1)  # its matrices are small, and the tracer's threads want the cores
def calibration_of(run: PipelineState, progress: Progress) -> Calibration:
    scenario, settings, survey = run.scenario, run.settings, run.survey
    assert survey is not None
    rng, buildings = generator(settings.general.seed, "calibration"), traced_stacks(scenario)
    unknown = TierEnsemble(scenario.blocks, buildings, settings.general.tier_m, TIER_MEMBERS, rng)

    def stood_during(log: Log) -> Layout | TierEnsemble:
        inventory = scenario.inventory_on(log.inventory_date)
        return (
            buildings if not scenario.blocks else unknown if inventory is None else scenario.yard(inventory, buildings)
        )

    tracer, layouts = tracer_of(settings.radio, settings.general.seed), [stood_during(log) for log in scenario.logs]
    folds = blocked_folds(survey, _gap_m(scenario, survey))
    found = calibrate(survey, settings.radio, tracer, scenario.blocks, layouts, folds, rng, portion(progress, 0, 0.85))
    steel = bool(scenario.blocks) or any(stack.material == "steel" for stack in buildings)
    found = replace(found, findings=findings_of(found, steel=steel))
    if found.validation is None or not is_traced(scenario):
        return found
    progress(0.85, "Cross-validating the methods that need no layout")
    others_db = validate_without_layout(survey, settings.radio, settings.maps, folds[:1] if found.yards else folds, rng)
    return replace(
        found, validation=replace(found.validation, candidates_db=others_db | found.validation.candidates_db)
    )


def _gap_m(scenario: Scenario, survey: Survey) -> float:
    """Held-out squares of this side lie about as far from the other samples as the lanes lie from the drive.

    Smaller ones would flatter methods that only interpolate along the route, and understate every method's error.
    """
    lanes_m = survey.grid.centres()[~off_lanes(scenario, survey.grid).ravel()]
    return 4 * float(np.median(nearest_m(survey.samples.xy_m, lanes_m))) if scenario.blocks and len(lanes_m) else 0.0


def tracing_wins(run: PipelineState) -> bool:
    """Whether it was asked for by name, or no other method predicted held-out ground clearly better."""
    own = run.calibration and run.calibration.validation
    return (
        not own
        or run.scenario.settings.radio.propagation == "rays"
        or own.rmse_db <= _CLEARLY_WORSE * min(own.candidates_db.values())
    )


def better_of(run: PipelineState, maps: RadioMaps, progress: Progress) -> RadioMaps:
    """In a port with known stacks and no blocks: these maps, or traced ones where those predict better."""
    assert run.calibration is not None
    own, rival = run.calibration.validation, maps.validation
    if own is None or rival is None:
        return maps
    scores_db = rival.candidates_db | own.candidates_db
    if own.rmse_db < _WORTHWHILE * rival.rmse_db:
        port = replace(run.port(maps.transmitters, traced_stacks(run.scenario)), model=run.calibration.model)
        maps, rival = traced_maps(run, Ensemble((port,)), progress), own
    return replace(maps, validation=replace(rival, candidates_db=scores_db))


def maps_without_tracing(run: PipelineState, progress: Progress) -> RadioMaps:
    """Where tracing lost: the best of the other methods, with the traced difference for whatever has changed since."""
    scenario, survey, calibration, radio = run.scenario, run.survey, run.calibration, run.settings.radio
    assert survey is not None and calibration is not None and calibration.validation is not None
    rng = generator(run.settings.general.seed, "choice")
    plain = kriged_maps(survey, radio, run.settings.maps, rng, portion(progress, 0, 0.4))
    maps = choose_maps(survey, radio, run.settings.maps, plain, None, None, rng, portion(progress, 0.4, 0.8))
    scores_db = calibration.validation.candidates_db
    warning = (
        f"Ray tracing predicted held-out ground worse ({scores_db['rays']:.1f} dB) than a map from the samples alone "
        f"({min(scores_db.values()):.1f} dB), so the maps do not use it. Check the blocks' positions, the sites, and "
        "which inventory stood during the survey."
    )
    maps = replace(
        maps,
        validation=maps.validation and replace(maps.validation, candidates_db=scores_db),
        warnings=(warning, *maps.warnings),
    )
    if run.as_surveyed:
        return maps
    then = scenario.inventory_on(scenario.logs[-1].inventory_date)
    stood = (
        scenario.yard(then, traced_stacks(scenario))
        if then
        else replace(calibration.yards[0], buildings=traced_stacks(scenario))
    )
    before, after = run.port(survey.transmitters, stood), run.port(scenario.transmitters(), run.yards[0])
    source = Adjusted(maps.source, before, after, run.model.error_db)
    return maps.with_levels_of(
        computed_maps(source, after.transmitters, maps.grid, radio, progress=portion(progress, 0.8, 1))
    )


def traced_maps(run: PipelineState, source: Ensemble, progress: Progress) -> RadioMaps:
    survey, calibration, radio = run.survey, run.calibration, run.settings.radio
    grid, cells = survey.grid if survey else layout_grid(run.scenario), source.ports[0].transmitters
    check_map_size(grid, len(cells))
    maps = maps_of(
        source, cells, grid, radio, "rays" if calibration else "layout", *mapped(source, grid, radio, progress)
    )
    inventory = run.scenario.inventory()
    explanation = traced_explanation(
        calibration is not None, inventory.date if inventory else None, len(source.ports) > 1
    )
    if survey is None or calibration is None:
        return replace(maps, explanation=explanation, warnings=(explanation,))

    layers = [dict(maps.layers), dict(maps.miab_layers)]
    if run.as_surveyed or not is_traced(
        run.scenario
    ):  # samples of another day or other sites would not lie on these maps
        for by_name, height_m in zip(layers, (radio.ue_height_m, radio.miab_height_m), strict=True):
            for name, known in known_values(survey, height_m, radio).items():
                by_name[name] = replace(by_name[name], known=known)
    remoteness = censoring_of(survey).remoteness(nearest_m(survey.samples.xy_m, grid.centres()))
    return replace(
        maps,
        layers=layers[0],
        miab_layers=layers[1],
        validation=calibration.validation,
        shares={"rays": 1.0},
        explanation=f"{explanation} {expected_error(calibration.validation)}",
        warnings=_warnings(run, calibration),
        support=1 - remoteness.reshape(grid.shape),
    )


def _warnings(run: PipelineState, calibration: Calibration) -> tuple[str, ...]:
    assert run.survey is not None
    cells, warnings = run.survey.transmitters, []
    if unheard := [cells[index].cell for index in np.setdiff1d(np.arange(len(cells)), run.survey.samples.cell)]:
        warnings.append(f"No sample of {listed(unheard)}: the level there is traced, and no measurement checks it.")
    if calibration.yards and run.scenario.inventories:
        warnings.append(
            "No inventory is tied to the survey, so that day's tiers were inferred and the maps are less sure. "
            "Say which inventory stood then, on the Survey page or with --surveyed-inventory."
        )
    if run.scenario.as_surveyed is not None and is_traced(run.scenario):
        warnings.append("This is a what-if: your edits are traced with the calibrated model, and are not measured.")
    return tuple(warnings)
