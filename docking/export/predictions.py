"""predictions.csv: a table of positions and cells, with the RSRP there."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from docking.errors import InputError
from docking.export.tables import csv_of
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.columns.vocabulary import key_of
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.parts import layers_among, open_parts
from docking.ingest.decode.source import Source, WrongContent
from docking.ingest.decode.table import Table
from docking.ingest.limits import MAX_ROWS
from docking.ingest.loading import reading_warnings
from docking.ingest.origin import check_together
from docking.ingest.readers.demands import names_antenna_heights
from docking.ingest.readers.dispatch import layers_to_read, left_out, with_wkt_read
from docking.ingest.readers.records import placed_rows
from docking.model.base import Floats, Ints
from docking.model.cell import cell_key
from docking.model.grid import Grid
from docking.model.log import ReadOptions
from docking.model.notice import Notice, refusal, warning
from docking.model.projection import Projection
from docking.model.scenario import Scenario
from docking.survey.cells import listed

if TYPE_CHECKING:
    from docking.maps.result import RadioMaps

_STRONGEST = -1
_CHUNK_POINTS = 20_000
_MOST_HEIGHTS, _HIGHEST_M = 20, 100


@dataclass(frozen=True)
class PredictionPoints:
    """The rows to predict at."""

    file: str
    xy_m: Floats
    in_degrees: bool
    cell: Ints
    height_m: Floats | None
    """The rows' own heights, with NaN where a row has none. None with no such column."""
    columns: dict[str, list[str]]
    """The file's own, under the names that they keep."""
    warnings: tuple[Notice, ...]


def read_points(source: Source, options: ReadOptions, names: list[str], scenario: Scenario) -> PredictionPoints:
    """`names` are the cells of the maps, in their order."""
    parts, of_layers = open_parts(source), tuple[Notice, ...]()
    if layers := layers_among(parts):
        chosen, of_layers = layers_to_read(source.name, layers, None, options)
        parts = [*chosen]
    part, *others = parts
    if isinstance(part, WrongContent):
        raise part
    if others:
        raise InputError(f"{source.name} holds several tables. Give the positions to predict at as one.")
    part = with_wkt_read(part, None) if isinstance(part, Table) else part
    rows = Rows(part.points() if isinstance(part, Document) else part, options)
    places = placed_rows(rows, (), MAX_ROWS, "positions")
    rows.require_some()
    kept = np.flatnonzero(rows.kept)
    height_m = _heights_m(rows, kept)
    cell, found = _cells(rows, names)[kept], rows.inspection("users", places.take(kept))
    if found.places.in_degrees and scenario.origin is None:
        template = (
            "{file} has positions on Earth, but the port has x and y with no place on it. "
            "Say where x = y = 0 lies{flag:--origin LAT,LON}."
        )
        raise InputError(refusal("file.needs_origin", template, source.name))
    warnings = (*of_layers, *reading_warnings(found), *check_together(scenario, [found], scenario.origin))
    columns = {}
    for column, header in enumerate(rows.table.headers):
        texts = rows.table.texts(column)
        is_ours = key_of(header) in ("rsrp", "rsrpsd", "rsrpatheight")
        name = "cell" if key_of(header) == "cell" else f"{header}_given" if is_ours else header
        columns[name] = [clean_name(texts[row]) for row in kept]
    xy_m = found.places.projected(scenario.origin)
    return PredictionPoints(source.name, xy_m, found.places.in_degrees, cell, height_m, columns, warnings)


