import numpy as np
import pytest
import shapely

import docking
from docking.errors import InputError
from docking.ingest.answers import Answers
from docking.ingest.decode import gdal, gis
from docking.ingest.decode.source import Source, with_sidecars
from docking.ingest.loading import load_inputs
from docking.model.scenario import Scenario
from tests.ingest.cases import ORIGIN, box, degrees, found, gis_file, in_crs, read, sizes, table, things, warned, zipped

CORNERS_M = [(0, 0), (60, 0), (60, 15), (0, 15)]
BLOCK = np.array([(30, 7.5, 60, 15, 10.4)])


def kml(*content):
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(content)}</Document></kml>'


def placemark(name, inside="", altitude=0, mode="clampToGround"):
    ring = " ".join(f"{x},{y},{altitude}" for x, y in box(0, 0, 60, 15))
    outline = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>"
    polygon = f"<Polygon><altitudeMode>{mode}</altitudeMode>{outline}</Polygon>"
    return f"<Placemark><name>{name}</name>{inside}{polygon}</Placemark>"


def shapefile(folder, crs="EPSG:32631"):
    gis_file(folder / "yard.shp", [shapely.Polygon(in_crs(crs, CORNERS_M))], crs, name=["Süd"], height=[10.4])
    return {file.name: file.read_bytes() for file in folder.glob("yard.*")}


def test_a_kmz_gives_heights_as_data_in_a_description_or_by_extrusion():
    data = '<ExtendedData><Data name="height"><value>10.4</value></Data></ExtendedData>'
    arcgis = "<description><![CDATA[<table><tr><td>Height</td>\n<td>10.4</td></tr></table>]]></description>"
    marks = [
        placemark("Süd", data, 99, "relativeToGround"),
        placemark("ArcGIS", arcgis),
        placemark("typed", "<description>Reefers\nheight = 10.4 m</description>"),
        placemark("raised", "", 10.4, "relativeToGround"),
        placemark("above the sea", "", 45, "absolute"),
    ]
    reading = read(zipped(**{"doc.kml": kml(*marks).encode("utf-16"), "files/pin.png": b"\x89PNG"}), "layout")
    stacks = reading.projected(ORIGIN)
    assert sizes(stacks[:4]) == pytest.approx(np.repeat(BLOCK, 4, axis=0), abs=1e-3)
    assert stacks[0].name == "Süd"
    assert [str(warning).partition(": ")[2][:28] for warning in reading.inspection.warnings] == [
        "1 of 5 stacks give no height"
    ]


def test_a_shapefile_is_read_zipped_loose_or_from_beside_its_path(tmp_path):
    files = shapefile(tmp_path) | {"yard.shp.xml": b"<?xml?><metadata/>"}
    (loose,) = with_sidecars([Source(*file) for file in files.items()])
    for stacks in (
        things(zipped(**{f"GIS/{name.upper()}": data for name, data in files.items()}), "layout"),
        things(loose.data, "layout"),
        load_inputs(Scenario(), layout=tmp_path / "yard.shp", origin=ORIGIN).scenario.stacks,
    ):
        assert sizes(stacks) == pytest.approx(BLOCK, abs=1e-3)
        assert stacks[0].name == "Süd"


def test_a_shapefile_with_no_sidecars_says_what_it_lacks(tmp_path):
    bare = shapefile(tmp_path)["yard.shp"]
    assert warned(inspection := found(bare, "layout"), "Give their CRS") and warned(inspection, "without its .dbf")
    assert sizes(things(bare, "layout", crs="EPSG:32631"))[:, :4] == pytest.approx(BLOCK[:, :4], abs=1e-3)


