import numpy as np
from pyproj import Geod

from docking.model.projection import Projection


def test_x_runs_east_and_y_north_in_true_metres():
    longitude, latitude = Projection(latitude=51.95, longitude=4.03).to_degrees([(1000, 0), (0, 1000), (-300, -400)]).T
    azimuth_deg, _, distance_m = Geod(ellps="WGS84").inv([4.03] * 3, [51.95] * 3, longitude, latitude)
    np.testing.assert_allclose(distance_m, [1000, 1000, 500], atol=1e-3)
    np.testing.assert_allclose(azimuth_deg, [90, 0, -143.1301], atol=1e-3)


def test_a_port_may_straddle_the_antimeridian():
    # A degree along the equator is 111,319.5 m.
    xy_m = Projection(latitude=0, longitude=179.995).to_local([-179.995], [0])
    np.testing.assert_allclose(xy_m, [[1113.195, 0]], atol=0.01)
