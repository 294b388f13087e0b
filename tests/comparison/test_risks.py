import datetime
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.special import ndtr

from docking.comparison.risks import Prospects, lanes_at_risk, machines, stretches_of
from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.inventory import Inventory
from docking.model.region import Region
from docking.model.requirement import FAIL, UNSURE
from docking.model.scenario import Scenario
from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from tests.placement.cases import worked_example
from tests.views.cases import computed, with_demands

# Both span x = 0 to 100, in bays of 10 m. A spans y = 0 to 20, and B 40 to 60.
A = Block(name="A", x_m=50, y_m=10, bays=10, rows=4, bay_pitch_m=10, row_pitch_m=5, first_bay=21)
B = A.replace(name="B", y_m=50, angle_deg=180, numbering="consecutive", first_bay=1)
GRID = Grid(west_m=-20, south_m=-20, pixel_m=5, rows=20, columns=28)


def listed(*boxes, blocks=(A, B), grid=GRID):
    """Each box is west, south, east and north, and may give its chance."""
    chance = np.ones(grid.size)
    for box in boxes:
        chance[shapely.contains_xy(shapely.box(*box[:4]), *grid.centres().T)] = (*box, 0.5)[4]
    prospects = Prospects(np.where(chance < 0.1, FAIL, UNSURE), chance, 10 * chance, np.full(grid.size, 8.0))
    return stretches_of(blocks, grid, (chance < 1).reshape(grid.shape), prospects)


def named(*boxes, **options):
    return [(each.block, each.side, each.from_bay, each.to_bay) for each in listed(*boxes, **options)]


def test_a_lane_between_two_blocks_is_listed_once_by_the_first():
    assert named((20, 20, 50, 40)) == [("A", "north", 25, 29)]
    assert named((20, 35, 50, 40)) == [("A", "north", 25, 29)], "also where only the far edge is at risk"
    assert named((20, 20, 50, 40), blocks=(B, A)) == [("B", "south", 6, 8)]
    assert named((-10, 20, 110, 40)) == [("A", "north", 21, 39)], "with its crossings"
    assert listed((-10, 20, 110, 40))[0].across == "B" and listed((0, -15, 20, 0))[0].across is None


def test_a_lane_goes_by_the_second_block_where_the_first_has_ended():
    short = A.replace(x_m=25, bays=5)
    assert named((0, 30, 100, 40), blocks=(short, B)) == [("A", "north", 21, 29), ("B", "south", 1, 5)]


def test_outer_lanes_and_ends_have_their_compass_words():
    assert named((0, -15, 20, 0)) == [("A", "south", 21, 23)]
    assert named((0, 60, 20, 75)) == [("B", "north", 9, 10)]
    assert named((100, 0, 115, 20)) == [("A", "east", 39, 39)]
    assert named((40, -20, 80, -15)) == [], "beyond the lanes"
    assert named((0, -15, 20, 0), blocks=(A.replace(rows_rise="right"),)) == [("A", "south", 21, 23)]


def test_neighbours_merge_and_specks_are_dropped():
    assert named((0, -15, 20, 0), (30, -15, 40, 0), (60, -15, 70, 0)) == [
        ("A", "south", 21, 27),
        ("A", "south", 33, 33),
    ]
    assert named(*((x_m, -5, x_m + 5, 0) for x_m in range(0, 100, 10))) == []
    assert named() == []
    coarse, short_bays = GRID.replace(pixel_m=20, rows=5, columns=7), A.replace(bays=20, bay_pitch_m=5)
    assert named((0, -15, 100, 0), blocks=(short_bays,), grid=coarse) == [("A", "south", 25, 57)]


def test_the_worst_bay_speaks_for_a_stretch_and_the_worst_stretch_comes_first():
    worst, other = listed((0, 60, 100, 75, 0.6), (0, -15, 100, 0, 0.8), (30, -15, 40, 0, 0.02))
    assert (worst.block, worst.worst_bay, worst.verdict, worst.chance, worst.mbps) == ("A", 27, FAIL, 0.02, 0.2)
    assert (other.block, other.verdict, other.chance) == ("B", UNSURE, 0.6)


