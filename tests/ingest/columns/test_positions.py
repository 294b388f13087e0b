import numpy as np
import pytest

from docking.errors import InputError
from tests.ingest.cases import found, warned


@pytest.mark.parametrize(
    ("header", "position"),
    [
        ("lat;lon", "33°51'36\"S;70°30'W"),
        ("lat;lon", "33° 51\u2032 36.0″ S;70° 30\u2032 0″ W"),
        ("lat;lon", "S 33 51.6;W070 30,0"),
        ("lat;lon", "-33:51:36;-70:30:00"),
        ("lat;lon", "33.86 S;70.5°W"),
        ("lat;lon", "-33.86°;289.5"),
        ("lat;N/S;lon;E/W", "33.86;S;70.5;W"),
        ("Latitude (°S);Longitude (°W)", "33.86;70.5"),
        ("location", "-33.86, -70.5"),
        ("WKT", "POINT (-70.5001 -33.8601)"),
        ("X;Y", "-70.50001;-33.86001"),
    ],
)
def test_degrees_in_many_spellings(header, position):
    places = found(f"{header};rsrp\n{position};-80\n").places
    assert places.in_degrees
    np.testing.assert_allclose(places.xy, [(-70.5, -33.86)], atol=2e-4)


def test_a_longitude_letter_in_the_latitude_is_no_position():
    assert found("lat,lon,rsrp\n33.1N,70.5W,-80\n70.5W,33.1N,-80\n33 61 0 N,70.5W,-80\n").dropped == {"no position": 2}


def test_utm_on_its_central_meridian():
    # Zone 31 is centred on 3° E, and 45° N lies at a northing of 4,982,950.4 m.
    for header in ("x,y", "Easting (m),Northing (m)", "lon,lat"):
        places = found(f"{header},rsrp\n500000,4982950.4,-80\n0,0,-80\n", crs="EPSG:32631").places
        np.testing.assert_allclose(places.xy, [(3, 45)], atol=1e-6)


def test_a_crs_does_not_touch_degrees():
    assert found("lat,lon,rsrp\n45.5,3.5,-80\n", crs="EPSG:32631").places.xy.tolist() == [[3.5, 45.5]]
    assert found("x,y,rsrp\n3.5,45.5,-80\n", crs="EPSG:4326").places.xy.tolist() == [[3.5, 45.5]]


def test_a_latitude_beyond_90_is_taken_as_swapped():
    inspection = found("lat,lon,rsrp\n121.2,31.3,-80\n")
    assert inspection.places.xy.tolist() == [[121.2, 31.3]]
    assert warned(inspection, "swapped")


@pytest.mark.parametrize(
    ("text", "crs", "cause"),
    [
        ("lat,lon,rsrp\n3462984,329078,-80\n", None, "line 2: 'lat' is 3462984.*metres"),
        ("lat,lon,rsrp\n10,20,-80\n45,60,-80\n80,15,-80\n25,70,-80\n", None, "metres"),
        ("lat,lon,rsrp\n519501000,40301000,-80\n", None, "no position"),
        ("x,y,rsrp\n4982950,500000,-80\n", "EPSG:32631", "swapped"),
        ("x,y,rsrp\n500000,4982950,-80\n", "EPSG:2154", "outside the region"),
        ("x,y,rsrp\n500000,4982950,-80\n", "EPSG:0", "not a known CRS"),
    ],
)
def test_positions_that_cannot_be_right_are_refused(text, crs, cause):
    with pytest.raises(InputError, match=cause):
        found(text, crs=crs)
