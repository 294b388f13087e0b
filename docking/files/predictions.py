"""predictions.csv: a table of positions and cells, with the RSRP there."""

from typing import TYPE_CHECKING

import numpy as np

from docking.errors import InputError
from docking.files.framing import check_together
from docking.files.geojson import Document
from docking.files.limits import MAX_ROWS
from docking.files.reading import open_parts
from docking.files.records import placed_rows
from docking.files.rows import Rows, clean_name
from docking.files.source import Source, WrongContent
from docking.files.vocabulary import key_of
from docking.files.writers.tables import csv_of
from docking.model.base import Ints
from docking.model.log import ReadOptions
from docking.model.scenario import Scenario
from docking.model.site import cell_key
from docking.survey.cells import listed

if TYPE_CHECKING:
    from docking.maps.result import RadioMaps

_STRONGEST = -1
_CHUNK_POINTS = 20_000


def predictions_csv(source: Source, crs: str | None, maps: "RadioMaps", scenario: Scenario) -> bytes:
    """The file's own columns, then `rsrp` and `rsrp_sd`. A row that names no cell gets the strongest."""
    part, *others = open_parts(source)
    if isinstance(part, WrongContent):
        raise part
    if others:
        raise InputError(f"{source.name} holds several tables. Give the positions to predict at as one.")
    rows = Rows(part.points() if isinstance(part, Document) else part, ReadOptions(crs=crs))
    places = placed_rows(rows, (), MAX_ROWS, "positions")
    rows.require_some()
    kept, names = np.flatnonzero(rows.kept), [cell.cell for cell in maps.transmitters]
    cell = _cells(rows, names)[kept]
    check_together(scenario, [rows.inspection("users", places.take(kept))], scenario.origin)
    xy_m = places.take(kept).in_frame(scenario.origin)

    rsrp_dbm, sd_db = np.empty(len(kept)), np.empty(len(kept))
    for start in range(0, len(kept), _CHUNK_POINTS):
        chunk = slice(start, start + _CHUNK_POINTS)
        coverage = maps.at(xy_m[chunk], scenario.settings.radio.ue_height_m)
        cell[chunk] = np.where(cell[chunk] == _STRONGEST, coverage.serving, cell[chunk])
        point = np.arange(len(cell[chunk]))
        rsrp_dbm[chunk], sd_db[chunk] = coverage.rsrp_dbm[cell[chunk], point], coverage.sd_db[cell[chunk], point]

    columns = {}
    for column, header in enumerate(rows.table.headers):
        texts = rows.table.texts(column)
        name = (
            "cell"
            if key_of(header) == "cell"
            else f"{header}_given"
            if key_of(header) in ("rsrp", "rsrpsd")
            else header
        )
        columns[name] = [clean_name(texts[row]) for row in kept]
    spelled = columns.get("cell") or [""] * len(kept)
    columns["cell"] = [given or names[index] for given, index in zip(spelled, cell, strict=True)]
    return csv_of({**columns, "rsrp": rsrp_dbm.round(6), "rsrp_sd": sd_db.round(6)})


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
