"""A table as ships alongside, with the days of their calls."""

import datetime
from collections.abc import Sequence
from typing import cast

import numpy as np

from docking.ingest.columns.map_grid import turn_to_true_deg
from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.ingest.columns.times import read_times
from docking.ingest.columns.vocabulary import POSITION_ROLES, Kind, columns_for, key_of, quantity_of, split_unit
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.records import angles_deg, measure, placed_rows, reading
from docking.ingest.yard.dates import dates_in
from docking.model.ship import HIGHEST_M, LONGEST_M, MAX_SHIPS, WIDEST_M, Ship

SHIPS = cast(Kind, "ships")
SHIP_ROLES = (*POSITION_ROLES, "ship", "length", "width", "angle_deg", "height", "arrives", "departs")
_NAMES = {
    "ship": "ship shipname vessel vesselname schiff schip navire buque",
    "arrives": "arrives arrival arrivaldate arrivaltime atb ata etb eta ankunft",
    "departs": "departs departure departuredate departuretime atd etd abfahrt",
    "length": "loa lengthoverall",
    "width": "beam",
}
"""A berth plan's own words, as `key_of` spells them. Earlier ones win: the time at berth over that at the pilot."""
_SIZES = {"length": LONGEST_M, "width": WIDEST_M, "height": HIGHEST_M}


def _called(headers: Sequence[str], role: str) -> list[int]:
    keys = [key_of(split_unit(header, quantity_of(role))[0]) for header in headers]
    return [keys.index(name) for name in _NAMES[role].split() if name in keys]


def names_ships(headers: Sequence[str]) -> bool:
    """A list of containers may name their vessel too, but gives it no width."""
    is_sized = all(columns_for(headers, role) or _called(headers, role) for role in ("length", "width"))
    return is_sized and any(_called(headers, role) for role in ("ship", "arrives", "departs"))


def read_ships(rows: Rows, context: Context) -> Reading:
    """A ship that has no dates keeps none here: the importer knows the file's day."""
    headers = rows.table.headers
    found = {role: headers[own[0]] for role in _NAMES if (own := list(filter(rows.is_free, _called(headers, role))))}
    rows.options = rows.options.replace(columns=found | rows.options.columns)
    places = placed_rows(rows, (*_SIZES, "angle_deg"), MAX_SHIPS, "ships")
    rows.columns |= {role: column for role in ("ship", "arrives", "departs") for column in rows.chosen(role) or ()}
    for role in _SIZES:
        if role not in rows.columns:
            raise rows.missing(f"a ship's {role}", f"Name that column {role}, in metres.")
    length_m, width_m, height_m = (measure(rows, role, 1, most, " m", required=True) for role, most in _SIZES.items())
    angle_deg = angles_deg(rows)
    if lacking := int((np.isnan(angle_deg) & rows.kept).sum()):
        rows.warn("ships.no_angle", "ships with no angle_deg ({count:,}) lie from west to east.", count=lacking)
    angle_deg = np.nan_to_num(angle_deg) - turn_to_true_deg(rows, "the ships' directions")
    names = [clean_name(text) for text in rows.texts("ship" if "ship" in rows.columns else "name")]
    arrives, departs = _days(rows, "arrives"), _days(rows, "departs")
    is_backwards = [bool(first and last and last < first) for first, last in zip(arrives, departs, strict=True)]
    rows.refuse(np.array(is_backwards, dtype=bool), "departs", "A ship cannot depart before it arrives.")

    def ship(row: int, x_m: float, y_m: float) -> Ship:
        sizes = {"length_m": length_m[row], "width_m": width_m[row], "height_m": height_m[row]}
        stay = {"arrives": arrives[row], "departs": departs[row]}
        return Ship(name=names[row], x_m=x_m, y_m=y_m, angle_deg=angle_deg[row], **sizes, **stay)

    day = _day_of_file(rows)
    return reading(rows, SHIPS, places, ship, details={"date": day and str(day), "ships": int(rows.kept.sum())})


def _days(rows: Rows, role: str) -> list[datetime.date | None]:
    if role not in rows.columns or not len(rows):
        return [None] * len(rows)
    times, is_open = read_times(rows.table, rows.columns[role])
    is_given = np.array([not is_blank(text) for text in rows.texts(role)], dtype=bool)
    rows.refuse(is_given & np.isnat(times), role, "Write it as year-month-day, such as 2026-03-02, or leave it empty.")
    days: list[datetime.date | None] = times.astype("datetime64[D]").tolist()
    for row in np.flatnonzero(is_given & rows.kept & is_open)[:1]:
        template = "day and month could be swapped in '{column}'. '{value}' is read as {day}."
        value = rows.texts(role)[row].strip()[:40]
        rows.warn("ships.ambiguous_days", template, column=rows.header(role), value=value, day=days[row])
    return days


def _day_of_file(rows: Rows) -> datetime.date | None:
    days = dates_in([rows.table.name, *rows.table.titles])
    nearest = min(days, key=lambda day: abs(day - datetime.date.today()), default=None)
    if len(days) > 1 and not rows.options.date:
        template = "its date may be {dates: or }, and is read as {date}. If that is wrong, give the day{flag:--day}."
        rows.warn("ships.ambiguous_date", template, dates=tuple(days[:2]), date=nearest)
    return nearest
