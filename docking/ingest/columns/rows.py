"""A table while it is read: which column has which role, and which rows are dropped, and why."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.vocabulary import (
    BLANKS,
    VOCABULARY,
    Kind,
    columns_for,
    loosely_named,
    quantity_of,
    split_unit,
)
from docking.ingest.coordinates import Places, crs_name, metres_per_unit, parse_crs
from docking.ingest.decode.source import WrongContent
from docking.ingest.decode.table import SPACES, WIDE_SPACES, Table
from docking.ingest.inspection import Inspection
from docking.model.base import Bools, Floats, Ints
from docking.model.log import ReadOptions
from docking.model.notice import Notice, distinct, refusal, warning
from docking.survey.cells import listed

LONGEST_NAME = 200
CUT_OFF = "last line cut off"
_ESCAPED = re.compile(r"^'(?='*[=+\-@#])")
_INVISIBLE = re.compile(r"[\u200b\u200e\u200f\u2060\xad]|\x1b\[[\d;]*m")  # the last is a terminal's colour
_ODD_SPACES = re.compile(r"[\x00-\x1f\x7f\s]")
_ROWS_TO_JUDGE_BY = 20


def clean_name(text: str) -> str:
    """A name without outer spaces, and without the apostrophe that keeps a spreadsheet from computing it."""
    plain = _ODD_SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text[: 4 * LONGEST_NAME])))
    return _ESCAPED.sub("", plain.strip())[:LONGEST_NAME]


def is_blank(text: str) -> bool:
    return text.strip().lower() in BLANKS


class Rows:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.columns: dict[str, int] = {}
        self.kept = np.ones(len(table), dtype=bool)
        self.dropped: dict[str, int] = {}
        self.warnings = list(table.warnings)
        self.grid_crs: str | None = None
        self.grid_xy: Floats | None = None
        """The projected CRS that the positions turned out to be in, and each row's place in it."""

    def __len__(self) -> int:
        return len(self.table)

    def chosen(self, role: str) -> list[int] | None:
        """The user's choice for a role: one column or none. None where the choice is ours."""
        header = self.options.columns.get(role)
        if header == "":
            return []
        # A file may hold several tables, and the choice be about another.
        return [self.table.headers.index(header)] if header in self.table.headers else None

    def is_free(self, column: int) -> bool:
        return column not in self.columns.values() and self.table.headers[column] not in self.options.columns.values()

    def is_filled(self, column: int) -> bool:
        return not len(self) or bool(re.search(rb"[^\s-]", self.table.columns[column].data))

    def candidates(self, role: str) -> list[int]:
        chosen = self.chosen(role)
        found = [column for column in columns_for(self.table.headers, role) if self.is_free(column)]
        return sorted(found, key=lambda column: not self.is_filled(column)) if chosen is None else chosen

    def find(self, role: str) -> int | None:
        """Give the role to the column that fits it best."""
        if role not in self.columns and (found := self.candidates(role)):
            self.columns[role] = found[0]
            if f"{self.header(role)} #2" in self.table.headers and self.chosen(role) is None:
                template = "several columns are called '{column}', and the first is used."
                self.warn("table.repeated_column", template, column=self.header(role))
        return self.columns.get(role)

    def find_loosely(self, role: str) -> int | None:
        """As `find`, but the header may also hold a vendor's words."""
        if self.find(role) is None and self.chosen(role) is None:
            found = [column for column in loosely_named(self.table.headers, role) if self.is_free(column)]
            for column in sorted(found, key=lambda column: not self.is_filled(column))[:1]:
                self.columns[role] = column
        return self.columns.get(role)

    def header(self, role: str) -> str:
        return self.table.headers[self.columns[role]]

    def missing(self, what: Notice | str, remedy: Notice | str) -> WrongContent:
        template = "{file} has no column for {what}. Its columns are: {columns}. {remedy}"
        if all(re.fullmatch(r"column \d+", header) for header in self.table.headers):
            template = "{file} has no header to say which column holds {what}. {remedy}"
        columns = listed(self.table.headers, 20)
        return WrongContent(
            refusal("table.missing_column", template, self.table.name, what=what, columns=columns, remedy=remedy)
        )

    def numbers(self, role: str) -> Floats:
        column = self.find(role)
        return np.full(len(self), np.nan) if column is None else self.numbers_in(column, role)

    def numbers_in(self, column: int, role: str) -> Floats:
        values = read_numbers(self.table, column, quantity_of(role))
        return self._in_metres(column, values) if quantity_of(role) == "length" else values

    def _in_metres(self, column: int, values: Floats) -> Floats:
        """Sizes beside a map grid are metres, unless the user says not. A unit in the header or a value holds."""
        crs, unit = self.grid_crs, self.options.size_unit
        if not crs or metres_per_unit(crs) == 1 or unit == "m" or split_unit(self.table.headers[column], "length")[1]:
            return values
        is_bare = ~self.table.columns[column].matching(r"(?i)[a-z'\"][\s\pZ]*$")
        if unit == "crs":
            return np.where(is_bare, values * metres_per_unit(crs), values)
        if (is_bare & np.isfinite(values)).any():
            template = (
                "the unit of {crs} is the {unit}, but sizes and heights with no unit are read as metres. "
                "Say whether they are in the CRS's unit or in metres{flag:--size-unit crs or m}."
            )
            self.warn("table.size_unit", template, crs=crs_name(crs), unit=parse_crs(crs).axis_info[0].unit_name)
        return values

    def texts(self, role: str) -> list[str]:
        column = self.find(role)
        return [""] * len(self) if column is None else self.table.texts(column)

    def coded(
        self, column: int, meaning: Callable[[str], str], table: Table | None = None
    ) -> tuple[tuple[str, ...], Ints]:
        """A column of few distinct values as their meanings, and each row's index into those."""
        (texts, index), meanings = (table or self.table).columns[column].coded(), dict[str, int]()
        numbers = [meanings.setdefault(meaning(text), len(meanings)) for text in texts.texts()]
        return tuple(meanings), np.array(numbers, dtype=np.int64)[index]

    def drop(self, which: Bools, reason: str) -> None:
        """Each row counts under the first reason that it meets."""
        if count := int((which & self.kept).sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
            self.kept &= ~which

    def warn(self, code: str, template: str, /, **fields: Any) -> None:
        """The file's name comes before the sentence. A header that it quotes goes in the field `column`."""
        self.warnings.append(warning(code, "{file}: " + template, self.table.name, **fields))

    def refuse(self, which: Bools, role: str, remedy: Notice | str) -> None:
        """Raise for the first kept row among these."""
        for row in np.flatnonzero(which & self.kept)[:1]:
            value, place = self.texts(role)[row].strip()[:40], self.table.where(row)
            template = "{place}: '{column}' " + ("cannot be '{value}'" if value else "is empty") + ". {remedy}"
            fields = {"place": place, "column": self.header(role), "value": value, "remedy": remedy}
            raise InputError(refusal("table.bad_value", template, self.table.name, **fields))

    def drop_broken(self, numeric: Sequence[int], others: Sequence[int] = ()) -> None:
        """Drop what is no whole row of data. Call it once the columns are found, with those that hold numbers,
        and any others that are read and have no role yet."""
        table = self.table
        if not len(self):
            return
        totals = re.compile(rf"(?i)\s*({'|'.join(VOCABULARY['totals'])}):?\s*")
        for row in range(max(1, len(self) - 3), len(self)):
            if any(totals.fullmatch(column[row]) for column in table.columns[:2]):
                self.drop(np.arange(len(self)) == row, "a row of totals")
        if table.ends_abruptly and len(self) > 1 and self._is_cut_off(numeric, others):
            self.drop(np.arange(len(self)) == len(self) - 1, CUT_OFF)
        if table.separator in (SPACES, WIDE_SPACES):
            self.drop(table.field_counts < min(table.usual_fields, len(table.headers)), "fewer fields than names")
        if table.usual_fields > len(table.headers):
            template = "its rows have {fields} fields under {names} names. The last are unread."
            self.warn("table.surplus_fields", template, fields=table.usual_fields, names=len(table.headers))

    def overlong(self) -> Bools:
        """Rows with more fields than both the header and most rows: a stray separator may have shifted them."""
        return self.table.field_counts > max(self.table.usual_fields, len(self.table.headers))

    def _is_cut_off(self, numeric: Sequence[int], others: Sequence[int]) -> bool:
        counts, last = self.table.field_counts, len(self.table.headers) - 1
        if counts[-1] < min(counts[:-1].min(), last + 1):
            # Hand-typed rows leave out optional fields at the end. A long log does not.
            return len(self) > _ROWS_TO_JUDGE_BY or counts[-1] <= max(numeric, default=0) + 1
        if counts[-1] > last + 1 or last not in (*self.columns.values(), *others) or len(self) <= _ROWS_TO_JUDGE_BY:
            return False
        column = self.table.columns[last]
        *before, final = column.take(slice(-_ROWS_TO_JUDGE_BY - 1, None)).texts()
        if (index := column.coded()[1])[-1] in index[:-1]:
            return False
        if last in numeric:
            return len(final) < min(map(len, before)) - 2
        return all(len(text) > len(final) for text in before) and before[-1].startswith(final)

    def require_some(self) -> None:
        if not len(self):
            raise WrongContent(f"{self.table.name} has a header but no rows. Export it again, with its data.")
        if not self.kept.any():
            reasons = "; ".join(f"{count:,}: {reason}" for reason, count in self.dropped.items())
            firsts = {role: self.table.first_texts(column)[0].strip()[:30] for role, column in self.columns.items()}
            columns = ", ".join(f"{role} '{firsts[role]}' from '{self.header(role)}'" for role in list(firsts)[:8])
            raise NoRowsLeft(
                f"No row of {self.table.name} can be used ({reasons}). Check how its first row is read: {columns}.",
                self.dropped,
            )

    def inspection(self, kind: Kind, places: Places, **more: Any) -> Inspection:
        return Inspection(
            name=self.table.name,
            kind=kind,
            rows_read=len(self),
            places=places,
            dropped=self.dropped,
            headers=self.table.headers,
            columns={role: self.header(role) for role in self.columns},
            warnings=distinct(self.warnings),
            in_map_grid=self.grid_crs is not None,
            **more,
        )


class NoRowsLeft(WrongContent):
    def __init__(self, message: Notice | str, dropped: dict[str, int]) -> None:
        super().__init__(message)
        self.dropped = dropped
