"""Small files with invented values, and short ways to read them."""

import io
import json
import re
import zipfile

import numpy as np
import shapely
from pyproj import Geod, Transformer

from docking.ingest.decode.source import Source
from docking.ingest.inspection import Context
from docking.ingest.readers.dispatch import read_file
from docking.model.log import ReadOptions
from docking.model.projection import Projection

ORIGIN = Projection(latitude=51.95, longitude=4.03)
HEADER = ["cell", "latitude", "longitude", "rsrp", "sinr"]
ROWS = [
    ["Süd", "51.95012", "4.03034", "-80.5", "12.5"],
    ["101", "51.95123", "4.03145", "-95", "-3"],
    ["101", "51.95234", "4.03256", "-110.25", "7"],
]


def table(rows=ROWS, header=HEADER, separator=","):
    return "".join(separator.join(row) + "\n" for row in (header, *rows))


def read(content, kind="measurements", cells=(), keep=(), **options):
    """`cells` are the other file's names, and `keep` is the filter of cells."""
    data = content.encode() if isinstance(content, str) else content
    return read_file(Source("file.csv", data), kind, ReadOptions(cells=keep, **options), Context(cells=tuple(cells)))


def found(content, kind="measurements", **options):
    return read(content, kind, **options).inspection


def things(content, kind, **options):
    return read(content, kind, **options).projected(ORIGIN)


def heard(content, **options):
    """Each sample's cell and level."""
    samples = things(content, "measurements", **options)
    return [(samples.cells[cell], level) for cell, level in zip(samples.cell, samples.rsrp_dbm.tolist(), strict=True)]


def warned(inspection, words):
    return any(words in str(warning) for warning in inspection.warnings)


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            # A fixed time, since these bytes end up in the ids of tests, which all workers must agree on.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def workbook(**sheets):
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as saved:  # without the time, so that a test that damages it repeats
        members = {name: saved.read(name) for name in saved.namelist()}
    members["docProps/core.xml"] = re.sub(rb"\d{4}-[-\dT:]+Z", b"2025-06-02T00:00:00Z", members["docProps/core.xml"])
    return zipped(**members)


def degrees(xy_m):
    """By a geodesic from the origin, and not through the projection under test."""
    x_m, y_m = np.transpose(xy_m)
    start = np.full(len(x_m), ORIGIN.longitude), np.full(len(x_m), ORIGIN.latitude)
    return np.column_stack(Geod(ellps="WGS84").fwd(*start, np.degrees(np.arctan2(x_m, y_m)), np.hypot(x_m, y_m))[:2])


def ring(*corners_m):
    return degrees([*corners_m, corners_m[0]]).tolist()


def box(west, south, east, north):
    return ring((west, south), (east, south), (east, north), (west, north))


def feature(kind, coordinates, /, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": list(features)})


def gnettrack_log(points):
    """Rows of (seconds, longitude, latitude, node, cell id, PSC, technology, level), as G-NetTrack Pro writes them."""
    lines = [
        "Timestamp\tLongitude\tLatitude\tOperatorname\tNode\tCellID\tNetworkTech\tLevel\tSNR\tLTERSSI\tPSC\tHeight"
    ]
    for seconds, longitude, latitude, node, cell, psc, technology, level in points:
        day, clock = 18 + seconds // 3600, f"10.{seconds // 60 % 60:02}.{seconds % 60:02}"
        fields = (longitude, latitude, "Port", node, cell, technology, level, "0.0", level + 25, psc, 6)
        lines.append("\t".join([f"2025.07.{day}_{clock}", *map(str, fields), ""]))
    return "\r\n".join(lines) + "\r\n"


def gis_file(path, shapes, crs="EPSG:4326", layer=None, **fields):
    """Write a layer with GDAL, in the format that the suffix names."""
    from pyogrio.raw import write

    columns = [np.array(values, dtype=object if isinstance(values[0], str) else None) for values in fields.values()]
    write(path, shapely.to_wkb(shapes), columns, list(fields), layer=layer, crs=crs, geometry_type=shapes[0].geom_type)
    return path


def in_crs(crs, xy_m):
    """Metres from the origin, in a map grid."""
    return np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees(xy_m).T))


def sizes(stacks):
    return np.array([(stack.x_m, stack.y_m, stack.length_m, stack.width_m, stack.height_m) for stack in stacks])


def msi(head="NAME Panel", step_deg=1):
    """A pattern that loses 0.1 dB a degree clockwise, and 0.2 dB a degree downwards."""
    lines = [head]
    for cut, db_per_deg in (("HORIZONTAL", 0.1), ("VERTICAL", 0.2)):
        lines += [f"{cut} {360 // step_deg}", *(f"{deg} {deg * db_per_deg:.1f}" for deg in range(0, 360, step_deg))]
    return "\n".join(lines) + "\n"
