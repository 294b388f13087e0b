"""A terminal system's list of containers as an inventory."""

import datetime
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.files.columns.rows import Rows, clean_name, is_blank
from docking.files.columns.vocabulary import key_of
from docking.files.coordinates import Places
from docking.files.decode.source import WrongContent
from docking.files.inspection import Context, Reading
from docking.files.yard.dates import dates_in, parse_date
from docking.files.yard.fitting import Fit, fit_columns, fit_texts
from docking.files.yard.positions import (
    ELSEWHERE,
    EXAMPLE_PATTERN,
    PARTS,
    UNKNOWN_BLOCK,
    UNREADABLE,
    BlockNames,
    Slots,
    number_of,
    tidied,
)
from docking.files.yard.sizes import STANDARD_M, height_of, size_of
from docking.files.yard.stacking import Stacking
from docking.model.base import Bools, Floats, Ints
from docking.model.block import Block
from docking.model.inventory import Inventory
from docking.model.limits import MAX_CONTAINERS
from docking.model.yard import Yard
from docking.survey.cells import listed

_CONTAINER_NUMBER = re.compile(r"(?i)[A-Z]{4}[ -]?\d{3} ?\d{3}[ -]?\d?")
_NOT_IN_YARD = re.compile(r"(s\d\d)?(advised|inbound|ecin|loaded|departed|retired|outgated?|gateout|delivered)")
_MOST_LINES = 1_000


def without_container_numbers(text: str) -> str:
    return _CONTAINER_NUMBER.sub("(a container number)", text)


def read_inventory(rows: Rows, context: Context) -> Reading:
    """No column of container numbers is read. One that is taken for another, or for a header, is not repeated."""
    try:
        reading = _Reader(rows, context.blocks).read()
    except InputError as error:
        error.args = (without_container_numbers(str(error)),)
        raise
    found = reading.inspection
    headers, warnings = (tuple(map(without_container_numbers, texts)) for texts in (found.headers, found.warnings))
    return replace(reading, inspection=replace(found, headers=headers, warnings=warnings))


