import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from docking.editing.fields import COLUMNS
from docking.errors import InputError
from docking.model.block import Block
from docking.model.scenario import Scenario
from docking.model.work_area import WorkArea
from tests.editing.cases import PORT, with_cell


@pytest.mark.parametrize(("typed", "power_dbm"), [("30", 30), (" 27,5 ", 27.5), ("−3.25", -3.25), ("", None)])
def test_numbers_are_read_as_people_type_them(typed, power_dbm):
    scenario = with_cell(PORT, "sites", 0, "power_dbm", "1")
    assert with_cell(scenario, "sites", 0, "power_dbm", typed).sites[0].power_dbm == power_dbm


def test_tiers_set_the_height_in_the_stack_s_own_containers():
    assert with_cell(PORT, "stacks", 0, "tiers", "2").stacks[0].height_m == 5.18
    high_cubes = with_cell(PORT, "stacks", 0, "height_m", "8.7")
    assert with_cell(high_cubes, "stacks", 0, "tiers", "5").stacks[0].height_m == 14.5


def test_name_and_team_go_to_a_whole_track():
    assert [user.ue for user in with_cell(PORT, "users", 1, "ue", "Crane").users] == ["Crane", "Crane", "b"]
    assert [user.team for user in with_cell(PORT, "users", 1, "team", False).users] == [False, False, True]


def test_a_region_s_size_grows_from_its_south_west_corner():
    assert with_cell(PORT, "zones", 0, "east_west_m", "30").zones[0].region.shape().bounds == (400, 0, 430, 50)
    assert with_cell(PORT, "area", 0, "south_m", "-100").area.shape().bounds == (0, -100, 500, 300)


@pytest.mark.parametrize(
    ("kind", "index", "field", "typed", "message"),
    [
        ("stacks", 0, "tiers", "many", "Tiers cannot be 'many'. Type a whole number"),
        ("stacks", 0, "tiers", "2.5", "whole number"),
        ("stacks", 0, "tiers", "0", "1 to 100"),
        ("stacks", 0, "width_m", "-4", "Width.*greater than 0"),
        ("stacks", 0, "x_m", "", "cannot be empty"),
        ("stacks", 0, "x_m", "nan", "Type a number"),
        ("stacks", 1, "tiers", "4", "'101' at 10 m would be inside stack 2"),
        ("sites", 1, "height_m", "7", "'101' at 7 m would be inside stack 2"),
        ("sites", 0, "cell", "101.0", "already a cell named"),
        ("sites", 1, "cell", " f1", "already a cell named"),
        ("sites", 0, "frequency_mhz", "3,600", "Type 3600 or 3.600"),
        ("sites", 0, "frequency_mhz", "3.6", "greater than or equal to 30"),
        ("users", 1, "snapshot", "1", "two places at once"),
        ("zones", 0, "kind", "maybe", "'no-go' or 'allowed'"),
        ("area", 0, "east_west_m", "0", "greater than 0"),
    ],
)
def test_nonsense_is_refused_by_its_cause(kind, index, field, typed, message):
    with pytest.raises(InputError, match=message):
        with_cell(PORT, kind, index, field, typed)


FULL_PORT = PORT.replace(
    blocks=(Block(name="B1", x_m=200, y_m=200, bays=4, rows=4),), work_areas=(WorkArea(name="Quay", block="B1"),)
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([(kind, column.field) for kind, columns in COLUMNS.items() for column in columns]),
    st.one_of(
        st.text(max_size=8),
        st.floats().map(str),
        st.integers(-9, 99).map(str),
        st.integers().map(str),
        st.booleans(),
        st.none(),
    ),
)
def test_any_value_is_refused_or_gives_a_scenario_that_saves(place, typed):
    try:
        after = with_cell(FULL_PORT, place[0], 0, place[1], typed)
    except InputError:
        reject()  # Hypothesis fails the test if it finds too few values that are taken
    assert Scenario.model_validate_json(after.model_dump_json()) == after
