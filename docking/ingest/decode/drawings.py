"""DXF drawings: their layers, their closed outlines and their unit."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from docking.ingest.coordinates import crs_name, fits_crs, metres_per_unit, parse_crs
from docking.ingest.decode.geojson import Document, Feature, features_of
from docking.ingest.decode.source import Source
from docking.model.log import ReadOptions
from docking.model.notice import warning

_METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
_METRES["US ft"] = 1200 / 3937
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "US ft"}
_CONTAINER_WIDTH_M = 2.0
"""A little less, since widths are only estimated."""
_REMEDY = " If that is wrong, give the drawing's unit{flag:--drawing-unit}."


def drawing_layers(file: Source, shapes: Any, fields: dict[str, list[Any]]) -> list[Document]:
    """GDAL gives all entities as one layer. Texts are no features, but name the outline that they stand in."""
    code = re.search(rb"\$INSUNITS\s+70\s+(\d{1,2})\s", file.data[:200_000])
    unit = _INSUNITS.get(int(code[1]), "") if code else ""
    is_text = np.array([bool(text) for text in fields["Text"]]) & (shapely.get_type_id(shapes) == 0)
    in_model = np.array([not on_paper for on_paper in fields["PaperSpace"]])
    labels = np.flatnonzero(is_text & in_model)
    tree, texts = shapely.STRtree(shapes[labels]), [fields["Text"][label] for label in labels]
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(in_model & ~is_text).tolist():
        rows_of.setdefault(fields["Layer"][row] or "0", []).append(row)
    documents = []
    for layer, rows in rows_of.items():
        features = features_of(shapes[rows], [{} for _ in rows], close_lines=True)
        features = _named_once(features, tree, texts)
        documents.append(Document(file.name, features, None, (), layer=layer, lacks_crs=True, drawing_unit=unit))
    return documents


def _named_once(features: list[Feature], labels: shapely.STRtree, texts: list[str]) -> list[Feature]:
    """A filled outline is in the drawing twice, as a polyline and as a hatch."""
    kept: dict[object, Feature] = {}
    for number, feature in enumerate(features):
        outline = shapely.MultiPolygon([shapely.Polygon(rings[0]) for rings in feature.polygons])
        if len(inside := labels.query(outline, "contains")) == 1:
            feature.properties["name"] = texts[inside[0]]
        kept.setdefault(outline.normalize().wkb if feature.polygons else number, feature)
    return list(kept.values())


def to_scale(drawing: Document, options: ReadOptions) -> Document:
    """The drawing in metres, or in the unit of the CRS that is given.

    Many programs write their template's unit whatever was drawn, so the header's counts only where it can be true.
    """
    xy = np.vstack([np.zeros((0, 2)), *(p for f in drawing.features for p in (*f.points, *(r[0] for r in f.polygons)))])
    crs, unit = options.crs, options.drawing_unit or drawing.drawing_unit
    if not len(xy) or (crs and not parse_crs(crs).is_projected):
        return drawing
    factor = _METRES.get(unit or "m", 1.0) / (metres_per_unit(crs) if crs else 1.0)
    if options.drawing_unit or (unit and abs(factor - 1) < 1e-9):
        note = ""
    elif crs and (not unit or fits_crs(xy, crs)):
        is_alike = not unit or abs(factor - 1) < 1e-5
        factor, note = 1.0, "" if is_alike else "gives its unit as '{unit}', but is read in that of {crs}."
    elif not unit:
        note = "names no unit. It is read as metres, and is then {across_m:,.0f} m across."
    elif not crs and factor < 1 and _widest(drawing) * factor < _CONTAINER_WIDTH_M:
        factor, note = 1.0, "gives its unit as '{unit}', in which no outline holds a container. It is read as metres."
    else:
        note = "gives its unit as '{unit}', and is then {across_m:,.0f} m across."

    def scaled(feature: Feature) -> Feature:
        polygons = [[ring * factor for ring in rings] for rings in feature.polygons]
        return Feature(feature.properties, [point * factor for point in feature.points], polygons)

    across_m = float(np.ptp(xy, axis=0).max()) * factor * (metres_per_unit(crs) if crs else 1.0)
    fields: dict[str, Any] = {"unit": unit, "crs": crs and crs_name(crs), "across_m": across_m}
    warnings = (warning("drawing.unit_assumed", "{file} " + note + _REMEDY, drawing.name, **fields),) if note else ()
    return replace(drawing, features=list(map(scaled, drawing.features)), warnings=warnings, drawing_unit=None)


def _widest(drawing: Document) -> float:
    """The greatest width of an outline, taken as its area over its diagonal."""
    outlines = [shapely.Polygon(rings[0]) for feature in drawing.features for rings in feature.polygons]
    diagonals = np.maximum(2 * shapely.minimum_bounding_radius(outlines), 1e-9)
    return float(np.max(shapely.area(outlines) / diagonals)) if outlines else np.inf
