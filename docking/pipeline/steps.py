"""What each step computes, from the scenario and the steps before it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from docking.maps.calibration.tiers import likeliest
from docking.maps.explanation import unchecked_model
from docking.maps.kriging.ordinary import KrigedField, needs_local
from docking.maps.kriging.paper import kriged_maps
from docking.maps.kriging.variogram import fit_variogram
from docking.maps.layers import computed_maps, maps_of
from docking.maps.result import RadioMaps
from docking.maps.selection.choice import choose_maps
from docking.model.base import Bools, Floats, generator
from docking.model.coverage import Trend
from docking.model.grid import Grid
from docking.model.plan import Plan
from docking.model.samples import Survey
from docking.model.settings.groups import InversionSettings, RadioSettings
from docking.model.stack import Layout
from docking.model.users import Tracks
from docking.model.yard import Yard
from docking.obstacles.inversion.result import Inversion
from docking.obstacles.inversion.search import invert, refit
from docking.obstacles.peaks import Tuning, find_peaks, tune_peaks
from docking.obstacles.scores import Reference, classify, links_judged_right
from docking.pipeline.devices import at_devices
from docking.pipeline.keys import is_simulated, is_traced, known_stacks
from docking.pipeline.remedies.ranking import ranked_remedies
from docking.pipeline.remedies.result import Remedies
from docking.pipeline.results import Obstacles, ObstacleScores, Score
from docking.pipeline.run import Pipeline
from docking.pipeline.state import PipelineState
from docking.pipeline.terminal import better_of, calibration_of, maps_without_tracing, traced_maps, tracing_wins
from docking.pipeline.whatif import Adjusted, apart_from, edited
from docking.placement.device_tracks import equipped, make_tracks
from docking.placement.planner import plan_miabs, with_delivery
from docking.placement.problem import Problem, World
from docking.progress import Progress, portion
from docking.radio.budget import paper_metrics
from docking.radio.port import Ensemble, Port, Truth, ground_truth, model_of
from docking.radio.sight import StackIndex
from docking.radio.unseen import UNSEEN_LOSS_DB, AmongUnseenStacks
from docking.survey.extent import check_map_size, layout_grid, off_lanes
from docking.survey.field import field_survey
from docking.survey.routes import routes_of
from docking.survey.sampling import simulate_survey

_Result = TypeVar("_Result")
_WALK_REACH_M = 50.0
_NOTABLE_SPREAD_DB = 1.0
_MOST_TRACED_YARDS = 3


def _done(result: _Result | None) -> _Result:
    assert result is not None, "steps run in order"
    return result


def _rng(run: PipelineState, purpose: str) -> np.random.Generator:
    return generator(run.settings.general.seed, purpose)


def _truth(run: PipelineState, progress: Progress) -> Truth:
    grid, transmitters = layout_grid(run.scenario), run.scenario.transmitters()
    check_map_size(grid, len(transmitters))
    return ground_truth(Port(transmitters, run.yards[0], run.settings.radio, run.settings.general.seed), grid, progress)


def _survey(run: PipelineState, progress: Progress) -> Survey:
    if is_simulated(run.scenario):
        truth = _done(run.truth)
        return simulate_survey(truth, run.settings.survey, _rng(run, "survey"), off_lanes(run.scenario, truth.grid))
    return field_survey(_done(run.read_logs)(), run.scenario)


def _kriged(run: PipelineState, progress: Progress) -> RadioMaps:
    return kriged_maps(_done(run.survey), run.settings.radio, run.settings.maps, _rng(run, "kriging"), progress)


def _inversion(run: PipelineState, progress: Progress) -> Inversion:
    return invert(_done(run.survey), *_inversion_inputs(run), _rng(run, "inversion"), progress)


def _inversion_inputs(run: PipelineState) -> tuple[RadioSettings, InversionSettings, Layout, float]:
    return run.settings.radio, run.settings.inversion, known_stacks(run.scenario), run.settings.general.tier_m


def _estimate(run: PipelineState, progress: Progress) -> RadioMaps:
    radio, cells = run.settings.radio, run.scenario.transmitters()
    if is_traced(run.scenario):
        if tracing_wins(run):
            return traced_maps(run, Ensemble(tuple(run.port(cells, yard) for yard in run.yards)), progress)
        return maps_without_tracing(run, progress)
    if run.settings.maps.method == "layout":
        truth = _done(run.truth)
        maps = maps_of(truth.port, cells, truth.grid, radio, "layout", truth.ue, truth.miab)
        return replace(maps, explanation=unchecked_model(run.model))

    def refit_fold(fold: Survey) -> Trend:
        return refit(fold, *_inversion_inputs(run), _rng(run, "refit"))

    trend, refitter = (run.inversion.trend, refit_fold) if run.inversion else (None, None)
    survey, plain = _done(run.survey), _done(run.kriged)
    maps = choose_maps(survey, radio, run.settings.maps, plain, trend, refitter, _rng(run, "choice"), progress)
    return maps if run.calibration is None else better_of(run, maps, portion(progress, 1, 1))


def _adjusted(run: PipelineState, progress: Progress) -> RadioMaps:
    measured, scenario, radio = _done(run.estimate), run.scenario, run.settings.radio
    # Inferred stacks count on both sides, so that a new stack adds nothing where there was shadow already.
    unlisted = apart_from(run.inversion.stacks, scenario.surveyed_stacks()) if run.inversion else ()
    source = Adjusted(
        measured.source,
        before=run.port(measured.transmitters, (*unlisted, *scenario.surveyed_stacks())),
        after=run.port(scenario.transmitters(), (*unlisted, *scenario.stacks)),
        new_cell_sd_db=run.model.error_db,
    )
    maps = computed_maps(source, scenario.transmitters(), measured.grid, radio, method=measured.method)
    note = (
        "This is a what-if: the model's difference for your edits is added to the measured maps, and is not measured."
    )
    return replace(measured.with_levels_of(maps), warnings=(note, *measured.warnings))


def _peaks(run: PipelineState, progress: Progress) -> Layout:
    maps = _done(run.kriged)
    return _peaks_in(run, maps.layers["attenuation"].combined, maps.grid)


def _peaks_in(run: PipelineState, attenuation_db: Floats, grid: Grid) -> Layout:
    return find_peaks(attenuation_db, grid, run.settings.peaks, run.settings.general.tier_m, _rng(run, "peaks"))


def _full_survey(run: PipelineState, progress: Progress) -> Floats:
    """The attenuation with every free pixel measured, so that only the pixels under the stacks are left to krige."""
    truth, settings = _done(run.truth), run.settings.maps
    attenuation_db = paper_metrics(truth.ue, truth.port.transmitters, truth.port.radio)["attenuation"]
    free, centres = truth.grid.inside() & ~truth.occupied, truth.grid.centres()
    xy_m, values = centres[free.ravel()], attenuation_db[free]
    if not free.all():
        variogram = fit_variogram(xy_m, values, settings.variogram, settings.variogram_bins, _rng(run, "kriging"))
        field = KrigedField(xy_m, values, variogram, needs_local(len(values), int((~free).sum())))
        attenuation_db[~free] = field.predict(centres[~free.ravel()])[0]
    return attenuation_db


def _tuning(run: PipelineState, progress: Progress) -> Tuning:
    maps, truth, tier_m = _done(run.kriged), _done(run.true_stacks), run.settings.general.tier_m
    known = known_stacks(run.scenario)
    return tune_peaks(maps.layers["attenuation"].combined, maps.grid, truth, tier_m, progress, known)


def _obstacles(run: PipelineState, progress: Progress) -> Obstacles:
    scenario = run.scenario
    if run.settings.maps.method == "layout" or is_traced(scenario):
        yards = run.yards
        if len(yards) > 1 or scenario.goes_by_fullness():
            return Obstacles("tiers", likeliest([yard for yard in yards if isinstance(yard, Yard)]), yards)
        return Obstacles("inventory" if scenario.blocks else "layout", yards[0], yards)

    def as_edited(inferred: Layout) -> Layout:
        return inferred if is_simulated(scenario) else edited(inferred, scenario.surveyed_stacks(), scenario.stacks)

    if run.inversion:
        return Obstacles("inversion", as_edited(run.inversion.stacks), tuple(map(as_edited, run.inversion.ensemble)))
    stacks = as_edited(_done(run.peaks))
    return Obstacles("paper", stacks, (stacks,))


def _scores(run: PipelineState, progress: Progress) -> ObstacleScores:
    truth, grid, known = _done(run.true_stacks), _done(run.survey).grid, known_stacks(run.scenario)
    footprints = Reference(truth, grid, known)

    def links_right(found: Layout) -> float | None:
        if footprints.all_known:
            return None
        return links_judged_right(found, truth, grid, run.settings.radio, _rng(run, "links"), known)

    def score(found: Layout) -> Score:
        return Score(footprints.classify(found), links_right(found))

    reference = None if run.full_survey is None or footprints.all_known else _peaks_in(run, run.full_survey, grid)
    return ObstacleScores(
        paper=score(_done(run.peaks)),
        inversion=score(run.inversion.stacks) if run.inversion else None,
        empty_yard_links_right=links_right(()),
        paper_against_full_survey=None if reference is None else classify(_done(run.peaks), reference, grid, known),
        known=len(known),
        all_known=footprints.all_known,
    )


def _tracks(run: PipelineState, progress: Progress) -> Tracks:
    grid = run.survey.grid if run.survey else layout_grid(run.scenario)
    if run.truth:
        closed = run.truth.occupied
    elif is_traced(run.scenario):
        closed = StackIndex(run.scenario.stacks).covers(grid.centres()).reshape(grid.shape)
    else:
        closed = _unwalkable(run)
    closed = closed | off_lanes(run.scenario, grid)
    return equipped(
        make_tracks(run.scenario.planned_users(), grid, closed, run.settings.walk, _rng(run, "walk")), run.scenario
    )


def _unwalkable(run: PipelineState) -> Bools:
    """In a measured port, made-up UEs keep off the inferred stacks and near the routes, where the maps hold."""
    survey = _done(run.survey)
    centres = survey.grid.centres()
    distance_m, _ = KDTree(survey.samples.xy_m).query(centres)
    remote = distance_m > max(_WALK_REACH_M, 2 * survey.grid.pixel_m)
    closed = remote | StackIndex(run.inversion.stacks if run.inversion else _done(run.peaks)).covers(centres)
    return (remote if closed.all() else closed).reshape(survey.grid.shape)


def _problem(run: PipelineState, progress: Progress) -> Problem:
    maps, tracks, radio = _done(run.maps), _done(run.tracks), run.settings.radio
    direct = at_devices(maps.source, tracks, radio)
    yards = _done(run.obstacles).yards
    if radio.propagation == "rays" and not is_traced(run.scenario):  # each costs a full trace from every UE
        yards = yards[:: -(-len(yards) // _MOST_TRACED_YARDS)]
    world = World(maps.transmitters, maps.miab, direct, yards, run.model)
    if not is_simulated(run.scenario) and not is_traced(run.scenario):
        world = _as_the_survey_shows(run, world)
    return Problem(maps.grid, tracks, run.scenario.zones, radio, run.settings.plan, world, run.scenario.blocks)


def _as_the_survey_shows(run: PipelineState, world: World) -> World:
    """A real port is no set of clean cuboids, so a relay's links are no surer than the survey's own."""
    maps, survey = _done(run.estimate), _done(run.survey)
    routes = routes_of(survey)
    if maps.unexplained_db > _NOTABLE_SPREAD_DB:
        loss_db, lanes_deg = (maps.distrust * UNSEEN_LOSS_DB, routes.direction_deg) if routes else (0.0, None)
        world = replace(world, model=AmongUnseenStacks(world.model, maps.unexplained_db, loss_db, lanes_deg))
    vouched_for = run.scenario.blocks or any(zone.kind == "allowed" for zone in run.scenario.zones)
    if routes is None or maps.distrust < 0.5 or vouched_for:
        return world
    unconfirmed = np.ones(survey.grid.shape, dtype=bool)
    unconfirmed.flat[survey.grid.index_of(survey.samples.xy_m)] = False
    return replace(world, unconfirmed=unconfirmed)


def _plan(run: PipelineState, progress: Progress) -> Plan:
    problem, truth = _done(run.problem), run.truth
    if truth is None or run.settings.maps.method == "layout":
        return plan_miabs(problem, _rng(run, "plan"), progress)
    plan = plan_miabs(problem, _rng(run, "plan"), portion(progress, 0, 0.7))
    direct = at_devices(truth.port, problem.tracks, problem.radio)
    world = World(
        truth.port.transmitters, truth.miab, direct, (truth.port.stacks,), model_of(problem.radio, truth.port.seed)
    )
    return with_delivery(plan, problem, world, _rng(run, "delivery"), portion(progress, 0.7, 1))


def _other_channel(run: PipelineState, progress: Progress) -> object:
    return plan_miabs(_done(run.problem), _rng(run, "plan"), progress, both_channels=True).other_channel


def _remedies(run: PipelineState, progress: Progress) -> Remedies:
    assert isinstance(run, Pipeline), "it runs other scenarios"
    return ranked_remedies(run, progress)


STEPS: dict[str, tuple[str, Callable[[PipelineState, Progress], object]]] = {
    "truth": ("Computing the true radio", _truth),
    "survey": ("Preparing the survey", _survey),
    "calibration": ("Calibrating the ray tracer", calibration_of),
    "kriged": ("Kriging", _kriged),
    "inversion": ("Searching for the stacks", _inversion),
    "estimate": ("Making the maps", _estimate),
    "adjusted": ("Applying the edits to the maps", _adjusted),
    "peaks": ("Boxing the peaks of attenuation", _peaks),
    "tuning": ("Tuning h and the radius", _tuning),
    "obstacles": ("Collecting the stacks", _obstacles),
    "full_survey": ("Mapping a full survey", _full_survey),
    "scores": ("Scoring the stacks", _scores),
    "tracks": ("Placing the devices", _tracks),
    "problem": ("Reading the devices' links", _problem),
    "plan": ("Placing the relay", _plan),
    "other_channel": ("Placing the relay on the other channel", _other_channel),
    "remedies": ("Ranking the remedies", _remedies),
}
