"""A table, or named polygons, as a terminal's blocks."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from docking.errors import InputError
from docking.ingest.columns.map_grid import turn_to_true_deg
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.decode.geojson import Document
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.polygons import Shapes
from docking.ingest.readers.records import (
    angles_deg,
    given,
    meanings_of,
    measure,
    placed_rows,
    reading,
    refuse_repeats,
    warn_of_unread_numbers,
    whole_numbers,
)
from docking.ingest.yard.blocks import check_blocks
from docking.model.block import LAST_FIRST_BAY, MOST_TIERS, Block, block_key
from docking.model.limits import MAX_BLOCKS
from docking.model.log import ReadOptions
from docking.survey.cells import listed

_COUNTS = {"bays": 500, "rows": 200, "tiers": MOST_TIERS}
_PITCHES = ("bay_pitch_m", "row_pitch_m")
_WORDS = {
    "rows_rise": {"left": "left", "l": "left", "right": "right", "r": "right"},
    "numbering": {"odd": "odd", "oddeven": "odd", "consecutive": "consecutive", "sequential": "consecutive"},
}


def read_blocks(rows: Rows, context: Context) -> Reading:
    places = placed_rows(rows, (*_COUNTS, *_PITCHES, "angle_deg"), MAX_BLOCKS, "blocks")
    for role in ("bays", "rows"):
        if role not in rows.columns:
            raise rows.missing(f"a block's number of {role}", f"Name that column {role}.")
    rows.require_some()
    fields = _fields(rows, required=True)
    if "angle_deg" not in rows.columns and "azimuth_deg" not in rows.columns:
        rows.warn(
            "blocks.no_angle",
            "no column gives angle_deg, so the bay numbers of every block rise towards the east.",
        )
    warn_of_unread_numbers(rows, [*_PITCHES, "tiers"])
    for own, turn_deg in zip(fields, turn_to_true_deg(rows, "the blocks' directions").tolist(), strict=True):
        own["angle_deg"] = own.get("angle_deg", 0.0) - turn_deg
    return _checked(reading(rows, "blocks", places, lambda row, x_m, y_m: Block(x_m=x_m, y_m=y_m, **fields[row])))


def _fields(rows: Rows, *, required: bool) -> list[dict[str, Any]]:
    """What each row says of its block, but for the position."""
    columns: dict[str, Sequence[Any]] = {"name": _names(rows)}
    if rows.find("tiers") is None and (found := rows.candidates("most_tiers")):
        rows.columns["tiers"] = found[0]
    for role, most in _COUNTS.items():
        columns[role] = whole_numbers(rows, role, 1, most, required=required and role != "tiers")
    columns["first_bay"] = whole_numbers(rows, "first_bay", 1, LAST_FIRST_BAY)
    numbers = {role: measure(rows, role, 1, 30, " m") for role in _PITCHES}
    numbers["angle_deg"] = angles_deg(rows)
    columns |= {role: list(map(given, values)) for role, values in numbers.items()}
    for role, meanings in _WORDS.items():
        columns[role] = meanings_of(rows, role, meanings, f"Write {' or '.join(dict.fromkeys(meanings.values()))}.")
    return [{key: each[row] for key, each in columns.items() if each[row] is not None} for row in range(len(rows))]


def _names(rows: Rows) -> list[str]:
    found = sorted([*rows.candidates("block"), *rows.candidates("name")], key=lambda column: not rows.is_filled(column))
    if not found:
        raise rows.missing("the blocks' names", "Call it block, and name each as the inventory does.")
    rows.columns["block"] = found[0]
    names = [clean_name(text) for text in rows.texts("block")]
    rows.refuse(np.array([not name for name in names]), "block", "Name each block as the inventory does.")
    template = "{place}: block '{name}' is also on {earlier}. Give each block a name of its own."
    refuse_repeats(rows, names, list(map(block_key, names)), "blocks.same_name", template)
    return names


def read_block_outlines(document: Document, options: ReadOptions, context: Context) -> Reading:
    roles = ("block", "name", *_COUNTS, "most_tiers", "first_bay", *_PITCHES, *_WORDS, "angle_deg", "azimuth_deg")
    shapes = Shapes(document, options, roles, MAX_BLOCKS)
    shapes.require_some()
    rows = shapes.rows
    fields = _fields(rows, required=False)

    def blocks(polygons: list[tuple[int, shapely.Polygon]]) -> tuple[Block, ...]:
        return tuple(_in_outline(polygon, fields[row], rows.table.where(row)) for row, polygon in polygons)

    middle = shapes.corners().middle() if shapes.in_degrees else None
    outlines = shapes.reading("blocks", tuple).projected(middle)
    for (row, _), (next_row, _) in pairwise(outlines):
        if row == next_row:
            raise InputError(f"{rows.table.where(row)} has several parts. Give each block one polygon and one name.")
    _warn_of_assumptions(rows, [(fields[row], polygon) for row, polygon in outlines], blocks(outlines))
    return _checked(shapes.reading("blocks", blocks))


def _in_outline(polygon: shapely.Polygon, fields: dict[str, Any], where: str) -> Block:
    """The smallest rectangle around it is the block."""
    corners = np.array(shapely.oriented_envelope(polygon).exterior.coords[:4])[:, :2]
    sides = [corners[1] - corners[0], corners[3] - corners[0]]
    along, across = sorted(sides, key=lambda side: -math.hypot(*side))
    if "angle_deg" in fields:
        heading = np.array([math.cos(math.radians(fields["angle_deg"])), math.sin(math.radians(fields["angle_deg"]))])
        along, across = sorted(sides, key=lambda side: -abs(side @ heading) / math.hypot(*side))
    else:
        if {"bays", "rows"} <= set(fields) and (usual := Block(x_m=0, y_m=0, **fields)).length_m < usual.width_m:
            along, across = across, along
        # Between south-east and north-west, so that no block of a yard on a compass axis flips by a rounding error.
        heading = np.array([1.0, 0.0 if abs(along[0]) > 0.02 * abs(along[1]) else 1e3])
    along = along if along @ heading > 0 else -along
    grid = {}
    for count, pitch, side in (("bays", "bay_pitch_m", along), ("rows", "row_pitch_m", across)):
        size_m = math.hypot(*side)
        grid[count] = fields.get(count) or max(1, round(size_m / fields.get(pitch, Block.model_fields[pitch].default)))
        grid[pitch] = fields.get(pitch) or round(size_m / grid[count], 4)
        if grid[count] > _COUNTS[count] or not 1 <= grid[pitch] <= 30:
            raise InputError(
                f"{where}: block '{fields['name']}' would have {grid[count]:,} {count} of {grid[pitch]:.3g} m. It can "
                f"have up to {_COUNTS[count]}, of 1 to 30 m. Check its outline and its {count}."
            )
    (x_m, y_m), angle_deg = corners.mean(axis=0), math.degrees(math.atan2(along[1], along[0]))
    return Block(**fields | grid | {"x_m": x_m, "y_m": y_m, "angle_deg": angle_deg})


def _warn_of_assumptions(
    rows: Rows, outlines: list[tuple[dict[str, Any], shapely.Polygon]], blocks: Sequence[Block]
) -> None:
    both = list(zip(outlines, blocks, strict=True))
    if sized := [f"{b.name} ({b.bays} x {b.rows})" for (said, _), b in both if not {"bays", "rows"} <= set(said)]:
        rows.warn(
            "blocks.sized_by_outline",
            "bays and rows are worked out from the outline, at about 6.4 by 2.8 m a slot unless a pitch is given: "
            "{blocks}. To set them, add the properties bays and rows.",
            blocks=listed(sized, 4),
        )
    if turned := [block.name for (said, _), block in both if "angle_deg" not in said]:
        rows.warn(
            "blocks.direction_assumed",
            "an outline does not show where the numbers start. In {blocks}, bays are taken to count from "
            "the west end (the south end of a block that runs due north), and rows to rise to the left unless "
            "rows_rise says right. If they do not, add angle_deg: roughly the direction in which the bays rise.",
            blocks=listed(turned, 4),
        )
    if odd := [b.name for (_, shape), b in both if not 0.85 < shape.area / (b.length_m * b.width_m) < 1.18]:
        template = "the outline differs much from the rectangle of slots that is used for {blocks}."
        rows.warn("blocks.odd_outline", template, blocks=listed(odd, 4))


def _checked(read: Reading) -> Reading:
    found = read.inspection
    blocks = read.projected(found.places.middle() if found.places.in_degrees else None)
    check_blocks(found.name, blocks)
    return read.noted(details={"blocks": len(blocks), "slots": sum(block.slots for block in blocks)})
