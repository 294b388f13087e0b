import datetime
from types import SimpleNamespace

import numpy as np
import pytest

from docking.comparison import inventories
from docking.comparison.inventories import BlockChange, coverage_change, inventory_change, plan_change
from docking.model.block import Block
from docking.model.grid import Grid
from docking.model.inventory import Inventory
from docking.model.plan import MiabPlacement, Plan, SnapshotPlan, UeService
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline

BLOCKS = (Block(name="A", x_m=0, y_m=0, bays=3, rows=2), Block(name="B", x_m=500, y_m=0, bays=1, rows=1))


def on_day(number, a, b):
    slots = {name: (np.array(tiers), 2.6 * np.array(tiers)) for name, tiers in (("A", a), ("B", b))}
    return Inventory.of(datetime.date(2025, 6, number), "", slots)


DAYS = (
    on_day(1, [[9, 9]] * 3, [[9]]),
    on_day(2, [[0, 1], [2, 3], [4, 0]], [[1]]),
    on_day(5, [[2, 3], [4, 1], [0, 0]], [[1]]),
)
TERMINAL = Scenario(blocks=BLOCKS, inventories=DAYS)


def test_stacks_since_the_inventory_before_the_one_planned_on():
    change = inventory_change(Pipeline(TERMINAL))
    stacks = change.stacks
    assert (change.before.day, change.after.day, change.coverage, change.plan) == (2, 5, None, None)
    assert (stacks.raised, stacks.lowered, stacks.filled, stacks.emptied, stacks.slots) == (2, 1, 1, 1, 7)
    assert (stacks.teu_before, stacks.teu_after, stacks.most_changed) == (11, 11, (BlockChange("A", 5, 6, 0),))
    assert "5 of 7 slots have changed" in str(change.sentences()[0])
    assert inventory_change(Pipeline(TERMINAL.replace(inventory_date=DAYS[1].date))).before.day == 1
    assert inventory_change(Pipeline(TERMINAL.replace(inventory_date=DAYS[0].date))) is None


def mapped(rsrp_dbm, serving):
    """One row of pixels. Block A ends at x = 9.6 m, so the lanes hold those at 12.5, 17.5 and 22.5 m."""
    grid = Grid(west_m=5, south_m=-2.5, pixel_m=5, rows=1, columns=5)
    layers = {"rsrp": SimpleNamespace(mean=np.array([rsrp_dbm], dtype=float))}
    maps = SimpleNamespace(grid=grid, layers=layers, ue=SimpleNamespace(serving=np.array([serving])))
    return SimpleNamespace(scenario=TERMINAL, maps=maps)


def test_coverage_counts_only_the_lanes():
    change = coverage_change(mapped([-80] * 5, [0] * 5), mapped([-50, -74, -85, -90, -50], [1, 0, 0, 1, 1]))
    assert change == inventories.CoverageChange(3, 1 / 3, 1 / 3, -80, -85, 1 / 3)


def planned(spots, mbps):
    miabs = tuple(MiabPlacement("M", x_m, y_m, 5, donor, 0) for x_m, y_m, donor in spots)
    ues = UeService("1", 0, 0, True, "F", mbps, 10), UeService("2", 0, 0, False, "F", 500, 500)
    return SimpleNamespace(scenario=TERMINAL, tracks=None, plan=Plan("exact", (SnapshotPlan(1, miabs, ues),), {}))


def test_relays_go_to_the_nearest_new_spots_and_idle_ones_do_not_count():
    before = planned([(0, 0, "F"), (100, 0, "F")], 40)
    change = plan_change(before, planned([(100, 15, "F"), (3, 4, "F"), (0, 0, None)], 60))
    assert (change.moved_m, change.team_before_mbps, change.team_after_mbps) == pytest.approx((10, 40, 60))
    assert plan_change(before, planned([(0, 0, None)], 10)).moved_m is None
