import pytest

import docking
from docking.errors import InputError
from tests.ingest.cases import found, zipped


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("DWG", b"AC1032\0\0\0\0\0"),
        ("binary DXF", b"AutoCAD Binary DXF\r\n\x1a\0"),
        ("PDF", b"%PDF-1.7\n1 0 obj"),
        ("GeoTIFF", b"II*\0\x08\0\0\0"),
        ("GPX", b'\xef\xbb\xbf<?xml version="1.0"?>\n<gpx version="1.1"></gpx>'),
        ("GML", b'<?xml version="1.0"?><FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2"/>'),
        ("OpenStreetMap", b'<?xml version="1.0"?>\n<osm version="0.6"/>'),
        ("VRT", b"<OGRVRTDataSource></OGRVRTDataSource>"),
        ("Esri JSON", b'{"geometryType": "esriGeometryPolygon", "features": []}'),
        ("MapInfo", zipped(**{"a.dat": b"\3\0\0\0", "a.tab": "!table\n!version 300\n"})),
        ("MapInfo", zipped(**{"a.mid": '"A",1,2\n', "a.mif": 'Version 300\nCharset "Neutral"\n'})),
        ("File Geodatabase", zipped(**{"port.gdb/gdb": b"\5\0\0\0", "port.gdb/a01.gdbtable": b"\3\0\0\0"})),
        ("part of a shapefile", zipped(**{"yard.dbf": b"\3\0\0\0"})),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(name, content):
    with pytest.raises(InputError, match=f"{name}.*does not read"):
        found(content, "layout")


def test_so_is_a_geodatabases_folder(tmp_path):
    (tmp_path / "port.gdb").mkdir()
    with pytest.raises(InputError, match="File Geodatabase"):
        docking.inspect(tmp_path / "port.gdb")


def test_a_table_is_read_whatever_it_is_called_or_starts_with():
    assert found(zipped(**{"sites.dbf": "AC1001 sites\ncell,x,y\nA,1,2\n"}), "sites").cells == ("A",)
