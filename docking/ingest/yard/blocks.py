"""A table, or named polygons, as a terminal's blocks."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from docking.errors import InputError
from docking.ingest.columns.map_grid import turn_to_true_deg
from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.ingest.columns.vocabulary import key_of
from docking.ingest.decode.geojson import Document
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.polygons import Shapes
from docking.ingest.readers.records import (
    angles_deg,
    measure,
    placed_rows,
    reading,
    refuse_repeats,
    warn,
    warn_of_unread_numbers,
)
from docking.model.base import Floats
from docking.model.block import MOST_TIERS, Block, block_key
from docking.model.limits import MAX_BLOCKS, MAX_SLOTS
from docking.model.log import ReadOptions
from docking.model.projection import Projection
from docking.survey.cells import listed

_COUNTS = {"bays": 500, "rows": 200, "tiers": MOST_TIERS}
_PITCHES = ("bay_pitch_m", "row_pitch_m")
_WORDS = {
    "rows_rise": {"left": "left", "l": "left", "right": "right", "r": "right"},
    "numbering": {"odd": "odd", "oddeven": "odd", "consecutive": "consecutive", "sequential": "consecutive"},
}
_OVERLAP_M = 0.25
"""Blocks that touch overlap by this much when their positions are rounded."""


def read_blocks(rows: Rows, context: Context) -> Reading:
    places = placed_rows(rows, (*_COUNTS, *_PITCHES, "angle_deg"), MAX_BLOCKS, "blocks")
    for role in ("bays", "rows"):
        if role not in rows.columns:
            raise rows.missing(f"a block's number of {role}", f"Name that column {role}.")
    rows.require_some()
    fields = _fields(rows, required=True)
    if "angle_deg" not in rows.columns and "azimuth_deg" not in rows.columns:
        warn(
            rows,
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
        counts = measure(rows, role, 1, most, "", required=required and role != "tiers")
        rows.refuse(counts % 1 > 0, role, "Give a whole number.")
        columns[role] = [None if math.isnan(count) else int(count) for count in counts]
    numbers = {role: measure(rows, role, 1, 30, " m") for role in _PITCHES}
    numbers["angle_deg"] = angles_deg(rows)
    columns |= {role: [None if math.isnan(v) else v for v in values.tolist()] for role, values in numbers.items()}
    for role, meanings in _WORDS.items():
        texts = rows.texts(role)
        columns[role] = [meanings.get(key_of(text)) for text in texts]
        unread = np.array(
            [word is None and not is_blank(text) for word, text in zip(columns[role], texts, strict=True)]
        )
        rows.refuse(unread, role, f"Write {' or '.join(dict.fromkeys(meanings.values()))}.")
    return [{key: each[row] for key, each in columns.items() if each[row] is not None} for row in range(len(rows))]


def _names(rows: Rows) -> list[str]:
    found = sorted([*rows.candidates("block"), *rows.candidates("name")], key=lambda column: not rows.is_filled(column))
    if not found:
        raise rows.missing("the blocks' names", "Call it block, and name each as the inventory does.")
    rows.columns["block"] = found[0]
    names = [clean_name(text) for text in rows.texts("block")]
    rows.refuse(np.array([not name for name in names]), "block", "Name each block as the inventory does.")
    template = "{here}: block '{name}' is also on {there}. Give each block a name of its own."
    refuse_repeats(rows, names, list(map(block_key, names)), "blocks.same_name", template)
    return names


def read_block_outlines(document: Document, options: ReadOptions, context: Context) -> Reading:
    roles = ("block", "name", *_COUNTS, "most_tiers", *_PITCHES, *_WORDS, "angle_deg", "azimuth_deg")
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
    # Between south-east and north-west, so that no block of a yard on a compass axis flips by a rounding error.
    heading: Floats = np.array([1.0, 0.0 if abs(along[0]) > 0.02 * abs(along[1]) else 1e3])
    if "angle_deg" in fields:
        heading = np.array([math.cos(math.radians(fields["angle_deg"])), math.sin(math.radians(fields["angle_deg"]))])
        along, across = sorted(sides, key=lambda side: -abs(side @ heading) / math.hypot(*side))
    elif "bays" in fields and "rows" in fields:
        usual = Block(x_m=0, y_m=0, **fields)
        if usual.length_m < usual.width_m:
            along, across = across, along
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
    if sized := [f"{b.name} ({b.bays} x {b.rows})" for (given, _), b in both if not {"bays", "rows"} <= set(given)]:
        warn(
            rows,
            "blocks.sized_by_outline",
            "bays and rows are worked out from the outline, at about 6.4 by 2.8 m a slot unless a pitch is given: "
            "{blocks}. To set them, add the properties bays and rows.",
            blocks=listed(sized, 4),
        )
    if turned := [block.name for (given, _), block in both if "angle_deg" not in given]:
        warn(
            rows,
            "blocks.direction_assumed",
            "an outline does not show where the numbers start. In {blocks}, bays are taken to count from "
            "the west end (the south end of a block that runs due north), and rows to rise to the left unless "
            "rows_rise says right. If they do not, add angle_deg: roughly the direction in which the bays rise.",
            blocks=listed(turned, 4),
        )
    if odd := [b.name for (_, shape), b in both if not 0.85 < shape.area / (b.length_m * b.width_m) < 1.18]:
        template = "the outline differs much from the rectangle of slots that is used for {blocks}."
        warn(rows, "blocks.odd_outline", template, blocks=listed(odd, 4))


def _checked(read: Reading) -> Reading:
    found = read.inspection
    projection: Projection | None = found.places.middle() if found.places.in_degrees else None
    blocks = read.projected(projection)
    check_blocks(found.name, blocks)
    return read.noted(details={"blocks": len(blocks), "slots": _slots(blocks)})


def _slots(blocks: Sequence[Block]) -> int:
    return sum(block.slots for block in blocks)


def check_blocks(name: str, blocks: Sequence[Block]) -> None:
    """What must hold of all blocks together, which may come from several files."""
    if _slots(blocks) > MAX_SLOTS:
        raise InputError(
            f"{name} has {_slots(blocks):,} ground slots, and the limit is {MAX_SLOTS:,}. "
            "Check bays and rows, or plan a part of the port at a time."
        )
    seen: set[str] = set()
    for block in blocks:
        if block_key(block.name) in seen:
            raise InputError(f"{name} has two blocks named '{block.name}'. Give each block a name of its own.")
        seen.add(block_key(block.name))
    cores = shapely.buffer([block.footprint() for block in blocks], -_OVERLAP_M, join_style="mitre")
    first, second = shapely.STRtree(cores).query(cores, predicate="intersects")
    if len(pairs := np.flatnonzero(first < second)):
        one, other = blocks[first[pairs[0]]], blocks[second[pairs[0]]]
        more = f", as do {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
        raise InputError(
            f"In {name}, blocks '{one.name}' ({one.length_m:.0f} by {one.width_m:.0f} m) and '{other.name}' overlap by "
            f"{one.footprint().intersection(other.footprint()).area:,.0f} m²{more}. Check that each position is the "
            "block's centre, that angle_deg is anticlockwise from east, and that bays counts 20 ft slots."
        )
