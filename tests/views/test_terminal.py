"""The result views, in each state that a terminal can be in."""

import datetime
import json
from functools import cache

import numpy as np
import pytest
from plotly.utils import PlotlyJSONEncoder

from benchmarks.simulated import TrueRadio, simulated_drive
from docking.comparison.pair import Pair
from docking.comparison.scenarios import differences
from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.inventory import Inventory
from docking.model.log import Log
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.users import UserPosition
from docking.pipeline.checks import scenario_warnings
from docking.views import compare
from docking.views.maps.facts import map_tiles
from docking.views.maps.shown import Shown
from docking.views.obstacles.tiers import block_table, tier_tiles
from docking.views.report import plan_report
from docking.views.sheets.compare import compare_sheet
from docking.views.sheets.showing import Choices, Comparison, Showing
from docking.views.yard_3d import yard_in_3d
from tests.views.cases import computed, sheet_of

DAY = datetime.date(2025, 6, 2)
BLOCKS = tuple(Block(name=name, x_m=60, y_m=y_m, bays=8, rows=4, tiers=4) for name, y_m in (("A", 30), ("B", 55)))


def stocked(date, **tiers):
    return Inventory.of(date, "", {name: (np.full((8, 4), n), np.full((8, 4), 2.9 * n)) for name, n in tiers.items()})


YARD = Scenario(
    area=Region.box(0, 0, 120, 90),
    blocks=BLOCKS,
    inventories=(stocked(DAY, A=4, B=0),),
    sites=(Cell(cell="F", x_m=10, y_m=5, height_m=10),),
    users=(UserPosition(ue="U", x_m=60, y_m=42),),
).with_settings(pixel_m=5, tracing_effort=0.1)


@cache
def drive():
    return simulated_drive(YARD, TrueRadio.drawn(YARD).port(YARD), np.random.default_rng(0), 1.0)


def planned(inventory, survey):
    scenario = YARD if inventory else YARD.replace(inventories=())
    if not survey:
        return computed(scenario)
    log = Log(name="drive.csv", digest="0" * 64, inventory_date=DAY if inventory else None)
    return computed(scenario.replace(logs=(log,)), read_logs=drive)


def text_of(components):
    return json.dumps(components, cls=PlotlyJSONEncoder, ensure_ascii=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inventory", "survey", "basis"),
    [
        (True, True, "This rests on the inventory of 2 June 2025, and on the survey in drive.csv"),
        (True, False, "Uncalibrated: this rests on the inventory of 2 June 2025"),
        (False, True, "tiers inferred from the survey in drive.csv"),
        (False, False, "Uncalibrated: this rests on guessed tiers"),
    ],
)
def test_the_pages_and_the_report_say_what_a_terminal_rests_on(inventory, survey, basis):
    run = planned(inventory, survey)
    report = plan_report(run, "Yard").partition("<body>")[2]
    assert basis in report and "% of the lanes with no relay" in report and "UMi" not in report
    assert ("Uncalibrated" in text_of(map_tiles(Shown.of(run, "sinr", "ue", "chosen")))) != survey
    assert ("±" in text_of([tier_tiles(run), block_table(run)])) != inventory
    assert (sheet_of(run, "obstacles", layer="doubt").title == "How unsure each slot is") != inventory


def test_an_inventory_is_shown_by_its_own_tiers_and_heights():
    run = planned(inventory=True, survey=False)
    assert '"32"' in text_of(tier_tiles(run)) and "4.0 tiers" in text_of(tier_tiles(run))
    (mesh,) = yard_in_3d(run, None, None).select_traces({"name": "Stacks"})
    assert [mesh.x.min(), mesh.x.max(), mesh.y.max(), mesh.z.max()] == pytest.approx([34.4, 85.6, 35.6, 11.6])


def test_a_lane_behind_a_stack_is_better_covered_above_it():
    run = planned(inventory=True, survey=False)
    low, high = (Shown.of(run, "rsrp", height, "chosen") for height in ("ue", 20.0))
    lane = run.maps.grid.index_of((60, 42))
    assert high.layer.mean.flat[lane] > low.layer.mean.flat[lane] + 6


def test_compare_names_blocks_inventories_and_sectors():
    later = YARD.replace(inventories=(stocked(DAY.replace(day=3), A=4, B=2),))
    other = later.replace(blocks=(BLOCKS[0].replace(bays=9), BLOCKS[1]), sites=(YARD.sites[0].replace(downtilt_deg=6),))
    assert differences(YARD, other) == [
        ("Cell F", "as it was", "tilt 6°"),
        ("Block A", "8 bays x 4 rows", "9 bays x 4 rows"),
        ("Inventory", "of 2 June 2025", "of 3 June 2025"),
    ]
    pair = Pair(computed(YARD), computed(later))
    shown = Showing(pair.before, Choices({"layer": "stacks"}), comparison=Comparison(pair, ("A", "B")))
    assert compare_sheet(shown).title == "Tiers differ in 32 slots"
    assert "Lanes that pass" in text_of(compare.comparison_tiles(pair))


def test_a_device_among_the_containers_is_warned_of_and_a_crane_above_them_is_not():
    places = {"In": (30, 1.5), "Above": (30, 20), "Empty block": (55, 1.5), "Lane": (42, 1.5)}
    users = tuple(UserPosition(ue=ue, x_m=60, y_m=y_m, height_m=height_m) for ue, (y_m, height_m) in places.items())
    (warning,) = (each for each in scenario_warnings(YARD.replace(users=users)) if each.code == "devices.inside_block")
    assert "a guess: In. Move" in str(warning)


def test_a_drawn_fullness_is_taken_as_known_and_called_so():
    drawn = YARD.replace(inventories=(), blocks=tuple(block.replace(full_percent=50) for block in BLOCKS))
    run = computed(drawn, "obstacles")
    assert "The drawing" in text_of(tier_tiles(run)) and "±" not in text_of([tier_tiles(run), block_table(run)])
    assert "2 tiers, as drawn" in {category.name for category in sheet_of(run, "maps").slots.categories}
