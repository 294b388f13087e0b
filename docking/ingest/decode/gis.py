"""KML, GeoPackages, shapefiles and DXF drawings, as a document for each layer."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from docking.ingest.columns.vocabulary import columns_for
from docking.ingest.decode.drawings import drawing_layers
from docking.ingest.decode.formats import GisFormat, gis_format
from docking.ingest.decode.gdal import RawLayer, past_limit, read_layers
from docking.ingest.decode.geojson import Document, features_of, is_wgs84
from docking.ingest.decode.source import SHAPEFILE_EXTRAS, SIDECARS, Source, WrongContent, decode, stem_and_suffix
from docking.ingest.decode.table import unique_headers
from docking.ingest.limits import MAX_VERTICES
from docking.model.notice import warning

_DRIVERS: dict[GisFormat, tuple[str, str]] = {
    "KML": ("LIBKML", ".kml"),
    "GeoPackage": ("GPKG", ".gpkg"),
    "shapefile": ("ESRI Shapefile", ".shp"),
    "DXF": ("DXF", ".dxf"),
}
_BESIDE_KML = (".png", ".jpg", ".jpeg", ".gif", ".xsl")
_KML_STYLING = ("description", "snippet", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_LONG_NAMES = {name[:10]: name for name in ("azimuth_deg", "frequency_mhz", "building:levels", "building_levels")}
"""A shapefile cuts a field's name to ten characters."""
_NO_CRS = re.compile(r"(?i)(LOCAL_CS|ENGCRS)\[|\w+\[\"Undefined")


def gis_documents(name: str, members: Sequence[Source]) -> tuple[list[Document | WrongContent], list[Source]]:
    """The layers of the GIS files among an upload's members, and the members that are no part of one."""
    formats = [gis_format(member) for member in members]
    stems = {stem_and_suffix(m.name)[0] for m, its in zip(members, formats, strict=True) if its == "shapefile"}
    sidecars, others = dict[tuple[str, str], bytes](), list[Source]()
    for member in (member for member, its in zip(members, formats, strict=True) if its is None):
        stem, suffix = stem_and_suffix(member.name)
        if stem.removesuffix(".shp") in stems and suffix in (*SIDECARS, *SHAPEFILE_EXTRAS):
            sidecars[stem, suffix] = member.data
        elif not ("KML" in formats and suffix in _BESIDE_KML):
            others.append(member)
    parts: list[Document | WrongContent] = []
    for kind in filter(formats.__contains__, _DRIVERS):
        files = [m for m, its in zip(members, formats, strict=True) if its == kind]
        try:
            parts += _documents(name, kind, files, sidecars)
        except WrongContent as error:
            parts.append(error)
    layers = iter(unique_headers([part.layer for part in parts if isinstance(part, Document)]))
    return [replace(part, layer=next(layers)) if isinstance(part, Document) else part for part in parts], others


def _documents(
    name: str, kind: GisFormat, files: Sequence[Source], sidecars: dict[tuple[str, str], bytes]
) -> list[Document | WrongContent]:
    driver, suffix = _DRIVERS[kind]
    datasets = []
    for file in files:
        stem = stem_and_suffix(file.name)[0]
        beside = {end: sidecars[stem, end] for end in SIDECARS if (stem, end) in sidecars and kind == "shapefile"}
        datasets.append({suffix: _as_utf8(file) if kind == "KML" else file.data, **beside})
    parts: list[Document | WrongContent] = []
    vertices = 0
    for file, dataset, layers in zip(files, datasets, read_layers(name, driver, datasets), strict=True):
        documents = []
        for layer in (layer for layer in layers or () if layer.wkb):
            shapes = shapely.from_wkb(np.array(layer.wkb, dtype=object), on_invalid="fix")
            if (vertices := vertices + shapely.get_num_coordinates(shapes).sum()) > MAX_VERTICES:
                raise past_limit(name, f"{MAX_VERTICES:,} points")
            if kind == "DXF":
                documents += drawing_layers(file, shapes, layer.fields)
            else:
                documents.append(_document(file, kind, layer, shapes, ".dbf" in dataset))
        if layers is None:
            parts.append(WrongContent(f"{file.name} is a {kind} that is damaged or cut off. Export it again."))
        elif not documents:
            why = " Links to other files and images are not followed." if kind == "KML" else ""
            parts.append(WrongContent(f"{file.name} is a {kind} with no features.{why} Export it with its shapes."))
        parts += [replace(d, name=f"{d.name}, layer {d.layer}") if len(documents) > 1 else d for d in documents]
    return parts


def _as_utf8(file: Source) -> bytes:
    """The parser knows few encodings, and takes no space before the declaration."""
    return re.sub(r"^\s*<\?xml[^>]*>", "", decode(file)[0]).encode(errors="replace")


def _document(file: Source, kind: GisFormat, layer: RawLayer, shapes: Any, has_table: bool) -> Document:
    fields = {_LONG_NAMES.get(key, key) if kind == "shapefile" else key: v for key, v in layer.fields.items()}
    rows = [{key: values[row] for key, values in fields.items()} for row in range(len(shapes))]
    if kind == "KML":
        rows = [_placemark(row, shape) for row, shape in zip(rows, shapes, strict=True)]
    features = features_of(shapes, rows)
    warnings = []
    if kind == "shapefile" and not has_table:
        template = "{file} comes without its .dbf file, so it has no names or heights."
        warnings.append(warning("file.without_dbf", template, file.name))
    crs = None if layer.crs is None or _NO_CRS.match(layer.crs) else layer.crs
    # With no name of its own, a layer gets that of GDAL's copy of the file.
    name = layer.name
    if kind != "GeoPackage" and re.fullmatch(r"file\d+", name):
        name = file.name.rpartition("/")[2].rsplit(".", 1)[0]
    declared = None if crs is None or is_wgs84(crs) else crs
    return Document(file.name, features, declared, tuple(warnings), layer=name, lacks_crs=crs is None)


def _placemark(row: dict[str, Any], shape: shapely.Geometry | None) -> dict[str, Any]:
    """Its own data, then what its description lists as a table or as `key: value`, then its extruded height."""
    text = re.sub(r"(?i)</t[dh]>\s*<td[^<>]*>", ":", str(row.get("description") or "")[:20_000])
    text = html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<(br|/tr|/p|/div)\b[^<>]*>", "\n", text)))
    listed = re.findall(r"(?m)^[ \t]*([^\W\d][^:=\n]{0,40})[:=](.*)$", text)
    properties = {key: value for key, value in row.items() if value is not None and key not in _KML_STYLING}
    taken = {key.casefold() for key in properties}
    properties |= {key.strip(): value.strip() for key, value in listed if key.strip().casefold() not in taken}
    is_raised = row.get("altitudeMode") == "relativeToGround" and shape is not None and shape.area and shape.has_z
    if is_raised and not any(columns_for(list(properties), role) for role in ("height", "tiers", "levels")):
        properties["height"] = float(shapely.get_coordinates(shape, include_z=True)[:, 2].max()) or None
    return properties
