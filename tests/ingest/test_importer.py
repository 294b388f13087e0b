import datetime

import numpy as np
import pytest

from docking.editing.starting import new_scenario
from tests.ingest.cases import ORIGIN, msi, workbook
from tests.ingest.sorting.cases import BLOCKS, BLOCKS_ON_EARTH, LOG, SITES, SITES_ON_EARTH, containers, imported
from tests.ingest.yard.cases import codes, day

TERMINAL = {"yard 2025-06-05.csv": containers(A=2), "blocks.csv": BLOCKS, "sites.csv": SITES}


def planned_tiers(scenario):
    return [np.unique(tiers).tolist() for tiers in scenario.inventory().in_blocks(scenario.blocks)[0]]


def test_files_are_read_after_those_that_they_need_whatever_their_order():
    result, outcomes = imported({"drive.csv": LOG, **TERMINAL})
    scenario = result.scenario
    assert [(site.cell, site.x_m, site.y_m) for site in scenario.sites] == [("West", -20, 30), ("East", 110, 95)]
    assert planned_tiers(scenario) == [[2], [0]]
    assert [(log.name, log.inventory_date) for log in scenario.logs] == [("drive.csv", day(5))]
    assert not any(outcome.problem for outcome in outcomes.values())


def test_one_workbook_may_hold_a_whole_terminal():
    sheets = {"Masts": SITES, "Blocks": BLOCKS, "Yard": containers(B=3)}
    book = workbook(**{name: [line.split(",") for line in text.split()] for name, text in sheets.items()})
    result, _ = imported({"quay.xlsx": book})
    assert (len(result.scenario.sites), planned_tiers(result.scenario)) == (2, [[0], [3]])
    assert not [each for own in result.outcomes for each in own.found.warnings if each.code == "file.part_left_out"]


def test_a_faulty_file_is_named_and_stops_no_other_of_its_kind():
    result, outcomes = imported({**TERMINAL, "more.csv": "cell,x,y,height\nNorth,5,80,tall\n"})
    assert "tall" in str(outcomes["more.csv"].problem)
    assert [site.cell for site in result.scenario.sites] == ["West", "East"]


def test_an_inventory_without_blocks_says_what_to_add():
    result, outcomes = imported({"yard.csv": containers(A=1)})
    assert outcomes["yard.csv"].problem.code == "inventory.needs_blocks" and result.scenario == new_scenario()


@pytest.mark.parametrize(("number", "planned", "tiers"), [(4, 5, [[2], [0]]), (6, 6, [[0], [4]])])
def test_the_latest_inventory_is_planned_on_and_the_others_are_kept(number, planned, tiers):
    result, _ = imported({f"2025-06-0{number}.csv": containers(B=4)}, imported(TERMINAL)[0].scenario)
    assert (result.scenario.inventory().date, planned_tiers(result.scenario)) == (day(planned), tiers)
    assert len(result.scenario.inventories) == 2
    assert ("inventory.not_latest" in codes(result)) == (number == 4)


def test_an_earlier_inventory_beside_a_log_is_only_the_surveys():
    files = {"yard 2025-06-01.csv": containers(B=4), "drive 2025-06-01.csv": LOG}
    scenario = imported(files, imported(TERMINAL)[0].scenario)[0].scenario
    assert (scenario.inventory().date, scenario.logs[0].inventory_date) == (day(5), day(1))


def test_undated_inventories_are_parts_of_one_yard_unless_they_fill_the_same_slots():
    parts = imported({"blocks.csv": BLOCKS, "a.csv": containers(A=1), "b.csv": containers(B=2)})[0].scenario
    assert (len(parts.inventories), planned_tiers(parts)) == (1, [[1], [2]])

    files = {"blocks.csv": BLOCKS, "day 10.csv": containers(A=3), "day 9.csv": containers(A=1), "drive.csv": LOG}
    result, outcomes = imported(files)
    earlier, later = result.scenario.inventories
    assert (later.date - earlier.date, planned_tiers(result.scenario)) == (datetime.timedelta(days=1), [[3], [0]])
    assert result.scenario.logs[0].inventory_date == earlier.date
    assert outcomes["day 9.csv"].notices[0].code == "inventory.dated_by_name"


def test_files_in_degrees_share_one_origin():
    scenario = imported({"blocks.csv": BLOCKS_ON_EARTH, "sites.csv": SITES_ON_EARTH})[0].scenario
    west, block = scenario.sites[0], scenario.blocks[0]
    assert (west.x_m - block.x_m, west.y_m - block.y_m) == pytest.approx((-20, 30), abs=0.02)


def test_metres_beside_degrees_wait_for_their_origin():
    files = {"blocks.csv": BLOCKS, "sites.csv": SITES_ON_EARTH}
    result, outcomes = imported(files)
    assert not result.scenario.blocks
    assert outcomes["blocks.csv"].problem.code == "file.needs_origin"
    scenario = imported(files, new_scenario().replace(origin=ORIGIN))[0].scenario
    assert len(scenario.blocks) == 2
    assert (scenario.sites[0].x_m, scenario.sites[0].y_m) == pytest.approx((-20, 30), abs=0.02)


def test_sites_find_the_pattern_that_came_with_them():
    sites = "cell,x,y,azimuth_deg,pattern\nWest,0,0,90,panel.msi\n"
    result, outcomes = imported({"panel.msi": msi("GAIN 16 dBi"), "sites.csv": sites})
    assert result.scenario.transmitters()[0].gain_dbi == 16 and not outcomes["panel.msi"].notices
    assert codes(imported({"panel.msi": msi()})[0]) == ["pattern.no_sites"]