def predictions_csv(points: PredictionPoints, maps: "RadioMaps", height_m: float, reading_db: float = 0.0) -> bytes:
    """The file's own columns, then `rsrp` and `rsrp_sd`. A row that names no cell gets the strongest.

    `reading_db` is the spread of one reading, where the maps leave that out.
    """
    cell, rsrp_dbm, sd_db = _predicted(maps, points.xy_m, points.cell, height_m)
    sd_db = np.hypot(sd_db, reading_db)
    spelled = points.columns.get("cell") or [""] * len(cell)
    names = [given or maps.transmitters[index].cell for given, index in zip(spelled, cell, strict=True)]
    columns: dict[str, Any] = {**points.columns, "cell": names, "rsrp": rsrp_dbm.round(6), "rsrp_sd": sd_db.round(6)}
    if points.height_m is not None:
        columns["rsrp_at_height"] = own_dbm = np.full(len(cell), np.nan)
        for own_m in np.unique(points.height_m[np.isfinite(points.height_m)]).tolist():
            rows = points.height_m == own_m
            own_dbm[rows] = _predicted(maps, points.xy_m[rows], cell[rows], own_m)[1].round(6)
    return csv_of(columns)


def _predicted(maps: "RadioMaps", xy_m: Floats, asked: Ints, height_m: float) -> tuple[Ints, Floats, Floats]:
    """Each point's cell, its RSRP, and the standard deviation of a new measurement."""
    cell, (rsrp_dbm, sd_db) = asked.copy(), np.empty((2, len(asked)))
    for start in range(0, len(cell), _CHUNK_POINTS):
        chunk = slice(start, start + _CHUNK_POINTS)
        coverage = maps.at(xy_m[chunk], height_m)
        cell[chunk] = np.where(cell[chunk] == _STRONGEST, coverage.serving, cell[chunk])
        own = cell[chunk], np.arange(len(cell[chunk]))
        rsrp_dbm[chunk], sd_db[chunk] = coverage.rsrp_dbm[own], coverage.sd_db[own]
    return cell, rsrp_dbm, sd_db


def remote_warnings(points: PredictionPoints, grid: Grid, origin: Projection | None) -> tuple[Notice, ...]:
    outside = int((~grid.covers(points.xy_m)).sum())
    if not outside:
        return ()
    template, fields = "Positions to predict at that lie outside the study area, and are extrapolated: {count:,}.", {}
    if origin and not points.in_degrees:
        template += " Their x and y are read as metres from {latitude:.6f}, {longitude:.6f}{flag:--origin}."
        fields = {"latitude": origin.latitude, "longitude": origin.longitude}
    return (warning("predictions.outside_area", template, points.file, count=outside, **fields),)


def _heights_m(rows: Rows, kept: Ints) -> Floats | None:
    """The antennas' heights. Each costs a pass over the model, so many different ones are rounded to whole metres."""
    if not names_antenna_heights(rows):
        return None
    try:
        height_m = rows.numbers("height")[kept]
    except InputError as error:  # the positions are still good
        rows.warnings.append(left_out(rows.table.name, error.notice))
        return None
    height_m[~((height_m > 0) & (height_m <= _HIGHEST_M))] = np.nan
    return height_m if len(np.unique(height_m)) <= _MOST_HEIGHTS else np.maximum(height_m.round(), 1)


def _cells(rows: Rows, names: list[str]) -> Ints:
    index_of = {cell_key(name): index for index, name in enumerate(names)} | {"": _STRONGEST}
    # A column such as "id" or "name" names the cell only if it holds cells' names.
    coded = {column: rows.coded(column, lambda text: cell_key(clean_name(text))) for column in rows.candidates("cell")}
    fitting = [column for column, (keys, _) in coded.items() if any(key and key in index_of for key in keys)]
    plain = [column for column in coded if key_of(rows.table.headers[column]) in ("cell", "pci", "cellid", "cellname")]
    if not fitting and not plain:
        return np.full(len(rows), _STRONGEST)
    rows.columns["cell"] = (fitting or plain)[0]
    keys, code = coded[rows.columns["cell"]]
    rows.refuse(
        np.array([key not in index_of for key in keys])[code], "cell", f"The maps have the cells {listed(names)}."
    )
    return np.array([index_of.get(key, _STRONGEST) for key in keys])[code]
