import numpy as np
import pytest
import shapely

from docking.errors import InputError
from tests.ingest.cases import box, degrees, found, in_crs, read, sizes, things, workbook

CORNERS_M = [(0, 0), (60, 0), (60, 15), (0, 15)]
DEGREES, GRID = shapely.Polygon(box(0, 0, 60, 15)), shapely.Polygon(in_crs("EPSG:32631", CORNERS_M))
LOCAL = shapely.Polygon(CORNERS_M)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f'WKT,name,height\n"{shapely.MultiPolygon([DEGREES])}",A,10.4\n', {}),
        (f'WKT,name,height\n"{DEGREES}",A,10.4\n', {"crs": "EPSG:32631"}),
        (f"Yard, north; 2025\n\nname;outline;height\nB;;\nA;{DEGREES.wkt.lower()};10,4\n", {}),
        (f"name\tthe_geom\theight\nA\tSRID=32631;{shapely.force_3d(GRID)}\t10.4\n", {}),
        (f'name,height,geometry\nA,10.4,"{GRID.exterior.wkt.replace("LINEARRING", "LINESTRING")}"', {"crs": "32631"}),
        (f'name,x,y,shape,height (cm)\nA,30,7.5,"{LOCAL}",1040\n', {}),
        (workbook(yard=[["name", "wkt", "height"], ["A", DEGREES.wkt, 10.4]]), {}),
    ],
    ids=range(7),
)
def test_outlines_in_a_table(content, options):
    stacks = things(content, "layout", **options)
    assert sizes(stacks) == pytest.approx(np.array([(30, 7.5, 60, 15, 10.4)]), abs=1e-3)
    assert stacks[0].name == "A"


def test_zones_and_an_area_in_local_metres_need_no_origin():
    (zone,) = read(f'wkt,kind\n"{LOCAL}",allowed\n', "zones").projected(None)
    assert (zone.kind, zone.region.shape().area) == ("allowed", 900)
    assert read(f"WKT\n{LOCAL}\n", "area").projected(None)[0].area == 900
    assert found(f'wkt,name\n"{LOCAL}",A\n', None).kind == "layout"


def test_points_under_any_header():
    point = shapely.MultiPoint(degrees([(5, 6)]))
    (site,) = things(f'the_geom,cell\n"SRID=4326;{point}",A\n', "sites")
    assert (site.cell, site.x_m, site.y_m) == pytest.approx(("A", 5, 6))


def test_columns_that_give_a_stack_still_come_first():
    (stack,) = things(f'x,y,length,width,wkt\n1,2,30,4,"{LOCAL}"\n', "layout")
    assert (stack.x_m, stack.length_m) == (1, 30)


@pytest.mark.parametrize(
    ("row", "cause"),
    [(f"{LOCAL},B", "line 3.*in quotes"), ('"POLYGON ((0 0, 1",B', "line 3.*not whole WKT"), ("lost,B", "line 3")],
)
def test_a_broken_outline_is_refused_by_its_line(row, cause):
    with pytest.raises(InputError, match=cause):
        found(f'wkt,name\n"{LOCAL}",A\n{row}\n', "layout")


def test_a_header_alone_is_an_empty_yard():
    assert "the yard is empty" in str(found("WKT,name,height\n", "layout").warnings[0])
