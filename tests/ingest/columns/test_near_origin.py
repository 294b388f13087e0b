import numpy as np
import pytest
from pyproj import Geod

from docking.ingest.columns.near_origin import local_m
from docking.ingest.coordinates import Places
from docking.model.projection import Projection


@pytest.mark.parametrize(("latitude", "longitude"), [(51.95, 4.03), (0, -80), (-16.8, 179.99), (78.2, 15.6)])
def test_a_long_log_lies_where_geodesics_from_the_origin_put_it(latitude, longitude):
    rng, count = np.random.default_rng(0), 33_000
    azimuth, distance_m = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, 12_000, count)
    distance_m[:3] = 0, 1e5, 1.9e7
    start = np.full(count, longitude), np.full(count, latitude)
    places = Places(np.column_stack(Geod(ellps="WGS84").fwd(*start, np.degrees(azimuth), distance_m)[:2]), True)
    expected_m = distance_m[:, None] * np.column_stack([np.sin(azimuth), np.cos(azimuth)])
    xy_m = local_m(places, Projection(latitude=latitude, longitude=longitude))
    np.testing.assert_allclose(xy_m, expected_m, rtol=0, atol=1e-4)
