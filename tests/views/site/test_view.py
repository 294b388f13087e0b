import numpy as np
import pytest
import shapely
from pyproj import Transformer

from docking.errors import InputError
from docking.model.projection import Projection
from docking.views.site.view import View, earth_for, place_of

ROTTERDAM = Projection(latitude=51.95, longitude=4.03)
VIEW = View(bounds_m=(-500, -300, 1100, 700), width_px=800, height_px=500, tiles="street")
HALF_WORLD_M = 20_037_508.342789


@pytest.mark.parametrize("origin", [ROTTERDAM, Projection(latitude=-16.8, longitude=179.999)])
def test_tiles_cover_the_view_and_lie_where_web_mercator_puts_them(origin):
    tiles = earth_for(origin, VIEW)["tiles"]
    to_local = Transformer.from_crs("EPSG:3857", origin.proj_string, always_xy=True)
    covered = []
    for tile in tiles:
        zoom, column, row = map(int, tile["url"].removesuffix(".png").split("/")[-3:])
        side_m = 2 * HALF_WORLD_M / 2**zoom
        north_west, north_east, south_west = np.array(tile["corners_m"])
        expected = to_local.transform(column * side_m - HALF_WORLD_M, HALF_WORLD_M - row * side_m)
        assert north_west == pytest.approx(expected, abs=0.01)
        covered.append(shapely.Polygon([north_west, north_east, north_east + south_west - north_west, south_west]))
    assert shapely.union_all(covered).buffer(0.2).contains(shapely.box(*VIEW.bounds_m))
    assert len(tiles) <= 30


def test_no_tile_is_named_unless_asked_for_and_on_earth():
    assert earth_for(ROTTERDAM, VIEW.replace(tiles="none"))["tiles"] == []
    nowhere = earth_for(None, VIEW)
    assert nowhere["tiles"] == [] and "no origin" in nowhere["note"]


@pytest.mark.parametrize("typed", ["250.5, -40", "250,5; −40", "250.5 -40", "250.5,-40", "250,5, -40"])
def test_a_place_in_metres(typed):
    assert place_of(typed, False, None) == (250.5, -40)


def test_a_place_in_degrees():
    assert place_of("51.96°, 4.03°", True, ROTTERDAM) == pytest.approx((0, 1112.7), abs=0.1)  # 111.27 km a degree


@pytest.mark.parametrize(
    ("typed", "origin", "message"),
    [
        ("quay", ROTTERDAM, "two numbers"),
        ("4.03, 51.95", ROTTERDAM, "Latitude comes first"),
        ("1, 2", None, "no origin"),
    ],
)
def test_a_place_that_cannot_be_found_says_why(typed, origin, message):
    with pytest.raises(InputError, match=message):
        place_of(typed, True, origin)
