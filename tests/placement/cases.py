"""Problems on known layouts."""

import numpy as np

from docking.model.cell import Cell
from docking.model.grid import Grid
from docking.model.region import Region, Zone
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.model.users import UserPosition
from docking.pipeline.devices import at_devices
from docking.placement.device_tracks import equipped, make_tracks
from docking.placement.planner import plan_miabs
from docking.placement.problem import Problem, World
from docking.radio.port import Port, ground_truth, model_of


def problem_of(scenario, pixel_m=25.0, **settings):
    """The problem with full knowledge of the scenario's layout."""
    scenario = scenario.with_settings(**settings)
    radio, grid = scenario.settings.radio, Grid.over(scenario.area, pixel_m)
    port = Port(scenario.transmitters(), scenario.stacks, radio)
    truth = ground_truth(port, grid)
    rng = np.random.default_rng(scenario.settings.general.seed)
    tracks = equipped(make_tracks(scenario.users, grid, truth.occupied, scenario.settings.walk, rng), scenario)
    direct = at_devices(port, tracks, radio)
    world = World(port.transmitters, truth.miab, direct, (scenario.stacks,), model_of(radio))
    return Problem(grid, tracks, scenario.zones, radio, scenario.settings.plan, world)


def plan_of(problem, seed=0):
    return plan_miabs(problem, np.random.default_rng(seed))


def worked_example(**changes):
    """A FIAB, a stack that shadows UE 1, and UE 2 in the open. (300, 150) is a pixel centre at 25 m."""
    return Scenario(
        area=Region.box(-12.5, -62.5, 437.5, 212.5),
        sites=(Cell(cell="F", x_m=0, y_m=0),),
        stacks=(Stack(x_m=200, y_m=0, length_m=60, width_m=30, height_m=12.95),),
        users=(UserPosition(ue="1", x_m=400, y_m=0, team=True), UserPosition(ue="2", x_m=100, y_m=100, team=False)),
    ).replace(**changes)


def random_port(seed, cells=2, side_m=600.0):
    """A few stacks and cells anywhere. Some cells have a channel of their own."""
    rng = np.random.default_rng(seed)
    sites = tuple(
        Cell(cell=f"F{n}", x_m=x, y_m=y, power_dbm=rng.uniform(20, 36), frequency_mhz=rng.choice([3600, 3700]))
        for n, (x, y) in enumerate(rng.uniform(0, side_m, (cells, 2)))
    )
    stacks = tuple(
        Stack(x_m=x, y_m=y, length_m=side_m / 5, width_m=side_m / 14, angle_deg=rng.uniform(0, 180), height_m=13)
        for x, y in rng.uniform(0, side_m, (6, 2))
    )
    return Scenario(area=Region.box(0, 0, side_m, side_m), sites=sites, stacks=stacks).with_settings(seed=seed)


def only_at(x_m, y_m):
    """Zones that allow one pixel."""
    return (Zone(kind="allowed", region=Region.box(x_m - 1, y_m - 1, x_m + 1, y_m + 1)),)
