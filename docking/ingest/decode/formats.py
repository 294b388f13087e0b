"""Which format a file is in: one that GDAL reads for us, or one that we can only name."""

import re
from typing import Literal

from docking.ingest.decode.source import SHAPEFILE_MARK, Source, WrongContent

GisFormat = Literal["KML", "GeoPackage", "shapefile", "DXF"]

_XML = rb"(?s)\s*(?=<).*?<(\w+:)?"
_READ: dict[GisFormat, bytes] = {
    "KML": _XML + rb"kml[\s>]",
    "GeoPackage": rb"(?s)SQLite format 3\0.{52}GP",
    "shapefile": re.escape(SHAPEFILE_MARK),
    "DXF": rb"\s*(999\s*?\n.*\n\s*)*0\s+SECTION\s",
}
_CONVERT = "Export it as GeoPackage, GeoJSON, KML or a zipped shapefile."
_CAD = "Save it as a text (ASCII) DXF."
_IMAGE = "To draw over it, lay it under the map on the Site page, as PNG or JPEG."
_UNPACK = "Pack its files as a zip."
_BY_CONTENT = (
    (rb"AC10\d\d\0", "an AutoCAD DWG drawing", _CAD),
    (rb"AutoCAD Binary DXF", "a binary DXF drawing", _CAD),
    (rb"[\x08\xc8]\x09\xfe\x02", "a MicroStation DGN drawing", _CAD),
    (rb"ISO-10303-21;", "an IFC or STEP model", _CAD),
    (rb"%PDF-\d", "a PDF", _IMAGE),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF or GeoTIFF image", _IMAGE),
    (rb"\x89PNG|\xff\xd8\xff", "a PNG or JPEG image", _IMAGE),
    (rb"(?i)\s*!table\s+!version|\s*version\s+\d+\s+charset\s", "a MapInfo file", _CONVERT),
    (rb"fgb\x03", "a FlatGeobuf file", _CONVERT),
    (rb"PAR1\x15", "a Parquet file", "Export it as GeoPackage or CSV."),
    (rb"(?s)LASF.{20}\x01", "a LAS point cloud", "Give the stacks' outlines as polygons."),
    (rb"SQLite format 3\0", "an SQLite or SpatiaLite database", _CONVERT),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database or a Personal Geodatabase", _CONVERT),
    (rb"(?s).{6}OSMHeader|" + _XML[4:] + rb"osm[\s>]", "OpenStreetMap data", _CONVERT),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (_XML + rb"gpx[\s>]", "a GPX file", "Export its points as CSV, KML or GeoJSON."),
    (_XML + rb"(OGRVRTDataSource|VRTDataset)", "a VRT file", "Give the file that it points at."),
    (_XML + rb"qgis[\s>]", "a QGIS project", "Export its layers as GeoPackage."),
    (rb"(?s)\s*<.*opengis\.net/(city)?gml", "a GML file", _CONVERT),
)
# These have no mark of their own.
_BY_NAME = (
    (r"\.gdb/|\.gdbtable$", "part of a File Geodatabase", _CONVERT),
    (r"\.mid$", "part of a MapInfo file", _CONVERT),
    (r"\.dgn$", "a MicroStation DGN drawing", _CAD),
    (r"\.(dbf|shx|prj|cpg)$", "a dBase table or another part of a shapefile", "Give it together with its .shp file."),
)


def _head(source: Source) -> bytes:
    head = source.data[:4000]
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return head.decode("utf-16", errors="replace").encode()
    return head.removeprefix(b"\xef\xbb\xbf")


def gis_format(source: Source) -> GisFormat | None:
    head = _head(source)
    if source.name.lower().endswith(".shx"):  # a shapefile's index starts just as the shapefile does
        return None
    return next((name for name, mark in _READ.items() if re.match(mark, head)), None)


def refusal(source: Source) -> WrongContent | None:
    """For a format that we know of and do not read."""
    head = _head(source)
    found = [entry[1:] for entry in _BY_CONTENT if re.match(entry[0], head)]
    # A table is read whatever it is called.
    if b"\0" in head or b"\n" not in head or source.name.lower().endswith(".mid"):
        found += [entry[1:] for entry in _BY_NAME if re.search(entry[0], source.name.lower())]
    if not found:
        return None
    what, remedy = found[0]
    return WrongContent(f"{source.name} is {what}, which Docking does not read. {remedy}")
