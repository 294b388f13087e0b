"""Tables with one thing a row: sites, stacks and UE positions.

They are short and every row matters, so a value that cannot be read is refused by its line, not dropped.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.far_rows import warn_of_far_rows
from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.positions import find_position, read_position
from docking.ingest.columns.rows import CUT_OFF, Rows, is_blank
from docking.ingest.columns.vocabulary import VOCABULARY, Kind, key_of
from docking.ingest.coordinates import Places
from docking.ingest.decode.parts import open_parts
from docking.ingest.decode.source import Source
from docking.ingest.decode.table import Table
from docking.ingest.inspection import Reading
from docking.model.base import Floats, Record
from docking.model.log import ReadOptions
from docking.model.notice import refusal
from docking.model.projection import Projection
from docking.survey.cells import listed

Thing = TypeVar("Thing", bound=Record)
Meaning = TypeVar("Meaning")
_FLAGS = {key_of(word): answer == "yes" for answer in ("yes", "no") for word in VOCABULARY[answer]}


def first_table(source: Source, otherwise: str) -> Rows:
    """The rows of a file that can only be a table. `otherwise` follows its name if it is something else."""
    part = open_parts(source)[0]
    if not isinstance(part, Table):
        raise part if isinstance(part, InputError) else InputError(f"{source.name} {otherwise}")
    return Rows(part, ReadOptions())


def placed_rows(rows: Rows, roles: Sequence[str], limit: int, things: str, feature: str = "") -> Places:
    """Find the position and these numeric roles, and keep the rows that are things. All of them have a position."""
    numeric = find_position(rows)
    required = [column for role in roles if (column := rows.find(role)) is not None and role in ("length", "width")]
    places = read_position(rows)
    rows.drop_broken([*numeric, *required])
    # Docking's own placements hold FIABs, MIABs and UEs in one file.
    for column in rows.candidates("kind")[:1]:
        kinds = np.array([text.strip().lower() for text in rows.table.texts(column)])
        if feature and feature in kinds:
            rows.drop(kinds != feature, "another kind of feature")
    nowhere = places.missing()
    if (count := (rows.kept & ~nowhere).sum()) > limit:
        raise InputError(f"{rows.table.name} has {count:,} {things}, and the limit is {limit:,}. Give fewer.")
    if nowhere.any():
        columns = map(rows.table.texts, range(len(rows.table.headers)))
        filled = sum(np.array([not is_blank(text) for text in texts], dtype=np.int64) for texts in columns)
        rows.drop(nowhere & (filled <= 1), "a note, not a row")
    for row in np.flatnonzero(rows.overlong() & rows.kept)[:1]:
        raise InputError(
            f"{rows.table.where(row)} has more fields than the other rows. "
            "Remove the stray separator, or put quotes around the field that holds it."
        )
    for row in np.flatnonzero(nowhere & rows.kept)[:1]:
        given = ", ".join(f"'{rows.table.headers[c]}' is '{rows.table.texts(c)[row].strip()[:30]}'" for c in numeric)
        raise InputError(f"{rows.table.where(row)} has no valid position: {given}. Correct or delete the row.")
    if CUT_OFF in rows.dropped:
        template = "line {line} seems cut off, and is left out. If it is whole, end it with a new line."
        rows.warn("table.cut_off", template, line=rows.table.lines[-1])
    return places


def measure(rows: Rows, role: str, low: float, high: float, unit: str, *, required: bool = False) -> Floats:
    """The role's numbers, with NaN where a row leaves it open."""
    values = rows.numbers(role)
    if role in rows.columns:
        remedy = f"Give a number from {low:g} to {high:,g}{unit}{'' if required else ', or leave it empty'}."
        given = np.array([required or not is_open(text) for text in rows.texts(role)], dtype=bool)
        rows.refuse(given & ~((values >= low) & (values <= high)), role, remedy)
    return values


