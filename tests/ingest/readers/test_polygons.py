import pytest

from tests.ingest.cases import box, collection, feature, found, things, warned

SHED = feature("Polygon", [box(0, 0, 20, 10)], building="yes", height=7)


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"building": "roof"}, "open beneath or underground"),
        ({"building": "yes", "height": 20, "min_height": "19 m"}, "open beneath or underground"),
        ({"building": "parking", "location": "underground"}, "open beneath or underground"),
        ({"landuse": "industrial", "industrial": "port"}, "land, not a building"),
    ],
)
def test_what_blocks_nothing_on_the_ground_is_no_stack(tags, reason):
    text = collection(feature("Polygon", [box(-50, -50, 90, 90)], **tags), SHED)
    assert [stack.height_m for stack in things(text, "layout")] == [7]
    assert found(text, "layout").dropped == {reason: 1}


def test_a_canopy_alone_leaves_an_empty_yard():
    text = collection(feature("Polygon", [box(0, 0, 20, 10)], building="roof"))
    assert things(text, "layout") == ()
    assert [notice.code for notice in found(text, "layout").warnings] == ["layout.empty"]


def test_land_with_a_height_is_a_stack():
    text = collection(feature("Polygon", [box(30, 0, 90, 20)], landuse="container_storage", height=10), SHED)
    assert [stack.height_m for stack in things(text, "layout")] == [10, 7]


def test_of_several_levels_the_highest_counts():
    text = collection(feature("Polygon", [box(0, 0, 20, 10)], **{"building:levels": "3;4"}))
    assert [stack.height_m for stack in things(text, "layout")] == [12]


def test_what_is_no_obstacle_is_left_out_with_a_warning():
    tags = {"building": "roof"}, {"landuse": "port"}, {"building": "yes", "height": 9}
    inspection = found(collection(*(feature("Polygon", [box(0, 0, 9, 9)], **each) for each in tags)), "layout")
    assert warned(inspection, "left out: 1 (open beneath or underground), 1 (land, not a building)")
