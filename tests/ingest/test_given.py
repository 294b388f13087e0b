import datetime

import pytest

import docking
from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.model.log import Log
from docking.model.scenario import Scenario
from tests.ingest.yard.cases import BLOCKS, COLUMNS, day, inventory, stacks_of

TERMINAL = Scenario(blocks=BLOCKS)
PROJECT = TERMINAL.replace(
    inventories=(inventory(2), inventory(5, 2)), logs=(Log(name="old.csv", digest="a" * 64, inventory_date=day(2)),)
)
NEW, OLD = {("A2", 0, 0): 2.591}, {("A2", 1, 0): 2.591}


@pytest.fixture
def load(tmp_path):
    def written(name, text):
        if name:
            (tmp_path / name).write_text(text)
        return name and tmp_path / name

    def load(base, today=None, surveyed=None, logged=None, **options):
        files = written(today, COLUMNS + "A2,1,1,1,22G1\n"), written(surveyed, COLUMNS + "A2,3,1,1,22G1\n")
        logs = [] if logged is None else [written("drive.csv", f"x,y,rsrp,time\n0,20,-80,{logged}\n")]
        return load_inputs(
            base,
            measurements=logs,
            inventory=files[0],
            surveyed_inventory=files[1],
            **{f"inventory_{key}": value for key, value in options.items()},
        )

    return load


def stood(scenario):
    return stacks_of(scenario.inventory_on(scenario.logs[0].inventory_date))


def test_logs_of_the_same_run_are_tied_to_its_inventory_unless_the_project_has_their_days(load):
    for base, logged in ((TERMINAL, "2025-06-02"), (PROJECT, "")):
        scenario = load(base, "yard.csv", logged=logged).scenario
        assert stood(scenario) == stacks_of(scenario.inventory()) == NEW
    assert load(PROJECT, "yard.csv", logged="2025-06-02").scenario.logs[0].inventory_date == day(2)


def test_a_projects_logs_keep_their_inventory_even_from_an_undated_one_of_the_same_day(load):
    today = TERMINAL.today()
    fresh = PROJECT.replace(
        inventories=(inventory(2).replace(date=today),), logs=(PROJECT.logs[0].replace(inventory_date=today),)
    )
    for base, date in ((PROJECT, None), (PROJECT, "2025-06-01"), (fresh, None)):
        scenario = load(base, "yard.csv", date=date).scenario
        assert (scenario.logs, stood(scenario), stacks_of(scenario.inventory())) == (base.logs, stood(base), NEW)


def test_a_projects_logs_that_have_none_get_it_with_a_word(load):
    loaded = load(TERMINAL.replace(logs=(Log(name="old.csv", digest="a" * 64),)), "yard.csv")
    assert stood(loaded.scenario) == NEW
    assert "--surveyed-inventory" in str(loaded.warnings[-1])


@pytest.mark.parametrize(
    ("surveyed", "logged", "expected"),
    [("then.csv", "", 8), ("then.csv", "2025-06-03", 3), ("2025-06-04.csv", "2025-06-03", 4), ("x20250609.csv", "", 8)],
)
def test_the_surveyed_inventory_is_the_earlier(load, surveyed, logged, expected):
    scenario = load(TERMINAL, "2025-06-09.csv", surveyed, logged).scenario
    assert [each.date for each in scenario.inventories] == [day(expected), day(9)]
    assert (stood(scenario), stacks_of(scenario.inventory())) == (OLD, NEW)


def test_two_with_no_dates_are_a_day_apart(load):
    first, second = load(TERMINAL, "now.csv", "then.csv", "").scenario.inventories
    assert (second.date - first.date, second.name) == (datetime.timedelta(days=1), "now.csv")


def test_a_surveyed_inventory_alone_leaves_the_plan_on_the_projects(load):
    scenario = load(PROJECT, surveyed="then.csv").scenario
    assert (stood(scenario), scenario.inventory()) == (OLD, PROJECT.inventories[1])


def test_new_logs_alone_are_tied_by_their_day(load):
    assert load(PROJECT, logged="2025-06-04").scenario.logs[0].inventory_date == day(2)


def test_a_date_alone_chooses_among_the_projects(load):
    assert load(PROJECT, date="2025-06-02").scenario.inventory().date == day(2)


@pytest.mark.parametrize(
    ("base", "options", "cause"),
    [(Scenario(), {}, "--blocks"), (TERMINAL, {"date": "2/6/25"}, "year-month-day"), (TERMINAL, {"order": 3}, "order")],
)
def test_refusals(load, base, options, cause):
    with pytest.raises(InputError, match=cause):
        load(base, "yard.csv", **options)


def test_inspect_knows_both_kinds(tmp_path):
    blocks, yard = tmp_path / "blocks.csv", tmp_path / "yard.csv"
    blocks.write_text("block,latitude,longitude,angle_deg,bays,rows\nK,51.95,4.03,0,5,5\n")
    yard.write_text("position\nK-05-03-1\nQ-01-01-1\nV-SHIP-010101\n")
    assert (docking.inspect(blocks)["kind"], docking.inspect(blocks)["slots"]) == ("blocks", 25)
    assert (docking.inspect(yard)["kind"], docking.inspect(yard)["rows_used"]) == ("inventory", 2)
    with pytest.raises(InputError, match="inventory_order"):
        docking.inspect(yard, blocks=blocks)
    checked = docking.inspect(yard, blocks=blocks, inventory_order="bay,row,tier")
    assert (checked["rows_used"], checked["lines"]["unknown block"]) == (1, [3])
    assert checked["bounds"] == pytest.approx([4.03, 51.95] * 2)
