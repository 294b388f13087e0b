import pytest
import shapely
from shapely import affinity

from docking.editing.edits import edited
from docking.errors import InputError
from docking.model.log import Log
from docking.model.projection import Projection
from docking.model.scenario import Scenario
from tests.editing.cases import PORT, transformed, with_cell

MEASURED = PORT.replace(logs=(Log(name="walk.csv", digest="0" * 64),), origin=Projection(latitude=10, longitude=20))
L_SHAPE = [(0, 0), (40, 0), (40, 10), (10, 10), (10, 30), (0, 30)]


def test_a_drawn_rectangle_is_a_cuboid_of_whole_tiers():
    ring = [(10, 10), (30, 10), (30, 70), (10, 70)]
    (stack,) = edited(Scenario(), {"op": "add_stack", "ring": ring, "tiers": 4}).stacks
    assert stack.geometry == (20, 40, 60, 20, 90, 10.36, None, "steel")


def test_a_drawn_outline_keeps_its_shape_through_a_turn_and_a_move():
    scenario = edited(Scenario(), {"op": "add_stack", "ring": L_SHAPE})
    (stack,) = transformed(scenario, {"stacks": [0]}, a=0, b=1, c=-1, d=0, e=5, f=7).stacks
    expected = affinity.translate(affinity.rotate(shapely.Polygon(L_SHAPE), 90, origin=(0, 0)), 5, 7)
    assert stack.footprint().symmetric_difference(expected).area < 1e-3


def test_a_quarter_turn_takes_every_kind_along():
    everything = {"stacks": [0, 1], "sites": [0, 1], "users": [2], "zones": [0], "area": [0]}
    after = transformed(PORT, everything, a=0, b=1, c=-1, d=0)
    assert after.stacks[0].geometry[:5] == (-100, 100, 60, 20, 90)
    assert (after.sites[0].x_m, after.sites[0].y_m, after.sites[0].azimuth_deg) == (-20, 20, 0)  # east became north
    assert after.sites[1].azimuth_deg is None
    assert [(user.x_m, user.y_m) for user in after.users] == [(10, 200), (30, 200), (-200, 50)]
    assert after.zones[0].region.shape().bounds == (-50, 400, 0, 500)
    assert after.area.shape().bounds == (-400, 0, 0, 500)


def test_stretching_holds_the_far_side():
    stack = transformed(PORT, {"stacks": [0]}, a=2, e=-70).stacks[0]
    assert stack.footprint().bounds == (70, 90, 190, 110)


def test_copies_get_free_names_and_a_track_stays_one_ue():
    request = {"op": "duplicate", "selection": {"sites": [0], "users": [0, 1], "stacks": [0]}, "by": {"f": 50}}
    after = edited(PORT, request)
    assert [site.cell for site in after.sites] == ["F1", "101", "M1"]
    assert [(user.ue, user.snapshot, user.y_m) for user in after.users[3:]] == [("U1", 1, 250), ("U1", 2, 250)]
    assert after.stacks == (*PORT.stacks, PORT.stacks[0].replace(y_m=150))


def test_delete_takes_only_what_is_named():
    after = edited(PORT, {"op": "delete", "selection": {"stacks": [0], "area": [0]}})
    assert after == PORT.replace(stacks=PORT.stacks[1:], area=None)


def test_a_road_is_an_allowed_strip():
    road = edited(PORT, {"op": "add_road", "points": [(0, 0), (100, 0), (100, 50)], "width_m": 10}).zones[-1]
    assert (road.kind, road.region.shape().area) == ("allowed", pytest.approx(10 * 160))


def test_a_second_yard_goes_on_counting_blocks():
    request = {"op": "add_yard", "x_m": 0, "y_m": 0, "blocks": {"along": 1, "across": 2}}
    assert [stack.name for stack in edited(edited(Scenario(), request), request).stacks][2:] == ["Block 3", "Block 4"]


