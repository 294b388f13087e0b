"""Blocks that are drawn with a fullness hold stacks, until an inventory or a survey says otherwise."""

import numpy as np
import pytest

from docking.editing.edits import edited
from docking.editing.starting import new_scenario
from docking.errors import InputError
from docking.model.block import Block
from docking.model.log import Log
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.projects.project import Project
from docking.views.site.replies import FIELDS, drawing_stamp, whole_drawing
from tests.editing.cases import with_cell
from tests.editing.test_blocks import stocked, with_yard

DRAWN = with_yard(new_scenario(), bays=10, rows=5, tiers=4, full_percent=75, across=2)
"""A1 and B1, three tiers high throughout. A1 covers x from 0 to 64 m, and y from 0 to 14 m."""
STOCKED = DRAWN.replace(inventories=(stocked(1, A1=1),))
SURVEYED = DRAWN.replace(logs=(Log(name="drive.csv", digest="1" * 64),))


def planned_tiers(scenario):
    """`[yard, block, slot]`"""
    yards = Pipeline(scenario, MemoryResults()).yards
    return np.rint([yard.heights_m.reshape(2, 50) / 2.59 for yard in yards])


@pytest.mark.parametrize(
    ("percent", "containers", "heights"),
    [(0, 0, {0}), (10, 60, {0, 1}), (60, 360, {3}), (70, 420, {3, 4}), (95, 570, {4, 5}), (100, 600, {5})],
)
def test_a_block_holds_that_share_of_its_600_containers_in_pairs_of_bays(percent, containers, heights):
    tiers = Block(name="A", x_m=0, y_m=0, bays=20, rows=6, tiers=5, full_percent=percent).drawn_tiers()
    assert (tiers.sum(), set(tiers.ravel())) == (containers, heights)
    assert (tiers[::2] == tiers[1::2]).all()


def test_a_block_of_one_slot_and_no_limit_is_taken_to_hold_five():
    assert Block(name="A", x_m=0, y_m=0, bays=1, rows=1, full_percent=100).drawn_tiers().tolist() == [[5]]


def test_a_drawn_yard_is_known_and_a_block_with_no_fullness_is_guessed():
    assert planned_tiers(DRAWN).tolist() == [[[3] * 50] * 2]
    tiers = planned_tiers(with_cell(DRAWN, "blocks", 1, "full_percent", ""))
    assert (tiers[:, 0] == 3).all() and tiers[:, 1].std(axis=0).mean() > 0.5


def test_an_inventory_or_a_survey_overrules_the_fullness():
    assert planned_tiers(STOCKED).tolist() == [[[1] * 50, [0] * 50]]
    assert planned_tiers(SURVEYED).std(axis=0).mean() > 0.5
    for scenario, source in ((STOCKED, "inventory"), (SURVEYED, "survey")):
        with pytest.raises(InputError, match=f"The {source} says how full"):
            with_cell(scenario, "blocks", 0, "full_percent", "50")


def test_the_map_shows_the_stacks_that_the_plan_goes_by():
    projects = [Project.model_construct(scenario=scenario) for scenario in (DRAWN, STOCKED, SURVEYED)]
    slots = [whole_drawing(each)["blocks"]["insert"][0][1][FIELDS["blocks"].index("slots")] for each in projects]
    assert slots == ["D" * 50, "B" * 50, None]
    assert len(set(map(drawing_stamp, projects))) == 3


def test_a_fullness_is_typed_in_per_cent():
    assert with_cell(DRAWN, "blocks", 0, "full_percent", " 40 %").blocks[0].full_percent == 40
    for typed, message in (("0.7", "whole number"), ("120", "100"), ("%", "Type a whole number")):
        with pytest.raises(InputError, match=message):
            with_cell(DRAWN, "blocks", 0, "full_percent", typed)


def test_a_mast_may_stand_in_a_drawn_block_only_above_its_stacks():
    with_mast = edited(DRAWN, {"op": "add_site", "x_m": 30, "y_m": 7})  # 10 m, over 7.77 m
    with pytest.raises(InputError, match=r"'M1' at 10 m would be inside block A1, which is stacked 10\.36 m high"):
        with_cell(with_mast, "blocks", 0, "full_percent", "100")