class _Reader:
    def __init__(self, rows: Rows, blocks: tuple[Block, ...]) -> None:
        self.rows, self.blocks, self.name = rows, blocks, rows.table.name
        self.lines: dict[str, list[int]] = {}
        self.written: list[list[str]] = []
        """The columns that hold the position, to quote from."""

    def read(self) -> Reading:
        rows = self.rows
        if len(rows) > MAX_CONTAINERS:
            raise InputError(
                f"{self.name} has {len(rows):,} rows, and the limit is {MAX_CONTAINERS:,} containers. "
                "Export only those that are in the yard."
            )
        has_columns = self._find_columns()
        rows.drop_broken([])
        if not len(rows):
            rows.require_some()
        lengths, heights_m = self._sizes()
        fit = self._from_columns(lengths) if has_columns else self._from_texts(lengths)
        self._judge(fit)
        details: dict[str, Any] = {"containers": int(rows.kept.sum())}
        date = self._date()
        if fit.stacking is None:
            names = {name for name in fit.slots.take(rows.kept).names if name}
            details |= {
                "checked": "no: give --blocks",
                "blocks": len(names),
                "date": date and str(date),
                "lines": self.lines,
            }
            return Reading(rows.inspection("inventory", Places(np.zeros((0, 2)), False), details=details), self._refuse)

        count = sum(block.slots for block in self.blocks)
        tiers = fit.stacking.totals(np.ones(len(rows)), count).astype(np.int64)
        yard = Yard(self.blocks, fit.stacking.totals(heights_m, count))
        arrays: Any = zip(yard.per_block(tiers), yard.per_block(yard.heights_m), strict=True)  # type: ignore[arg-type]
        slots = dict(zip((block.name for block in self.blocks), arrays, strict=True))
        details |= {
            "stacks": len(yard),
            "blocks": sum(bool(own.any()) for own, _ in slots.values()),
            "over_a_gap": int(fit.stacking.over_gap.sum()),
            "order": ",".join(fit.order),
            "date": date and str(date),
            "lines": self.lines,
        }
        name = without_container_numbers(self.name).encode(errors="replace").decode()[-255:]
        places = Places(yard.slot_boxes()[tiers > 0, :2], False)
        return Reading(
            rows.inspection("inventory", places, details=details),
            lambda _: (Inventory.of(date or datetime.date.today(), name, slots, details["containers"]),),
        )

    def _refuse(self, _: object) -> None:
        raise InputError(f"{self.name} says what stands in the blocks, and there are none. Give them first (--blocks).")

    def _find_columns(self) -> bool:
        """Whether the block and the three numbers have columns of their own."""
        rows = self.rows
        sides = [role for role in ("bay", "row", "across") if rows.candidates(role)][:2]
        roles = ("block", *sides, "tier")
        is_whole = len(sides) == 2 and rows.candidates("tier") and (rows.candidates("block") or len(self.blocks) == 1)
        if is_whole and not rows.chosen("slot") and not (rows.options.pattern and rows.candidates("slot")):
            for role in roles:
                rows.find(role)
            if all(role in rows.columns for role in roles[1:]):
                return True
            rows.columns.clear()
        if rows.find("slot") is None:
            lacking = [role for role in ("block", *PARTS) if not rows.candidates(role)]
            raise rows.missing(
                "the containers' positions" if len(lacking) != 1 else f"the {lacking[0]}",
                "Name four columns block, bay, row and tier, or one column position.",
            )
        return False

    def _sizes(self) -> tuple[Ints, Floats]:
        """Lengths in slots and heights. Each is taken from the first column that gives it."""
        rows = self.rows
        lengths, heights_m = np.zeros(len(rows), dtype=np.int64), np.full(len(rows), np.nan)
        candidates = [(role, column) for role in ("iso", "height") for column in rows.candidates(role)[:3]]
        for role, column in candidates:
            texts, index = rows.coded(column, str)
            sizes = np.array([size_of(text) if role == "iso" else (0, height_of(text)) for text in texts])[index]
            adds_length, adds_height = (lengths == 0) & (sizes[:, 0] > 0), np.isnan(heights_m) & (sizes[:, 1] > 0)
            if adds_length.any() or adds_height.any():
                rows.columns[role if role not in rows.columns else f"size from {rows.table.headers[column]}"] = column
                lengths[adds_length], heights_m[adds_height] = sizes[adds_length, 0], sizes[adds_height, 1]
        self.has_no_size = (lengths == 0) & np.isnan(heights_m)
        return lengths, np.nan_to_num(heights_m, nan=STANDARD_M)

    def _drop_by_state(self) -> None:
        if (column := self.rows.find("state")) is not None:
            states, index = self.rows.coded(column, key_of)
            gone = np.array([bool(_NOT_IN_YARD.fullmatch(state)) for state in states])[index]
            self.rows.drop(gone, "not in the yard, by its state")

    def _from_columns(self, lengths: Ints) -> Fit:
        rows, blocks = self.rows, BlockNames(self.blocks)
        roles = [role for role in ("bay", "row", "across", "tier") if role in rows.columns]
        # Navis calls a bay a row, and a row a column: its "row" comes first, as the bay does.
        self.written = [rows.texts(role) for role in ("block", *roles)]
        names = self.written[0] if "block" in rows.columns else [self.blocks[0].name] * len(rows)
        if (column := rows.find("slot")) is not None:
            self._drop_elsewhere(tidied(rows.table.texts(column)), lambda _: False)
        self._drop_by_state()
        rows.drop(np.array([all(map(is_blank, each)) for each in zip(*self.written[1:], strict=True)]), "no position")
        self._list(rows.overlong(), "more fields than the other rows")
        index = {name: blocks.find(clean_name(name)) for name in set(names)}
        numbers = np.array([list(map(number_of, texts)) for texts in self.written[1:]], dtype=np.int64).T
        slots = Slots(np.where(rows.kept, [index[name] for name in names], UNREADABLE), numbers, names)
        fit = fit_columns(self.name, self.blocks, slots, lengths, rows.options, are_named="bay" in roles)
        if not rows.options.order and self.blocks and (fit.order != PARTS or "bay" not in roles):
            bay, row = (rows.header(roles[fit.order.index(part)]) for part in PARTS[:2])
            rows.warn(f"'{bay}' is read as the bay and '{row}' as the row, since that fits the blocks.")
        return fit

    def _from_texts(self, lengths: Ints) -> Fit:
        rows = self.rows
        texts = tidied(rows.texts("slot"))
        rows.drop(np.array(list(map(is_blank, texts))), "no position")
        for column in rows.candidates("block")[:1]:
            names = tidied(rows.table.texts(column))
            if (
                2 * sum(name in text and not text[:1].isdigit() for name, text in zip(names, texts, strict=True))
                < len(texts)
                and not rows.options.pattern
            ):
                rows.columns["block"] = column
                texts = [f"{name}-{text}" if name else text for name, text in zip(names, texts, strict=True)]
        self.written = [texts]
        # A block may be called T, so a text that begins with a block's name is left to be tried.
        starts = tuple(f"{block.name.upper()}" for block in self.blocks if f"{block.name.upper()}-"[:2] in ELSEWHERE)
        self._drop_elsewhere(texts, lambda text: text.startswith(starts))
        self._drop_by_state()
        self._list(rows.overlong(), "more fields than the other rows")
        kept = [text if keep else "" for text, keep in zip(texts, rows.kept.tolist(), strict=True)]
        fit = fit_texts(self.name, self.blocks, kept, lengths, rows.options)
        self._drop_elsewhere([t if b < 0 else "" for t, b in zip(kept, fit.slots.block, strict=True)], lambda _: False)
        return fit

    def _drop_elsewhere(self, texts: list[str], may_be_block: Any) -> None:
        starts = np.array([text[:2] if text[:2] in ELSEWHERE and not may_be_block(text) else "" for text in texts])
        for start, reason in ELSEWHERE.items():
            self.rows.drop(starts == start, reason)

    def _quoted(self, row: int) -> str:
        position = without_container_numbers(" ".join(column[row].strip()[:80] for column in self.written))
        return f"{self.rows.table.row_word} {self.rows.table.lines[row]} ({clean_name(position)[:40]})"

    def _list(self, which: Bools, reason: str, more: str = "", *, keep: bool = False) -> None:
        """Count these rows under a reason, and name their lines."""
        if len(found := np.flatnonzero(which & self.rows.kept)):
            self.lines[reason] = self.rows.table.lines[found[:_MOST_LINES]].tolist()
            shown = ", ".join(map(self._quoted, found[:5])) + (
                f" and {len(found) - 5:,} more" if len(found) > 5 else ""
            )
            self.rows.warn(f"{len(found):,} {'kept' if keep else 'left out'}, {reason}: {shown}. {more}".strip())
            if not keep:
                self.rows.drop(which, reason)

    def _judge(self, fit: Fit) -> None:
        rows, block = self.rows, fit.slots.block
        if fit.stacking is None:
            if 2 * (block[rows.kept] == UNREADABLE).sum() < rows.kept.sum() or rows.options.pattern:
                self._list(block == UNREADABLE, "position cannot be read")
        else:
            strangers = Counter(fit.slots.take(rows.kept & (block == UNKNOWN_BLOCK)).names)
            names = listed([clean_name(without_container_numbers(name))[:30] for name, _ in strangers.most_common()])
            self._require_fit(fit, fit.stacking, names)
            self._list(block == UNREADABLE, "position cannot be read")
            self._list(block == UNKNOWN_BLOCK, "unknown block", f"These are not among the blocks: {names}.")
            self._list(fit.stacking.outside, "outside its block", "Check the block's bays, rows, tiers and numbering.")
            self._list(fit.stacking.taken, "slot already taken")
            self._list(fit.stacking.over_gap, "over a gap", "A stack is as high as its containers together.", keep=True)
            advice = "Each covers two slots. If bays count 1, 2, 3, set the blocks' numbering to consecutive."
            self._list(fit.stacking.short_in_even_bay, "20 ft in an even bay", advice, keep=True)
        rows.require_some()
        assumed = f"taken as {STANDARD_M} m high, and as 20 ft long unless the bay lies between two slots."
        if "iso" in rows.columns or "height" in rows.columns:
            self._list(self.has_no_size, "size not known", f"Each is {assumed}", keep=True)
        else:
            rows.warn(f"no column gives an ISO code or a size, so each container is {assumed}")

    def _require_fit(self, fit: Fit, stacking: Stacking, strangers: str) -> None:
        """A file that mostly does not fit is misread, or of another yard. Its few hits must not pass for a day's."""
        rows, block = self.rows, fit.slots.block
        known, unread = int((block >= 0).sum()), rows.kept & (block == UNREADABLE)
        if not rows.kept.any():
            return
        if not known and strangers:
            raise WrongContent(
                f"{self.name} names none of the blocks. It has {strangers}, as on "
                f"{self._quoted(int(np.argmax(block == UNKNOWN_BLOCK)))}, and the blocks are "
                f"{listed([each.name for each in self.blocks])}. Give them the same names in both files."
            )
        if unread.sum() > known and not known * 10 > rows.kept.sum():
            raise WrongContent(
                f"{self.name}, {self._quoted(int(np.argmax(unread)))}: this position, like {unread.sum() - 1:,} more, "
                f"is no block ({listed([each.name for each in self.blocks], 4)}) with a bay, a row and a tier. "
                f"Check the blocks' names, or give the pattern (--inventory-pattern), such as {EXAMPLE_PATTERN}.",
                "pattern",
            )
        if 2 * stacking.placed.sum() < known:
            row = int(np.argmax(stacking.outside if stacking.outside.sum() > stacking.taken.sum() else stacking.taken))
            own = self.blocks[block[row]]
            cause = (
                f"lies outside {own.name}, which has bays 1 to {own.bay_number(own.bays - 1)}, {own.rows} rows"
                + (f" and {own.tiers} tiers" if own.tiers else "")
                if stacking.outside[row]
                else "is a slot that an earlier row has taken"
            )
            raise InputError(
                f"Only {stacking.placed.sum():,} of {known:,} containers in {self.name} fit their blocks. Read as "
                f"{', '.join(fit.order)}, {self._quoted(row)} {cause}. Check the blocks' bays, rows and numbering, "
                "that the file is of one moment, and the order of its numbers (--inventory-order)."
            )

    def _date(self) -> datetime.date | None:
        if self.rows.options.date:
            return parse_date(self.rows.options.date)
        days = dates_in([self.name, *self.rows.table.titles])
        if len(days) < 2:
            return days[0] if days else None
        nearest = min(days, key=lambda day: abs(day - datetime.date.today()))
        self.rows.warn(
            f"its date may be {days[0]} or {days[1]}, and is read as {nearest}, which is nearer to today. "
            "If that is wrong, give the date (--inventory-date)."
        )
        return nearest