def test_a_new_team_member_does_not_push_unmarked_ues_out_of_the_team():
    after = edited(PORT, {"op": "add_user", "x_m": 1, "y_m": 1, "team": True})
    assert [user.team for user in after.users] == [True] * 4


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"op": "add_site", "x_m": 100, "y_m": 105}, r"'M1' at 10 m would be inside stack 1 \(A\), which is 12.95 m"),
        ({"op": "transform", "selection": {"stacks": [0]}, "by": {"e": -80, "f": -80}}, "'F1'.*inside stack 1"),
        ({"op": "add_yard", "x_m": 10, "y_m": 10, "blocks": {"tiers": 4}}, "'F1'.*inside stack 3"),
        ({"op": "add_zone", "kind": "no-go", "ring": [(0, 0), (9, 9), (9, 0), (0, 9)]}, "crosses itself"),
        ({"op": "set_area", "ring": [(0, 0), (5, 5), (9, 9)]}, "no area"),
        ({"op": "add_road", "points": [(1, 1), (1, 1)], "width_m": 5}, "no length"),
        ({"op": "delete", "selection": {"stacks": [2]}}, "no longer there"),
        ({"op": "duplicate", "selection": {"area": [0]}, "by": {}}, "one study area"),
        ({"op": "transform", "selection": {"stacks": [0]}, "by": {"a": -1}}, "mirrored"),
        ({"op": "add_site", "x_m": 1e9, "y_m": 0}, "position will not do"),
        ({"op": "set_origin", "latitude": "95", "longitude": "4"}, "Latitude cannot be 95"),
        ({"op": "set_origin", "latitude": "50", "longitude": ""}, "Longitude cannot be"),
        ({"op": "what_if", "step": "start"}, "no measurements"),
    ],
)
def test_bad_edits_are_refused_by_their_cause(request_, message):
    with pytest.raises(InputError, match=message):
        edited(PORT, request_)


def test_a_fiab_may_stand_in_the_notch_of_an_outline():
    scenario = edited(Scenario(), {"op": "add_stack", "ring": L_SHAPE, "tiers": 5})
    assert len(edited(scenario, {"op": "add_site", "x_m": 14, "y_m": 14}).sites) == 1
    with pytest.raises(InputError, match="inside stack 1"):
        edited(scenario, {"op": "add_site", "x_m": 5, "y_m": 14})


def test_a_fault_that_was_there_blocks_no_other_edit():
    faulty = PORT.replace(sites=(PORT.sites[0].replace(x_m=100, y_m=100),))
    assert with_cell(faulty, "sites", 0, "power_dbm", "30").sites[0].power_dbm == 30


def test_the_origin_is_set_and_cleared_but_not_moved_under_logs():
    request = {"op": "set_origin", "latitude": "51,950", "longitude": "−4.03"}
    pinned = edited(PORT, request)
    assert pinned == PORT.replace(origin=Projection(latitude=51.95, longitude=-4.03))
    assert edited(pinned, {"op": "set_origin", "latitude": "", "longitude": " "}) == PORT
    with pytest.raises(InputError, match="logs were read against this origin"):
        edited(MEASURED, request)


def test_a_what_if_remembers_the_survey_day_and_reuses_none_of_its_cell_names():
    measured = with_cell(MEASURED, "sites", 0, "cell", "M1")
    what_if = edited(measured, {"op": "what_if", "step": "start"})
    what_if = edited(what_if, {"op": "delete", "selection": {"sites": [0], "stacks": [0]}})
    what_if = edited(what_if, {"op": "add_site", "x_m": 0, "y_m": 0})
    assert [site.cell for site in what_if.sites] == ["101", "M2"]
    discarded = edited(what_if, {"op": "what_if", "step": "discard"})
    assert (discarded.transmitters(), discarded.stacks, discarded.as_surveyed) == (
        measured.transmitters(),
        PORT.stacks,
        None,
    )
    assert edited(what_if, {"op": "what_if", "step": "keep"}) == what_if.replace(as_surveyed=None)
