import pytest

from docking.editing.edits import edited
from docking.editing.starting import is_testing_survey, new_scenario, with_survey_test
from docking.examples import example
from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.model.users import UserPosition
from docking.pipeline.basis import basis_of
from docking.pipeline.run import Pipeline
from docking.survey.extent import layout_grid

SITES = (Cell(cell="F1", x_m=0, y_m=-30),)
LOG = Log(name="walk.csv", digest="0" * 64)


def stacks(width_m, lane_m, count=2):
    return tuple(
        Stack(x_m=50, y_m=index * (width_m + lane_m), length_m=60, width_m=width_m, height_m=8)
        for index in range(count)
    )


def blocks(lane_m):
    return tuple(Block(name=f"B{i}", x_m=50, y_m=i * (16.8 + lane_m), bays=10, rows=6) for i in range(2))


def pixel_m(scenario):
    return layout_grid(scenario).pixel_m


@pytest.mark.parametrize("yard", [{"stacks": stacks(20, 20)}, {"blocks": blocks(20)}], ids=["stacks", "blocks"])
def test_a_drawn_yard_is_planned_as_known_with_one_parked_relay(yard):
    scenario = new_scenario().replace(sites=SITES, **yard).with_settings(tracing_effort=0.05, snapshots=2)
    pipeline = Pipeline(scenario).run("plan")
    assert (pipeline.survey, pipeline.settings.plan.movement) == (None, "parked")
    assert pipeline.plan is not None
    assert not basis_of(scenario.replace(logs=(LOG,))).simulated


@pytest.mark.parametrize(
    ("side_m", "width_m", "lane_m", "expected_m"),
    [(1000, 45, 60, 10), (1000, 45, 12, 5), (1000, 12, 60, 5), (150, 20, 20, 2.5), (150, 2.5, 20, 1), (4000, 5, 5, 25)],
)
def test_two_pixels_span_the_narrowest_lane_or_stack_unless_they_get_too_many(side_m, width_m, lane_m, expected_m):
    area = Region.box(0, 0, side_m, side_m)
    assert pixel_m(new_scenario().replace(area=area, stacks=stacks(width_m, lane_m))) == expected_m


def test_the_pixel_follows_a_growing_drawing_until_it_is_set_and_again_once_it_is_emptied():
    small = new_scenario().replace(sites=SITES, stacks=stacks(6, 6))
    far = {"op": "add_site", "x_m": 1500, "y_m": 1500}
    assert (pixel_m(small), pixel_m(edited(small, far))) == (2.5, 10)
    for typed in ("2.5", "4"):
        stored = Scenario.model_validate_json(small.with_settings(pixel_m=typed).model_dump_json())
        assert pixel_m(edited(stored, far)) == float(typed)
        assert pixel_m(edited(stored, far).with_settings(pixel_m="")) == 10


def test_a_terminal_has_pixels_of_at_most_five_metres():
    wide = new_scenario().replace(blocks=blocks(20), area=Region.box(0, 0, 3000, 2000))
    assert (pixel_m(wide), pixel_m(new_scenario().replace(blocks=blocks(6)))) == (5, 2.5)


def test_the_first_device_with_a_type_brings_the_demand_objective_and_a_later_choice_stands():
    plain, truck = UserPosition(ue="U1", x_m=0, y_m=0), UserPosition(ue="U2", x_m=9, y_m=0, device="truck or AGV")
    assert new_scenario().replace(users=(plain,)).settings.plan.objective == "total"
    typed = new_scenario().replace(users=(truck,))
    assert typed.settings.plan.objective == "demand"
    assert typed.with_settings(objective="total").replace(users=(truck, plain)).settings.plan.objective == "total"


def test_any_other_scenario_keeps_the_papers_settings():
    truck = UserPosition(ue="U", x_m=9, y_m=0, device="truck or AGV")
    settings = Scenario().replace(stacks=stacks(6, 6), users=(truck,)).effective_settings()
    assert (settings.general.pixel_m, settings.maps.method) == (None, "auto")
    assert (settings.plan.movement, settings.plan.objective) == ("free", "total")


@pytest.mark.parametrize("method", ["auto", "paper", "layout"])
@pytest.mark.parametrize("on", [True, False])
@pytest.mark.parametrize("yard", [{"stacks": stacks(20, 20)}, {"blocks": blocks(20)}], ids=["stacks", "blocks"])
def test_the_switch_decides_whether_a_survey_is_simulated(yard, on, method):
    switched = with_survey_test(new_scenario().replace(sites=SITES, **yard).with_settings(method=method), on)
    assert is_testing_survey(switched) == ("survey" in Pipeline(switched).keys) == on


def test_the_switch_leaves_a_stored_project_its_pixel():
    port = example("four-fiabs").scenario
    assert is_testing_survey(port)
    assert pixel_m(with_survey_test(port, False)) == 25
