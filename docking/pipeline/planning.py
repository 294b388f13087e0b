"""The steps from a day's maps and its devices to the plan."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from docking.maps.result import RadioMaps
from docking.model.base import Bools, generator
from docking.model.grid import Grid
from docking.model.plan import Plan
from docking.model.samples import Survey
from docking.model.scenario import Scenario
from docking.model.settings.groups import RadioSettings, WalkSettings
from docking.model.stack import Layout
from docking.model.users import DeviceType, Tracks, UserPosition
from docking.pipeline.devices import at_devices
from docking.placement.device_tracks import equipped, make_tracks
from docking.placement.planner import plan_miabs, with_delivery
from docking.placement.problem import Problem, World
from docking.progress import Progress, portion
from docking.radio.port import Truth, model_of
from docking.radio.propagation import PropagationModel
from docking.radio.sight import StackIndex
from docking.radio.unseen import UNSEEN_LOSS_DB, AmongUnseenStacks
from docking.survey.extent import Lanes
from docking.survey.routes import routes_of

_WALK_REACH_M = 50.0
_NOTABLE_SPREAD_DB = 1.0
_MOST_TRACED_YARDS = 3


def tracks_of(
    users: tuple[UserPosition, ...],
    types: tuple[DeviceType, ...],
    default_device: str | None,
    ue_height_m: float,
    grid: Grid,
    closed: Bools,
    lanes: Lanes,
    walk: WalkSettings,
    rng: np.random.Generator,
) -> Tracks:
    tracks = make_tracks(users, grid, closed if users else closed | lanes.off(grid), walk, rng)
    fleet = Scenario(device_types=types).with_settings(default_device=default_device, ue_height_m=ue_height_m)
    return equipped(tracks, fleet.model_copy(update={"users": users}))


def under(stacks: Layout, grid: Grid) -> Bools:
    return StackIndex(stacks).covers(grid.centres()).reshape(grid.shape)


def unwalkable(survey: Survey, found: Layout) -> Bools:
    """In a measured port, made-up UEs keep off the inferred stacks and near the routes, where the maps hold."""
    distance_m, _ = KDTree(survey.samples.xy_m).query(survey.grid.centres())
    remote = distance_m.reshape(survey.grid.shape) > max(_WALK_REACH_M, 2 * survey.grid.pixel_m)
    closed = remote | under(found, survey.grid)
    return remote if closed.all() else closed


def world_of(
    maps: RadioMaps,
    tracks: Tracks,
    yards: tuple[Layout, ...],
    model: PropagationModel,
    radio: RadioSettings,
    *,
    searched: bool,
) -> World:
    if radio.propagation == "rays" and searched:  # each costs a full trace from every UE
        yards = yards[:: -(-len(yards) // _MOST_TRACED_YARDS)]
    return World(maps.transmitters, maps.miab, at_devices(maps.source, tracks, radio), yards, model)


def as_the_survey_shows(world: World, maps: RadioMaps, survey: Survey, *, vouched_for: bool) -> World:
    """A real port is no set of clean cuboids, so a relay's links are no surer than the survey's own.

    Unless blocks or an allowed zone vouch for the ground, only the routes are known to be free.
    """
    routes = routes_of(survey)
    # Scattered samples locate the stacks, whose ensemble then holds the doubt. The spread would count it twice.
    if maps.unexplained_db > _NOTABLE_SPREAD_DB and (routes or maps.distrust == 1):
        loss_db, lanes_deg = (maps.distrust * UNSEEN_LOSS_DB, routes.direction_deg) if routes else (0.0, None)
        world = replace(world, model=AmongUnseenStacks(world.model, maps.unexplained_db, loss_db, lanes_deg))
    if routes is None or maps.distrust < 0.5 or vouched_for:
        return world
    unconfirmed = np.ones(survey.grid.shape, dtype=bool)
    unconfirmed.flat[survey.grid.index_of(survey.samples.xy_m)] = False
    return replace(world, unconfirmed=unconfirmed)


def plan_of(problem: Problem, truth: Truth | None, seed: int, progress: Progress) -> Plan:
    """With a truth, also what the plan delivers there."""
    plan = plan_miabs(problem, generator(seed, "plan"), portion(progress, 0, 0.7 if truth else 1))
    if truth is None:
        return plan
    port, direct = truth.port, at_devices(truth.port, problem.tracks, problem.radio)
    world = World(port.transmitters, truth.miab, direct, (port.stacks,), model_of(problem.radio, port.seed))
    return with_delivery(plan, problem, world, generator(seed, "delivery"), portion(progress, 0.7, 1))
