import pytest
import shapely
from pydantic import ValidationError
from shapely import affinity

from docking.model.stack import Stack


def test_the_angle_of_the_length_runs_anticlockwise_from_east():
    footprint = Stack(x_m=10, y_m=20, length_m=60, width_m=8, angle_deg=30, height_m=5).footprint()
    assert footprint.symmetric_difference(affinity.rotate(shapely.box(-20, 16, 40, 24), 30)).area < 1e-9


def test_a_rectangle_becomes_a_plain_cuboid():
    stack = Stack.from_polygon(affinity.rotate(shapely.box(0, 0, 8, 60), 30), 5)
    assert (stack.x_m, stack.y_m, stack.length_m, stack.width_m, stack.angle_deg) == pytest.approx((4, 30, 60, 8, 120))
    assert stack.outline is None


def test_an_outline_keeps_its_shape_through_a_move_and_storage():
    shape = affinity.rotate(shapely.box(0, 0, 60, 40) - shapely.box(20, 15, 60, 40) - shapely.box(5, 5, 10, 10), 25)
    stack = Stack.from_polygon(shape, 5)
    moved = Stack.model_validate_json(stack.replace(x_m=stack.x_m + 100).model_dump_json())
    assert moved.footprint().symmetric_difference(affinity.translate(shape, 100)).area < 1e-6


@pytest.mark.parametrize("change", [{"width_m": 0}, {"height_m": -1}, {"x_m": float("nan")}, {"colour": "red"}])
def test_a_copy_is_validated(change):
    with pytest.raises(ValidationError):
        Stack(x_m=0, y_m=0, length_m=1, width_m=1, height_m=1).replace(**change)
