"""A table as a layout of stacks, and the heights that tables and GeoJSON share."""

import numpy as np

from docking.ingest.columns.map_grid import turn_to_true_deg
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.columns.vocabulary import key_of
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.materials import read_materials
from docking.ingest.readers.records import (
    angles_deg,
    flags,
    given,
    measure,
    placed_rows,
    reading,
    warn_of_unread_numbers,
)
from docking.model.base import Floats
from docking.model.limits import MAX_STACKS
from docking.model.stack import Stack

DEFAULT_TIERS = 3
LEVEL_M = 3.0
"""The height of one storey of a building."""
HIGHEST_M = 1000.0
MOST_TIERS = 200
LONGEST_M = 100_000.0


def read_layout(rows: Rows, context: Context) -> Reading:
    # A stack's z is where its centre or its base is.
    if [key_of(rows.table.headers[column])[:1] for column in rows.candidates("height")] == ["z"]:
        rows.options = rows.options.replace(columns={"height": ""} | rows.options.columns)
    roles = ("length", "width", "angle_deg", "height", "tiers", "levels")
    places = placed_rows(rows, roles, MAX_STACKS, "stacks")
    for role in ("length", "width"):
        if role not in rows.columns:
            raise rows.missing(f"a stack's {role}", f"Name that column {role}, in metres.")
    length_m, width_m = (measure(rows, role, 0.001, LONGEST_M, " m", required=True) for role in ("length", "width"))
    angle_deg = np.nan_to_num(angles_deg(rows)) - turn_to_true_deg(rows, "the stacks' directions")
    tiers, levels = (measure(rows, role, 0, MOST_TIERS, "") for role in ("tiers", "levels"))
    height_m = stack_heights(rows, measure(rows, "height", 0, HIGHEST_M, " m"), tiers, levels, context.tier_m)
    names, known = [clean_name(text) for text in rows.texts("name")], flags(rows, "known")
    confidence, materials = rows.numbers("confidence"), read_materials(rows)
    confidence[(confidence < 0) | (confidence > 1)] = np.nan
    if not rows.kept.any():
        rows.warn("layout.empty", "it holds no stack, so the yard is empty.")
    has_height = any(role in rows.columns for role in roles[3:])
    warn_of_unread_numbers(
        rows, [*([] if "azimuth_deg" in rows.columns else ["angle_deg"]), *([] if has_height else ["height"])]
    )

    def stack(row: int, x_m: float, y_m: float) -> Stack:
        return Stack(
            x_m=x_m,
            y_m=y_m,
            length_m=length_m[row],
            width_m=width_m[row],
            angle_deg=angle_deg[row],
            height_m=height_m[row],
            material=materials[row],
            name=names[row],
            known=bool(known[row]),
            confidence=given(confidence[row]),
        )

    return reading(rows, "layout", places, stack)


def stack_heights(rows: Rows, height_m: Floats, tiers: Floats, levels: Floats, tier_m: float) -> Floats:
    """The first that a row gives of height, storeys and tiers, else the default. An empty slot is dropped."""
    for other_m in (levels * LEVEL_M, tiers * tier_m):
        height_m = np.where(np.isnan(height_m), other_m, height_m)
    rows.drop(height_m == 0, "height 0")
    if lacking := int((np.isnan(height_m) & rows.kept).sum()):
        template = (
            "{count:,} of {stacks:,} stacks give no height, and get the default of {tiers} tiers ({height_m:g} m)."
        )
        default = {"tiers": DEFAULT_TIERS, "height_m": DEFAULT_TIERS * tier_m}
        rows.warn("layout.default_height", template, count=lacking, stacks=rows.kept.sum(), **default)
    return np.where(np.isnan(height_m), DEFAULT_TIERS * tier_m, height_m)
