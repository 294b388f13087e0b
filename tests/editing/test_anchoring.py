import numpy as np
import pytest
from pyproj import Geod

from docking.editing.anchoring import anchors, origin_putting, pasted_place
from docking.errors import InputError
from docking.model.cell import Cell
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.scenario import Scenario


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("51.9563, 4.0358", (51.9563, 4.0358)),
        ("51.9563,4.0358", (51.9563, 4.0358)),
        ("51,9563; 4,0358", (51.9563, 4.0358)),
        ("51,9563 4,0358", (51.9563, 4.0358)),
        ("(−33.9, 151.2)", (-33.9, 151.2)),
        ("33.9° S, 70.5° W", (-33.9, -70.5)),
        ("51°30'36.0\"N 0°06'00.0\"W", (51.51, -0.1)),
    ],
)
def test_a_place_is_read_as_maps_write_it(text, place):
    read = pasted_place(text)
    assert (read.latitude, read.longitude) == pytest.approx(place)


@pytest.mark.parametrize("text", ["", "Rotterdam", "51.9", "51,9", "121.5, 31.2", "4.0 E, 51.9 N", "51°75' N, 4° E"])
def test_what_is_no_place_is_refused(text):
    with pytest.raises(InputError, match=r"[Ll]atitude"):
        pasted_place(text)


def test_the_chosen_point_lands_on_the_place():
    origin = origin_putting((3000, 4000), Projection(latitude=60, longitude=5))
    azimuth_deg, _, distance_m = Geod(ellps="WGS84").inv(origin.longitude, origin.latitude, 5, 60)
    assert (azimuth_deg, distance_m) == pytest.approx((36.8699, 5000), abs=1e-3)


def test_every_point_of_a_yard_can_be_the_anchor():
    place = Projection(latitude=51.9563, longitude=4.0358)
    for x_m, y_m in np.random.default_rng(0).uniform(0, 600, (100, 2)):
        origin = origin_putting((x_m, y_m), place)
        distance_m = Geod(ellps="WGS84").inv(origin.longitude, origin.latitude, 4.0358, 51.9563)[2]
        assert distance_m == pytest.approx(np.hypot(x_m, y_m), abs=2e-3)


def test_each_mast_is_offered_once():
    sites = [Cell(cell=name, x_m=x_m, y_m=50) for name, x_m in (("A1", 10), ("A2", 10), ("B", 90))]
    assert anchors(Scenario(sites=sites, area=Region.box(0, 0, 100, 100))) == {
        "The mast of A1": (10, 50),
        "The mast of B": (90, 50),
        "The south-west corner of the study area": (0, 0),
    }
