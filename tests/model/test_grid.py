import pytest
import shapely

from docking.errors import InputError
from docking.model.grid import Grid
from docking.model.region import Region

GRID = Grid.over(Region.box(100, 200, 170, 250), 25)


def test_it_starts_at_the_lower_left_corner_and_covers_the_area():
    assert GRID.shape == (2, 3)
    assert GRID.bounds_m == (100, 200, 175, 250)
    assert GRID.centres()[[0, 1, 3]].tolist() == [[112.5, 212.5], [137.5, 212.5], [112.5, 237.5]]
    assert GRID.inside().all()


def test_rounding_adds_no_row():
    assert Grid.over(Region.box(0, 0, 100.0001, 100), 25).shape == (4, 4)


def test_a_point_finds_its_pixel_or_the_nearest():
    points = [(101, 201), (160, 240), (175, 250), (-500, 240)]
    assert GRID.index_of(points).tolist() == [0, 5, 5, 3]
    assert GRID.covers(points).tolist() == [True, True, True, False]


def test_an_outline_with_a_hole_masks_pixels():
    grid = Grid.over(Region.from_shape(shapely.box(0, 0, 30, 20) - shapely.box(12, 2, 18, 8)), 10)
    assert grid.inside().tolist() == [[True, False, True], [True, True, True]]


@pytest.mark.parametrize(
    ("area", "pixel_m", "message"),
    [
        (Region.box(0, 0, 10_000, 10_000), 1, "Use larger pixels"),
        (Region.box(0, 0, 3_000_000, 1_000), 25, "3,000 km across.* far from the rest"),
        (Region(polygons=((((0, 0), (5, 5), (10, 10)),),)), 1, "has no size"),
        (Region(polygons=((((0, 0), (10, 0), (0, 10)),),)), 100, "No pixel centre"),
    ],
)
def test_an_unusable_area_is_refused(area, pixel_m, message):
    with pytest.raises(InputError, match=message):
        Grid.over(area, pixel_m)
