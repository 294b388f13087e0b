import json

import pytest
import shapely

from docking.errors import InputError
from docking.radio.sight import StackIndex, at_height
from tests.ingest.cases import ORIGIN, box, collection, feature, found, heard, ring, things, warned

SQUARE = [box(0, 0, 10, 10)]


def test_heights_come_from_height_levels_tiers_or_the_default():
    properties = [
        {"height": "12 m", "tiers": 1},
        {"building:levels": "2"},
        {"Tiers": 4},
        {"height": "10'6\""},
        {"height": "tall"},
    ]
    text = collection(*(feature("Polygon", SQUARE, **each) for each in properties))
    assert [stack.height_m for stack in things(text, "layout")] == pytest.approx([12, 6, 10.36, 3.2004, 7.77])
    assert warned(found(text, "layout"), "such as 'tall'")


def test_multipolygons_holes_altitudes_and_other_features():
    with_altitude = [[[*corner, 5.0] for corner in box(100, 0, 120, 10)]]
    text = collection(
        feature("MultiPolygon", [[box(0, 0, 30, 30), box(10, 10, 20, 20)], with_altitude], height=5),
        feature("Point", [4.03, 51.95]),
        feature("LineString", box(0, 0, 5, 5)),
    )
    assert [stack.footprint().area for stack in things(text, "layout")] == pytest.approx([800, 200], rel=1e-6)
    assert found(text, None).dropped == {"not a polygon": 2}


def test_an_l_shape_keeps_its_notch_clear():
    corners = (0, 0), (60, 0), (60, 20), (20, 20), (20, 60), (0, 60)
    yard = StackIndex(things(collection(feature("Polygon", [ring(*corners[::-1])], height=20)), "layout"))
    assert yard.clear(
        at_height(shapely.get_coordinates(shapely.points([(25, 25), (-10, 25)])), 1.5), (100, 100, 10)
    ).tolist() == [True, False]


def test_a_bow_tie_is_repaired_with_a_warning():
    text = collection(feature("Polygon", [ring((0, 0), (10, 10), (10, 0), (0, 10))], height=5))
    assert sum(stack.footprint().area for stack in things(text, "layout")) == pytest.approx(50, rel=1e-6)
    assert warned(found(text, "layout"), "cross themselves")


def test_a_legacy_crs_or_the_users_places_metres():
    corners = [[[500000, 4982950.4], [500010, 4982950.4], [500010, 4982960], [500000, 4982950.4]]]
    member = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    declared = found(collection(feature("Polygon", corners), crs=member), "layout", crs="EPSG:2154")
    given = found(collection(feature("Polygon", corners)), "layout", crs="EPSG:32631")
    for inspection in (declared, given):
        assert inspection.places.bounds()[:2] == pytest.approx([3, 45], abs=1e-6)
    assert found(collection(feature("Polygon", SQUARE)), "layout", crs="EPSG:32631").places.bounds()[
        0
    ] == pytest.approx(4.03)


def test_points_are_read_like_a_table():
    point = ORIGIN.to_degrees((30, 40))[0].tolist()
    text = collection(feature("Point", point, Name="A", height=12.5, x=999), feature("Polygon", SQUARE))
    (site,) = things(text, "sites")
    assert (site.cell, site.height_m, site.x_m, site.y_m) == ("A", 12.5, pytest.approx(30), pytest.approx(40))
    assert found(text, "sites").dropped == {"not a point": 1}
    assert heard(collection(feature("Point", point, pci=101.0, rsrp=-80))) == [("101", -80)]


def test_zones():
    text = collection(feature("Polygon", SQUARE, kind="Allowed", name="Road"), feature("Polygon", SQUARE))
    assert [(zone.kind, zone.name) for zone in things(text, "zones")] == [("allowed", "Road"), ("no-go", "")]
    assert warned(found(text, "zones"), "taken as no-go")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"type": "FeatureCollection",\n "features": [', "not valid JSON at line 2"),
        ('{"type": "Topology"}', "is TopoJSON"),
        ('{"type": "polygon"}', "'polygon' is not a type"),
        ("[1, 2]", "must be an object"),
        (collection(feature("Polygon", SQUARE), feature("Polygon", SQUARE[0])), "feature 2.*lists 3 deep"),
        (collection(feature("Polygon", [[[0, 0], [1, float("nan")], [1, 1]]])), "pairs of numbers"),
        (collection(feature("Polygon", [[[5e5, 5e6], [5e5, 5.1e6], [5.1e5, 5e6]]])), "give their CRS"),
        (collection(feature("Polygon", [[[0, 0], [60, 0], [60, 30]]])), "100 km across"),
        (collection(feature("Point", [4, 52])), "no polygon"),
        (json.dumps({"type": "Polygon", "coordinates": SQUARE, "crs": {"type": "link"}}), "must name a CRS"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_geojson_is_refused_by_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        found(text, "layout")
