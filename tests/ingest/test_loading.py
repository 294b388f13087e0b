import hashlib

import numpy as np
import pytest
from pyproj import Transformer

from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.ingest.shelf import Shelf
from docking.model.cell import Cell
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.pipeline.run import Pipeline
from tests.ingest.cases import ORIGIN, collection, degrees, feature, ring

UTM = "EPSG:32631"


def utm(xy_m):
    return np.column_stack(Transformer.from_crs(4326, UTM, always_xy=True).transform(*degrees(xy_m).T))


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_one_survey_in_degrees_utm_and_local_metres_gives_one_map(write):
    rng = np.random.default_rng(1)
    xy_m, mast_m = rng.uniform(0, 400, (80, 2)), np.array([(50.0, 60.0)])
    rsrp_dbm = (-40 - 22 * np.log10(np.linalg.norm(xy_m - mast_m, axis=1)) + rng.normal(0, 2, 80)).round(1)
    maps = []
    for header, convert, crs in (("x,y", np.asarray, None), ("lon,lat", degrees, None), ("x,y", utm, UTM)):
        rows = "".join(f"{x},{y},{level}\n" for (x, y), level in zip(convert(xy_m), rsrp_dbm, strict=True))
        log = write("log.csv", f"{header},rsrp\n{rows}")
        sites = write("sites.csv", "{},cell\n{},{},A\n".format(header, *convert(mast_m)[0]))
        loaded = load_inputs(Scenario().with_settings(method="paper"), measurements=[log], sites=sites, crs=crs)
        assert (loaded.scenario.origin is None) == (convert is np.asarray)
        maps.append(Pipeline(loaded.scenario, read_logs=lambda rows=loaded.rows: rows).run("maps").maps.ue.rsrp_dbm)
    np.testing.assert_allclose(maps[1], maps[2], atol=1e-3)
    np.testing.assert_allclose(maps[0], maps[1], atol=0.05)


def test_a_given_origin_joins_degrees_and_local_metres(write):
    log = write("log.csv", "lon,lat,rsrp\n{},{},-80\n".format(*degrees([(300, 400)])[0]))
    sites = write("sites.csv", "cell,x,y\nA,10,20\n")
    loaded = load_inputs(Scenario(), measurements=[log], sites=sites, origin=ORIGIN)
    np.testing.assert_allclose(loaded.rows.xy_m, [(300, 400)], atol=1e-6)
    with pytest.raises(InputError, match=r"log\.csv has positions on Earth, but sites\.csv .*--origin"):
        load_inputs(Scenario(), measurements=[log], sites=sites)


def test_a_file_replaces_its_own_part_alone(write):
    stack = Stack(x_m=0, y_m=50, length_m=10, width_m=5, height_m=3)
    base = Scenario(origin=ORIGIN, sites=(Cell(cell="old", x_m=0, y_m=0),), stacks=(stack,))
    sites = write("sites.csv", "cell,lon,lat\nnew,{},{}\n".format(*degrees([(30, 40)])[0]))
    scenario = load_inputs(base, sites=sites).scenario
    assert (scenario.origin, scenario.stacks) == (ORIGIN, (stack,))
    assert [(site.cell, round(site.x_m, 4), round(site.y_m, 4)) for site in scenario.sites] == [("new", 30, 40)]


def test_several_logs_join_and_read_again_from_their_digests(write):
    logs = [write("a.csv", "x,y,rsrp,cell\n0,0,-80,101\n"), write("b.csv", "cell;rsrp;y;x\n101.0;-90;6;5\nB;-99;6;5\n")]
    loaded = load_inputs(Scenario(), measurements=[*logs, logs[0]])
    kept = {hashlib.sha256(path.read_bytes()).hexdigest(): path.read_bytes() for path in logs}
    for rows in (loaded.rows, Shelf(kept.__getitem__).rows(loaded.scenario)):
        assert (rows.cells, rows.cell.tolist(), rows.rsrp_dbm.tolist()) == (("101", "B"), [0, 0, 1], [-80, -90, -99])


def test_wideband_levels_are_turned_into_rsrp_before_they_are_judged(write):
    log = write("log.csv", "x,y,rsrp\n0,0,-25\n5,0,-60\n")
    rows = load_inputs(Scenario().with_settings(wideband=True), measurements=[log]).rows
    assert rows.rsrp_dbm.tolist() == pytest.approx([-56.04, -91.04], abs=0.01)


def test_tiers_follow_the_tier_height(write):
    layout = write("layout.csv", "x,y,length,width,tiers\n0,0,12,5,2\n")
    assert load_inputs(Scenario().with_settings(tier_m=2.9), layout=layout).scenario.stacks[0].height_m == 5.8


@pytest.mark.parametrize(
    ("log", "cause"),
    [("4.031,51.951", "with latitude and longitude swapped"), ("51.951,-4.031", "55\\d km from sites.csv")],
)
def test_a_log_far_from_its_sites_is_refused(write, log, cause):
    files = {"measurements": [write("log.csv", f"lat,lon,rsrp\n{log},-80\n")]}
    with pytest.raises(InputError, match=cause):
        load_inputs(Scenario(), sites=write("sites.csv", "cell,lat,lon\nA,51.95,4.03\n"), **files)


def test_map_coordinates_are_not_taken_for_metres_from_the_origin(write):
    with pytest.raises(InputError, match="Give its CRS"):
        load_inputs(Scenario(), sites=write("sites.csv", "cell,x,y\nA,570000,5756000\n"), origin=ORIGIN)


def test_what_the_numbers_of_an_area_mean():
    def area(numbers, **more):
        return load_inputs(Scenario(), area=",".join(map(str, np.ravel(numbers))), **more).scenario.area.shape()

    corners_m = [(-100, 0), (300, 200)]
    assert area(corners_m).bounds == (-100, 0, 300, 200)
    assert area(degrees(corners_m), origin=ORIGIN).bounds == pytest.approx((-100, 0, 300, 200), abs=0.05)
    assert area(corners_m, origin=ORIGIN, crs=UTM).bounds == (-100, 0, 300, 200)
    on_the_grid = area(utm([(0, 0)]) + np.array([(0, 0), (400, 200)]), origin=ORIGIN, crs=UTM)
    assert on_the_grid.area == pytest.approx(80_000, rel=1e-3)
    assert np.linalg.norm(on_the_grid.exterior.coords, axis=1).min() < 1e-6
    for numbers, cause in (("1,2,3", "not four numbers"), ("5,0,1,9", "no size")):
        with pytest.raises(InputError, match=cause):
            load_inputs(Scenario(), area=numbers)


def test_an_outline_becomes_the_area(write):
    outline = write("area.geojson", collection(feature("Polygon", [ring((0, 0), (400, 0), (0, 300))])))
    assert load_inputs(Scenario(), area=str(outline), origin=ORIGIN).scenario.area.shape().area == pytest.approx(60_000)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.csv cannot be read"):
        load_inputs(Scenario(), users=tmp_path / "nothing.csv")