def test_a_shapefiles_shortened_names_keep_their_meaning(tmp_path):
    gis_file(tmp_path / "masts.shp", shapely.points(degrees([(5, 6)])), cell=["A"], azimuth_de=[120.0])
    (site,) = load_inputs(Scenario(), sites=tmp_path / "masts.shp", origin=ORIGIN).scenario.sites
    assert (site.cell, site.x_m, site.y_m, site.azimuth_deg) == pytest.approx(("A", 5, 6, 120))


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    path = tmp_path_factory.mktemp("gis") / "port.gpkg"
    block = shapely.Polygon(in_crs("EPSG:28992", CORNERS_M))
    gis_file(path, [block], "EPSG:28992", "Stacks", height=np.float32([10.4]))
    gis_file(path, [shapely.Polygon(box(100, 0, 130, 20))], layer="sheds", HT_M=[6.0])
    gis_file(path, [shapely.Polygon(box(-50, -50, 250, 150))], layer="fence", name=["all"])
    gis_file(path, shapely.points(degrees([(0, 50)])), layer="poles", name=["A"], height=[25])
    return gis_file(path, shapely.points(degrees([(1, 2), (3, 4)])), layer="walk", cell=["A", "A"], rsrp=[-80, -90])


def test_one_geopackage_serves_every_kind(port):
    loaded = load_inputs(
        Scenario(),
        measurements=[port],
        sites=port,
        layout=port,
        area=port,
        origin=ORIGIN,
        answers=Answers("area=fence"),
    )
    scenario = loaded.scenario
    assert sizes(scenario.stacks) == pytest.approx(BLOCK, abs=1e-2) and scenario.stacks[0].height_m == 10.4
    assert [(site.cell, site.height_m) for site in scenario.sites] == [("A", 25)]
    assert loaded.rows.rsrp_dbm.tolist() == [-80, -90]
    assert scenario.area.shape().area == pytest.approx(300 * 200)
    assert any(
        "'Stacks' is read" in str(warning) and "sheds (1 polygon)" in str(warning) for warning in loaded.warnings
    )


def test_layers_that_fit_alike_are_the_users_choice(port):
    with pytest.raises(InputError, match=r"could be the zones: Stacks \(1 polygon\), sheds .*, fence .*--layer"):
        docking.inspect(port, kind="zones")
    with pytest.raises(InputError, match=r"no layer 'shed'.*walk \(2 points\)"):
        docking.inspect(port, layer="shed")
    assert docking.inspect(port, kind="layout", layer={"layout": "s*"})["layers"] == ["Stacks", "sheds"]
    (shed,) = things(port.read_bytes(), "layout", layers=["sheds"], columns={"height": "HT_M"})
    assert shed.height_m == 6


def test_a_loggers_archive_with_the_same_rows_as_kml_counts_them_once():
    level = '<ExtendedData><Data name="RSRP"><value>-80.5</value></Data></ExtendedData>'
    copy = kml(f"<Placemark>{level}<Point><coordinates>4.03034,51.95012</coordinates></Point></Placemark>")
    inspection = found(zipped(**{"log.txt": table(), "log.kml": copy}))
    assert len(inspection.rsrp_dbm) == 3 and warned(inspection, "Left out: the layers")


def test_a_cut_off_file_is_refused(port):
    for content in (port.read_bytes()[:5000], kml(placemark("A"))[:-90]):
        with pytest.raises(InputError, match="damaged or cut off"):
            found(content, "layout")


@pytest.mark.parametrize(
    ("module", "limit", "value", "words"),
    [
        (gdal, "MAX_ROWS", 5, "5 features"),
        (gis, "MAX_VERTICES", 17, "17 points"),
        (gdal, "MAX_GIS_SECONDS", 0, "0 s of reading"),
    ],
)
def test_limits_hold_over_all_layers(port, monkeypatch, module, limit, value, words):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(InputError, match=f"past the limit of {words}"):
        found(port.read_bytes(), "layout")


@pytest.mark.field
@pytest.mark.parametrize(("name", "height_m"), [("layout.kml", 3 * 2.59), ("layout-wkt.csv", 10.4)])
def test_vendors_layouts(field_data, name, height_m):
    stacks = load_inputs(Scenario(), layout=field_data / "vendors" / name).scenario.stacks
    assert sizes(stacks)[:, 2:] == pytest.approx(np.tile((60, 15, height_m), (3, 1)), abs=0.05)
