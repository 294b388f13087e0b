"""A table with a column of well-known text (WKT), as a document."""

import re

import numpy as np
import shapely

from docking.errors import InputError
from docking.ingest.columns.vocabulary import BLANKS, VOCABULARY, columns_for
from docking.ingest.decode.geojson import Document, features_of, is_wgs84
from docking.ingest.decode.table import Table
from docking.ingest.limits import MAX_VERTICES

WKT = re.compile(r"(?i)(SRID=\d+;\s*)?\b((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*\(")
_SRID = re.compile(r"(?i)\s*SRID=(\d{1,9});")


def _types(table: Table, column: int) -> set[str]:
    found = (WKT.match(text.strip().lstrip('"')) for text in table.first_texts(column))
    return {("SRID " if wkt[1] else "") + wkt[2].upper() for wkt in found if wkt}


def outline_column(table: Table) -> int | None:
    """The first that holds more than points."""
    if not len(table):
        return next(iter(columns_for(table.headers, "position")), None)
    columns = range(len(table.headers))
    return next((c for c in columns if any(not kind.endswith("POINT") for kind in _types(table, c))), None)


def point_column(table: Table) -> int | None:
    """The first with points, unless the reader of tables finds a position without it."""
    types = [_types(table, column) for column in range(len(table.headers))]
    if any(types[column] <= {"POINT"} for column in columns_for(table.headers, "position")):
        return None
    with_points = [column for column, its in enumerate(types) if any(kind.endswith("POINT") for kind in its)]
    return with_points[0] if with_points else outline_column(table)


def wkt_document(table: Table, column: int) -> Document:
    if table.columns[column].data.to_pybytes().count(b",") + len(table) > MAX_VERTICES:
        raise InputError(f"{table.name} has more than the limit of {MAX_VERTICES:,} points. Simplify it, or split it.")
    texts = [_plain(text) for text in table.texts(column)]
    srids = {f"EPSG:{found[1]}" for text in texts if (found := _SRID.match(text)) and int(found[1])}
    if len(srids) > 1:
        raise InputError(f"{table.name} mixes {' and '.join(sorted(srids)[:2])}. Export it in one CRS.")
    # The parser recurses into collections.
    bare = ["?" if text.upper().count("COLLECTION") > 8 else _SRID.sub("", text) for text in texts]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(np.array(bare, dtype=object), on_invalid="fix")
    others = {header: table.texts(c) for c, header in enumerate(table.headers) if c != column}
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if texts[row].lower().rstrip(":") not in (*BLANKS, *VOCABULARY["totals"]) and (
            "(" in texts[row] or any(values[row].strip() for values in others.values())
        ):
            raise InputError(
                f"{table.where(row)}: '{table.headers[column]}' is not whole WKT: '{texts[row][:40]}'. Write it as "
                "POLYGON ((x y, x y, ...)), with decimal points, and in quotes if commas separate the columns."
            )
    for row in np.flatnonzero(table.field_counts > max(table.usual_fields, len(table.headers)))[:1]:
        raise InputError(f"{table.where(row)} has more fields than the other rows. Remove the stray separator.")
    rows = [{header: values[row] for header, values in others.items()} for row in range(len(table))]
    features = features_of(shapes, rows)
    crs = next((srid for srid in srids if not is_wgs84(srid)), None)
    return Document(table.name, features, crs, table.warnings, lacks_crs=not srids, table=table)


def _plain(text: str) -> str:
    return " ".join(text.replace("−", "-").split())
