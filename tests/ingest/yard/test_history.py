import pytest

from docking.errors import InputError
from docking.ingest.yard.history import add_inventory, choose_inventory, remove_inventory, tie_log
from docking.model.log import Log
from docking.model.scenario import Scenario
from tests.ingest.yard.cases import BLOCKS, COLUMNS, codes, day, inventory, stacks_of, upload

DIGEST = "a" * 64
SURVEYED = Scenario(
    blocks=BLOCKS,
    inventories=(inventory(2, name="first.csv"), inventory(5, 2, "second.csv")),
    logs=(Log(name="drive.csv", digest=DIGEST, inventory_date=day(2)),),
)
UNSURVEYED = SURVEYED.replace(logs=())


def days(scenario):
    return [(each.date.day, int(each.in_blocks(BLOCKS)[0][0][0, 0])) for each in scenario.inventories]


def test_one_a_day_and_a_word_when_it_replaces_another():
    scenario, notes = add_inventory(SURVEYED, inventory(5, 3, "new.csv"))
    assert days(scenario) == [(2, 1), (5, 3)]
    assert list(map(str, notes)) == ["new.csv replaces the inventory of 2025-06-05, from second.csv."]


def test_a_surveys_inventory_is_corrected_in_its_place():
    scenario, (note,) = add_inventory(SURVEYED, inventory(2, 3, "new.csv"))
    assert days(scenario) == [(2, 3), (5, 2)]
    assert (note.code, note.fields["logs"]) == ("inventory.replaces_surveyed", "drive.csv")
    assert scenario.logs == SURVEYED.logs
    assert add_inventory(SURVEYED, SURVEYED.inventories[0]) == (SURVEYED, ())


def test_the_latest_is_planned_on_until_another_is_chosen():
    chosen = choose_inventory(SURVEYED, day(2))
    assert add_inventory(chosen, inventory(3))[0].inventory().date == day(2)
    assert add_inventory(chosen, inventory(9))[0].inventory().date == day(9)
    with pytest.raises(InputError, match=r"no inventory of 2025-06-03.*2025-06-05, 2025-06-02"):
        choose_inventory(SURVEYED, day(3))


def test_logs_have_no_inventory_while_theirs_is_removed():
    scenario, (note,) = remove_inventory(choose_inventory(SURVEYED, day(2)), day(2))
    assert (days(scenario), scenario.inventory().date) == ([(5, 2)], day(5))
    assert note.fields["logs"] == "drive.csv" and scenario.inventory_on(scenario.logs[0].inventory_date) is None
    assert tie_log(scenario, DIGEST, day(5)).logs[0].inventory_date == day(5)


@pytest.mark.parametrize(("time", "tied"), [("2025-06-02", 2), ("2025-06-04", 2), ("2025-06-01", 2), ("", 5)])
def test_a_new_log_is_tied_to_the_inventory_of_its_day_else_the_one_before_else_the_first(time, tied):
    result = upload(UNSURVEYED, "measurements", {"drive.csv": f"x,y,rsrp,time\n1,20,-80,{time}\n"})
    assert result.scenario.logs[0].inventory_date == result.outcomes[0].notices[-1].fields["inventory"] == day(tied)


def test_a_tie_that_was_chosen_outlasts_later_inventories():
    scenario = upload(UNSURVEYED, "measurements", {"drive.csv": "x,y,rsrp,time\n1,20,-80,2025-06-09\n"}).scenario
    chosen = tie_log(scenario, scenario.logs[0].digest, day(2))
    assert [add_inventory(each, inventory(7))[0].logs[0].inventory_date for each in (scenario, chosen)] == [
        day(7),
        day(2),
    ]


def test_a_log_that_is_read_again_keeps_its_tie():
    files = {"drive.csv": "x,y,rsrp,time\n1,20,-80,2025-06-02\n"}
    scenario = upload(UNSURVEYED, "measurements", files).scenario
    scenario = tie_log(scenario, scenario.logs[0].digest, day(5))
    assert upload(scenario, "measurements", files, cells=()).scenario.logs[0].inventory_date == day(5)


def test_the_first_inventory_is_the_surveys_and_with_no_date_it_is_todays():
    before = SURVEYED.today()
    scenario = Scenario(blocks=BLOCKS, logs=(Log(name="drive.csv", digest=DIGEST),))
    result = upload(scenario, "inventory", {"yard.csv": COLUMNS + "A2,1,1,1,22G1\n"})
    assert before <= result.scenario.inventory().date == result.scenario.logs[0].inventory_date <= SURVEYED.today()
    assert {"inventory.undated", "log.tied_to_first_inventory"} <= set(codes(result))


def test_files_of_one_day_are_one_yard_unless_they_fill_the_same_slots():
    files = {"west.csv": COLUMNS + "A2,1,1,1,22G1\n", "east.csv": COLUMNS + "1A,1,1,1,22G1\n"}
    joined = upload(UNSURVEYED, "inventory", files, date=day(9)).scenario.inventory()
    assert (set(stacks_of(joined)), joined.containers) == ({("A2", 0, 0), ("1A", 0, 0)}, 2)
    files["east.csv"] = COLUMNS + "A2,1,1,1,45G1\n"
    assert "fill the same slots of A2" in str(upload(UNSURVEYED, "inventory", files, date=day(9)).outcomes[1].problem)


def test_a_bad_inventory_or_one_with_no_blocks_changes_nothing():
    assert upload(SURVEYED, "inventory", {"yard.csv": COLUMNS + "Q,1,1,1,22G1\n"}).scenario == SURVEYED
    assert "--blocks" in str(
        upload(Scenario(), "inventory", {"yard.csv": COLUMNS + "Q,1,1,1,22G1\n"}).outcomes[0].problem
    )


def test_other_blocks_say_what_they_do_to_the_inventories_and_leave_them_whole():
    text = "block,x,y,angle_deg,bays,rows\nA2,0,0,0,12,5\nC13,0,40,0,32,6\nNew,0,80,0,12,6\n"
    result = upload(UNSURVEYED, "blocks", {"blocks.csv": text})
    lost, unknown, resized = map(str, result.notices)
    assert lost.startswith("84 of the 336 stacks of 2025-06-05")
    assert "nothing of New" in unknown
    assert "of A2 have changed" in resized
    assert result.scenario.inventories == UNSURVEYED.inventories
    moved = "block,x,y,angle_deg,bays,rows\nA2,5,0,1,12,6\nC13,0,40,0,32,6\n1A,0,80,0,12,6\n"
    assert upload(UNSURVEYED, "blocks", {"blocks.csv": moved}).notices == ()
