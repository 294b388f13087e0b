import datetime
import json

import numpy as np
import pytest

from docking.editing.edits import edited
from docking.editing.patches import patch_between
from docking.errors import InputError
from docking.model.antenna import AntennaPattern
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.model.scenario import Scenario
from docking.model.work_area import WorkArea
from tests.editing.cases import PORT, transformed, with_cell


def stocked(day, **tiers):
    slots = {name: (np.full((10, 5), count), np.full((10, 5), 2.6 * count)) for name, count in tiers.items()}
    return Inventory.of(datetime.date(2025, 6, day), "", slots)


YARD = Scenario(
    blocks=(Block(name="B1", x_m=0, y_m=0, bays=10, rows=5), Block(name="B2", x_m=0, y_m=40, bays=10, rows=5)),
    inventories=(stocked(1, B1=1, B2=2, B3=5), stocked(2, B1=3, B2=4)),
)
"""B3 has been deleted."""


def tiers_of(scenario):
    return [[int(own.max()) for own in day.in_blocks(scenario.blocks)[0]] for day in scenario.inventories]


def test_a_block_is_drawn_from_bay_1_in_whole_slots_with_its_rows_to_the_left():
    drawn = edited(YARD, {"op": "add_block", "start": (100, 0), "end": (100, 66), "rows": 5, "tiers": 4})
    block = drawn.blocks[-1]
    assert (block.bays, block.rows, block.tiers, block.angle_deg) == (10, 5, 4, 90)
    assert block.slot_centres_m()[0, 0] == pytest.approx((100 - 1.4, 3.2))
    assert block.name == "B4" and tiers_of(drawn) == [[1, 2, 0], [3, 4, 0]]


def with_yard(scenario, **template):
    return edited(scenario, {"op": "add_yard", "x_m": 0, "y_m": 0, "blocks": {"slotted": True, **template}})


def test_a_yards_lines_are_lettered_and_its_blocks_numbered_along_them():
    blocks = with_yard(Scenario(), bays=10, rows=4, along=2, across=2, end_aisle_m=20, side_aisle_m=10).blocks
    places = [("A1", 32, 5.6), ("A2", 116, 5.6), ("B1", 32, 26.8), ("B2", 116, 26.8)]
    assert [(block.name, block.x_m, block.y_m) for block in blocks] == places


def test_a_yard_leaves_out_the_letters_of_other_blocks_even_deleted_ones():
    names = [block.name for block in with_yard(YARD.replace(blocks=()), across=27).blocks]
    assert names[:3] + names[-3:] == ["A1", "C1", "D1", "Z1", "AA1", "AB1"]
    assert with_yard(with_yard(Scenario(), across=2)).blocks[-1].name == "C1"


def test_a_stretched_block_gains_whole_slots():
    block = transformed(YARD, {"blocks": [0]}, a=1.32, d=0.01).blocks[0]
    assert (block.bays, block.rows, block.bay_pitch_m) == (13, 1, 6.4)


def test_copies_get_free_names_and_stand_empty():
    copied = edited(YARD, {"op": "duplicate", "selection": {"blocks": [0, 1]}, "by": {"e": 100}})
    assert [block.name for block in copied.blocks[2:]] == ["B4", "B5"]
    assert tiers_of(copied)[0] == [1, 2, 0, 0]


@pytest.mark.parametrize("name", ["Quay 1", "b1", "B3"])
def test_a_renamed_block_keeps_its_containers_and_undo_loses_nothing(name):
    renamed = with_cell(YARD, "blocks", 0, "name", name)
    assert renamed.blocks[0].name == name and tiers_of(renamed) == [[1, 2], [3, 4]]
    assert edited(renamed, json.loads(json.dumps(patch_between(renamed, YARD).as_json()))) == YARD


def test_a_block_drawn_again_under_its_old_name_has_its_containers_back():
    drawn = edited(YARD, {"op": "add_block", "start": (100, 0), "end": (164, 0), "rows": 5})
    named = with_cell(drawn, "blocks", 2, "name", "B3")
    assert tiers_of(named) == [[1, 2, 5], [3, 4, 0]]
    assert edited(named, patch_between(named, drawn).as_json()) == drawn


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [("name", " b2", "already a block named"), ("name", "", "cannot be empty"), ("bays", "0", "Bays cannot be 0")],
)
def test_bad_values_are_refused(field, value, message):
    with pytest.raises(InputError, match=message):
        with_cell(YARD, "blocks", 0, field, value)


def test_too_many_slots_are_refused():
    template = {"slotted": True, "bays": 200, "rows": 100, "along": 4, "across": 6}
    with pytest.raises(InputError, match="480,000 slots"):
        edited(Scenario(), {"op": "add_yard", "x_m": 0, "y_m": 0, "blocks": template})


def test_a_pattern_can_be_dropped_but_not_typed():
    pattern = AntennaPattern(name="Panel", horizontal_db=(0,) * 360, vertical_db=(0,) * 360)
    port = PORT.replace(sites=(PORT.sites[0].replace(pattern=pattern),))
    assert with_cell(port, "sites", 0, "pattern", "").sites == PORT.sites[:1]
    with pytest.raises(InputError, match="MSI file"):
        with_cell(port, "sites", 0, "pattern", "Other")


def test_a_block_takes_its_work_area_with_it_and_one_undo_brings_both_back():
    blocks = [Block(name=name, x_m=0, y_m=y_m, bays=10, rows=4) for name, y_m in (("A", 0), ("B", 40))]
    before = Scenario(blocks=blocks, work_areas=[WorkArea(name=f"In {name}", block=name) for name in "aB"])
    after = edited(before, {"op": "delete", "selection": {"blocks": [0]}})
    assert [each.name for each in (*after.blocks, *after.work_areas)] == ["B", "In B"]
    assert edited(after, patch_between(after, before).as_json()) == before


def test_a_block_takes_the_number_of_its_first_bay():
    yard = Scenario(blocks=[Block(name="A", x_m=0, y_m=0, bays=10, rows=4)])
    assert with_cell(yard, "blocks", 0, "first_bay", "41").blocks[0].bay_number(2) == 45