def whole_numbers(rows: Rows, role: str, low: int, high: float, *, required: bool = False) -> list[int | None]:
    values = measure(rows, role, low, high, "", required=required)
    rows.refuse(values % 1 > 0, role, "Give a whole number.")
    return [int(value) if math.isfinite(value) else None for value in values]


def angles_deg(rows: Rows) -> Floats:
    """Directions anticlockwise from east, from `angle_deg` or else from an azimuth. NaN where a row gives none."""
    if rows.find("angle_deg") is not None or rows.find("azimuth_deg") is None:
        return measure(rows, "angle_deg", -720, 720, " degrees")
    rows.warn(
        "table.azimuth_as_angle", "'{column}' is read as clockwise from north.", column=rows.header("azimuth_deg")
    )
    return 90 - measure(rows, "azimuth_deg", -720, 720, " degrees")


def repeated(rows: Rows, row: int, first: int, code: str, template: str, **fields: Any) -> InputError:
    """The refusal of a row that is at odds with an earlier one. Its template names them as `place` and `earlier`."""
    earlier = f"{rows.table.row_word} {rows.table.lines[first]}"
    return InputError(refusal(code, template, rows.table.name, place=rows.table.where(row), earlier=earlier, **fields))


def refuse_repeats(rows: Rows, names: Sequence[str], keys: Sequence[Hashable], code: str, template: str) -> None:
    """No two kept rows may have the same key."""
    first_rows: dict[Hashable, int] = {}
    for row in np.flatnonzero(rows.kept).tolist():
        if (first := first_rows.setdefault(keys[row], row)) != row:
            raise repeated(rows, row, first, code, template, name=names[row])


def is_open(text: str) -> bool:
    return is_blank(text) or text.strip().lower() in ("omni", "omnidirectional", "default")


def _word(text: str) -> str:
    """A spreadsheet may write the flag 1 as 1.0."""
    return key_of(text.strip().removesuffix(".0").removesuffix(",0"))


def flag_of(text: str) -> bool | None:
    return _FLAGS.get(_word(text))


def meanings_of(rows: Rows, role: str, meanings: Mapping[str, Meaning], remedy: str) -> list[Meaning | None]:
    """What each row's word stands for, with None where it is blank. Any other word is refused."""
    texts = rows.texts(role)
    rows.refuse(np.array([_word(text) not in meanings and not is_blank(text) for text in texts], bool), role, remedy)
    return [meanings.get(_word(text)) for text in texts]


def flags(rows: Rows, role: str) -> list[bool | None]:
    return meanings_of(rows, role, _FLAGS, "Write 1 or 0.")


def given(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def warn_of_unread_numbers(rows: Rows, roles: Sequence[str]) -> None:
    """A default stands in for a column that was not recognised. That must not pass in silence."""
    lacking = [role for role in roles if role not in rows.columns]
    unread = [
        header
        for column, header in enumerate(rows.table.headers)
        if column not in rows.columns.values()
        and not any(column in rows.candidates(role) for role in ("x", "y", "cell", "name"))
        and np.isfinite(read_numbers(rows.table, column)).any()
    ]
    if lacking and unread:
        template = "these columns are not read: {columns}. Defaults stand for: {defaults}."
        rows.warn("table.columns_unread", template, columns=listed(unread), defaults=listed(lacking))


def reading(rows: Rows, kind: Kind, places: Places, make: Callable[[int, float, float], Thing], **more: Any) -> Reading:
    """`make` takes a row and its position in metres."""
    kept = np.flatnonzero(rows.kept)
    places = places.take(kept)
    warn_of_far_rows(rows, kind, places, kept)

    def projected(projection: Projection | None) -> tuple[Thing, ...]:
        return tuple(
            make(row, *xy_m) for row, xy_m in zip(kept.tolist(), places.projected(projection).tolist(), strict=True)
        )

    return Reading(rows.inspection(kind, places, **more), projected)
