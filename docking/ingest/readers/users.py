"""A table as UE positions and work areas."""

from typing import Any

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.columns.vocabulary import names_a_position
from docking.ingest.coordinates import joined
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.demands import demands_of
from docking.ingest.readers.records import (
    flags,
    placed_rows,
    reading,
    refuse_repeats,
    repeated,
    warn_of_unread_numbers,
    whole_numbers,
)
from docking.ingest.readers.work_areas import read_work_area_rows, work_area_rows
from docking.model.cell import cell_key
from docking.model.limits import MAX_SNAPSHOTS, MAX_USER_POSITIONS, MAX_USERS
from docking.model.notice import refusal
from docking.model.users import UserPosition


def read_users(rows: Rows, context: Context) -> Reading:
    marked = work_area_rows(rows)
    if not marked.any():
        return _read_positions(rows, context)
    own = Rows(rows.table, rows.options)
    own.drop_broken([])
    marked &= own.kept
    if not (names_a_position(rows.table.headers, loosely=True) or rows.candidates("position")):
        own.refuse(~marked, "work_area", "Name a block or give a polygon, or add columns for a position.")
    is_mixed, areas = (own.kept & ~marked).any(), read_work_area_rows(own, marked, context)
    if not is_mixed:
        return areas
    rows.kept &= ~marked
    return together(_read_positions(rows, context), areas)


def together(positions: Reading, areas: Reading) -> Reading:
    """The positions and the work areas of one file, all of whose rows `positions` has counted."""
    found, other = positions.inspection, areas.inspection
    both = Reading(found, lambda projection: (*positions.projected(projection), *areas.projected(projection)))
    places, columns = joined(found.name, [found.places, other.places]), other.columns | found.columns
    return both.noted(*other.warnings, places=places, columns=columns, details=other.details)


def _read_positions(rows: Rows, context: Context) -> Reading:
    places = placed_rows(rows, ("snapshot",), MAX_USER_POSITIONS, "positions", "ue")
    rows.require_some()
    snapshots = whole_numbers(rows, "snapshot", 0, 1e9)
    demands = demands_of(rows, context.device_types)
    names, team = _names(rows), flags(rows, "team")
    if any(team):
        team = [bool(member) for member in team]
    _check(rows, names, snapshots)
    _spread_over_rows(rows, names, demands)
    if rows.candidates("work_area") and (rows.kept & (rows.numbers("devices") > 1)).any():
        rows.warn(
            "devices.count_unread",
            "a row with a position is one {paper:UE} there. For a work area, leave its position empty.",
        )
    warn_of_unread_numbers(rows, ("snapshot", "team"))

    def position(row: int, x_m: float, y_m: float) -> UserPosition:
        return UserPosition(ue=names[row], x_m=x_m, y_m=y_m, snapshot=snapshots[row], team=team[row], **demands[row])

    return reading(rows, "users", places, position)


def _names(rows: Rows) -> list[str]:
    if rows.find("ue") is None:
        if "snapshot" in rows.columns:
            raise rows.missing(refusal("devices.name", "the {paper:UE}'s name"), "Name that column ue.")
        template = "no column names the {paper:UEs}, so each row is one: {names} and so on."
        rows.warn("devices.unnamed", template, names=("UE 1", "UE 2"))
        return [f"UE {number}" for number in np.cumsum(rows.kept)]
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(cell_key(name), name) for name in map(clean_name, rows.texts("ue"))]
    remedy = refusal("devices.needs_name", "Give each {paper:UE} a name.")
    rows.refuse(np.array([not name for name in names]), "ue", remedy)
    return names


def _spread_over_rows(rows: Rows, names: list[str], demands: list[dict[str, Any]]) -> None:
    """A UE is one device in every snapshot, so what one of its rows says holds for the others."""
    kept = np.flatnonzero(rows.kept).tolist()
    template = "{place}: {paper:UE} '{name}' has another '{column}' on {earlier}. Give it the same in every snapshot."
    for field in demands[0]:
        role, first_rows = {"device": "device_type", "height_m": "height"}.get(field, field), dict[str, int]()
        for row in (row for row in kept if demands[row][field] is not None):
            if demands[first := first_rows.setdefault(names[row], row)][field] != demands[row][field]:
                fields = {"name": names[row], "column": rows.header(role)}
                raise repeated(rows, row, first, "devices.rows_differ", template, **fields)
        for row in kept:
            demands[row][field] = demands[first_rows.get(names[row], row)][field]


def _check(rows: Rows, names: list[str], snapshots: list[int | None]) -> None:
    keys = list(zip(names, snapshots, strict=True))
    template = (
        "{place}: {paper:UE} '{name}' is in two places at once, here and on {earlier}. "
        "Give each of its rows a snapshot of its own."
    )
    refuse_repeats(rows, names, keys, "devices.in_two_places", template)
    kept = np.flatnonzero(rows.kept).tolist()
    for values, limit, template in (
        (names, MAX_USERS, "{file} has {count:,} {paper:UEs}, and the limit is {limit:,}. Give fewer."),
        (snapshots, MAX_SNAPSHOTS, "{file} has {count:,} snapshots, and the limit is {limit:,}. Give fewer."),
    ):
        if (count := len({values[row] for row in kept} - {None})) > limit:
            raise InputError(refusal("devices.too_many", template, rows.table.name, count=count, limit=limit))
