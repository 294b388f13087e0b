"""Eastings with a zone's number, and sizes and angles beside positions in a map grid."""

import numpy as np
import pytest
import shapely
from pyproj import Proj, Transformer

import docking
from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.model.scenario import Scenario
from tests.ingest.cases import found, read, warned

US_FOOT_M = 1200 / 3937
LE_HAVRE, LOS_ANGELES = (0.15, 49.47), (-118.25, 33.74)


def grid(crs, place):
    return Transformer.from_crs(4326, crs, always_xy=True).transform(*place)


def placed(content, kind, **options):
    reading = read(content, kind, **options)
    return reading.projected(reading.inspection.places.middle())[0], reading.inspection


@pytest.mark.parametrize(("crs", "place"), [("EPSG:4647", (9.93, 53.53)), ("EPSG:4528", (121.49, 31.38))])
def test_eastings_with_a_zone_prefix(crs, place):
    x, y = grid(crs, place)
    assert x > 3e7
    for header in ("x,y", "longitude,latitude"):
        inspection = found(f"{header},rsrp\n{x},{y},-80\n{x},{y},-81\n2147483647,2147483647,-82\n", crs=crs)
        assert inspection.places.xy == pytest.approx(np.array([place] * 2), abs=1e-8)
    with pytest.raises(InputError, match=r"zone's number in front\. Give the CRS"):
        found(f"cell,x,y\nA,{x},{y}\n", "sites")
    area = load_inputs(Scenario(), area=f"{x},{y},{x + 300},{y + 200}", crs=crs).scenario.area
    assert area.shape().area == pytest.approx(60_000, rel=2e-3)


def test_a_prefix_that_the_crs_lacks_is_named():
    x, y = grid("EPSG:4647", (9.93, 53.53))
    with pytest.raises(InputError, match="zone's number in front have a CRS of their own"):
        found(f"cell,x,y\nA,{x},{y}\n", "sites", crs="EPSG:25832")


@pytest.mark.parametrize(("size_unit", "factor"), [(None, 1), ("m", 1), ("crs", US_FOOT_M)])
def test_sizes_beside_a_crs_in_feet(size_unit, factor):
    x, y = grid("EPSG:2229", LOS_ANGELES)
    options = {"crs": "EPSG:2229", "size_unit": size_unit}
    stack, inspection = placed(f"x,y,length,width (m),height\n{x},{y},400,30,12 m\n", "layout", **options)
    assert (stack.length_m, stack.width_m, stack.height_m) == pytest.approx((400 * factor, 30, 12))
    assert warned(inspection, "US survey foot") == (size_unit is None)
    assert placed(f"cell,x,y,height\nA,{x},{y},90\n", "sites", **options)[0].height_m == pytest.approx(90 * factor)
    outline, _ = placed(f'wkt,height\n"{shapely.box(x, y, x + 400, y + 100)}",40\n', "layout", **options)
    assert (outline.length_m, outline.height_m) == pytest.approx((400 * US_FOOT_M, 40 * factor), rel=1e-3)
    site, inspection = placed("cell,lon,lat,height\nA,-118.25,33.74,25\n", "sites", **options)
    assert site.height_m == 25 and not inspection.warnings


@pytest.mark.parametrize("north", [None, "true", "grid"])
def test_angles_beside_a_turned_grid(north):
    x, y = grid("EPSG:2154", LE_HAVRE)
    convergence = Proj("EPSG:2154").get_factors(*LE_HAVRE).meridian_convergence
    assert convergence == pytest.approx(-2.07, abs=0.01)
    turn, options = convergence if north == "grid" else 0, {"crs": "EPSG:2154", "north": north}
    site, of_sites = placed(f"cell,x,y,azimuth\nA,{x},{y},1\n", "sites", **options)
    assert site.azimuth_deg == pytest.approx((1 + turn) % 360, abs=1e-3)
    for column, value, angle in (("angle", 30, 30), ("azimuth", 60, 30), ("name", "A", 0)):
        stack, of_layout = placed(f"x,y,length,width,{column}\n{x},{y},400,30,{value}\n", "layout", **options)
        assert stack.angle_deg == pytest.approx(angle - turn, abs=1e-3)
        assert warned(of_layout, "2.1° west") == warned(of_sites, "2.1° west") == (north is None)
    block, _ = placed(f"block,x,y,bays,rows,angle\nA,{x},{y},20,6,30\n", "blocks", **options)
    assert block.angle_deg == pytest.approx(30 - turn, abs=1e-3)
    assert not placed(f"cell,x,y\nA,{x},{y}\n", "sites", **options)[1].warnings


def test_by_grid_north_a_row_lies_as_its_outline_does():
    x, y = grid("EPSG:2154", LE_HAVRE)
    row, _ = placed(f"x,y,length,width\n{x},{y},400,30\n", "layout", crs="EPSG:2154", north="grid")
    outline, _ = placed(f'wkt\n"{shapely.box(x - 200, y - 15, x + 200, y + 15)}"\n', "layout", crs="EPSG:2154")
    assert row.angle_deg == pytest.approx(outline.angle_deg, abs=0.01)


def test_python_refuses_an_unknown_answer(tmp_path):
    with pytest.raises(InputError, match=r"`north` cannot be 'magnetic'.*'true' or 'grid'"):
        docking.inspect(tmp_path / "sites.csv", north="magnetic")