def on_day(number):
    tiers = np.full((10, 4), number)
    return Inventory.of(datetime.date(2026, 3, number), "", {"A": (tiers, 2.6 * tiers), "B": (tiers, 2.6 * tiers)})


YARD = Scenario(
    area=Region.box(*GRID.bounds_m), blocks=(A, B), sites=(Cell(cell="F", x_m=-18, y_m=30),), inventories=(on_day(1),)
).with_settings(pixel_m=5, propagation="umi", requirement_direction="down", requirement_mbps=0.001)


def painted(monkeypatch, scenario, boxes_by_day):
    """Maps with a strong signal, but for boxes of a given SINR. All levels are 4 dB in doubt."""
    maps, pipeline = computed(YARD, "maps").maps, Pipeline(scenario)

    def maps_of(state):
        if (boxes := boxes_by_day.get(state.scenario.planned_day().day)) is None:
            return None
        sinr_db = np.full(GRID.size, 30.0)
        for *box, level_db in boxes:
            sinr_db[shapely.contains_xy(shapely.box(*box), *GRID.centres().T)] = level_db
        levels = Coverage(sinr_db[None] - 120, sinr_db[None], np.full((1, GRID.size), 4.0))
        return replace(maps, ue=levels.reshaped(*GRID.shape))

    monkeypatch.setattr(Pipeline, "maps", property(maps_of))
    monkeypatch.setattr("docking.pipeline.requirement._kept", {})
    return lanes_at_risk(pipeline)


def test_the_chance_follows_from_the_maps_spread(monkeypatch):
    # Any rate at all needs a SINR of -10 dB.
    fails, unsure = painted(monkeypatch, YARD, {1: [(0, -15, 20, 0, -8), (0, 60, 20, 75, -16)]})
    assert (fails.block, fails.verdict, fails.mbps, fails.needs_mbps, fails.new) == ("B", FAIL, 0, 0.001, None)
    assert (fails.chance, unsure.chance) == pytest.approx(ndtr([-6 / 4, 2 / 4]), abs=0.005)
    assert unsure.verdict == UNSURE and unsure.mbps > 0


def test_a_stretch_is_new_if_most_of_it_passed_the_day_before(monkeypatch):
    two_days, today = YARD.replace(inventories=(on_day(1), on_day(2))), [(0, -15, 40, 0, -8), (0, 60, 40, 75, -8)]
    found = painted(monkeypatch, two_days, {1: [(0, -15, 30, 0, -20), (0, 60, 10, 75, -20)], 2: today})
    assert {each.block: each.new for each in found} == {"A": False, "B": True}
    monkeypatch.undo()
    assert [each.new for each in painted(monkeypatch, two_days, {2: today})] == [None, None]


def test_a_machine_has_the_plans_chances():
    pipeline = computed(with_demands())
    chances = {ue.id: (ue.baseline_demand.chance, ue.demand.chance) for ue in pipeline.plan.snapshots[0].ues}
    found = machines(pipeline)
    assert {each.name: (each.chance, each.relayed_chance) for each in found} == chances
    assert found[0].name == "1" and found[0].margin_db < 0 < found[1].margin_db


def test_the_margin_is_the_fall_that_a_machine_can_bear():
    users = (
        UserPosition(ue="light", x_m=400, y_m=0, needs_down_mbps=0.001, needs_up_mbps=0),
        UserPosition(ue="greedy", x_m=100, y_m=100, needs_down_mbps=9000, needs_up_mbps=0),
    )
    pipeline = computed(worked_example(users=users).with_settings(method="layout", pixel_m=25))
    greedy, light = machines(pipeline)
    assert light.margin_db == np.floor(pipeline.problem.world.direct.sinr_db[0, 0, 0] + 10)
    assert (greedy.margin_db, greedy.chance, greedy.relayed_chance) == (None, 0, None)


def test_devices_on_a_random_walk_are_no_machines():
    pipeline = computed(worked_example(users=()).with_settings(method="layout", pixel_m=25, snapshots=1))
    assert pipeline.plan.snapshots[0].ues and machines(pipeline) == []
