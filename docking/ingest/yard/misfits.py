"""The containers that do not fit: counted and listed by line, or, if they are most, a reason to refuse the file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.decode.source import WrongContent
from docking.ingest.yard.fitting import SlotFit
from docking.ingest.yard.positions import EXAMPLE_PATTERN, UNKNOWN_BLOCK, UNREADABLE
from docking.ingest.yard.stacking import Stacking
from docking.model.base import Bools
from docking.model.block import Block
from docking.model.notice import Notice, refusal
from docking.survey.cells import listed

_CONTAINER_NUMBER = re.compile(r"(?i)(?<![A-Z])[A-Z]{4}[ -]?\d{3} ?\d{3}[ -]?\d?")
_MOST_LINES, _MOST_QUOTED = 1_000, 5
IN_UNKNOWN_BLOCK = "unknown block"


def without_container_numbers(said: Any, file_name: str) -> Any:
    """A text, a notice or a tuple of them, censored. The file's name, such as yard20250602.csv, may look like one."""
    if isinstance(said, Notice):
        return replace(said, fields={key: without_container_numbers(v, file_name) for key, v in said.fields.items()})
    if isinstance(said, tuple):
        return tuple(without_container_numbers(each, file_name) for each in said)
    if not isinstance(said, str):
        return said
    return file_name.join(_CONTAINER_NUMBER.sub("(a container number)", part) for part in said.split(file_name or "\n"))


class Misfits:
    def __init__(self, rows: Rows, blocks: Sequence[Block]) -> None:
        self.rows, self.blocks, self.name = rows, blocks, rows.table.name
        self.lines: dict[str, list[int]] = {}
        self.written: list[list[str]] = []
        """The columns that hold the position, to quote from."""
        self.unknown_blocks: tuple[str, ...] = ()

    def _shown(self, text: str) -> str:
        return clean_name(without_container_numbers(text[:300], self.name))[:40]

    def _quoted(self, row: int) -> str:
        position = self._shown(" ".join(column[row].strip() for column in self.written))
        return f"{self.rows.table.row_word} {self.rows.table.lines[row]} ({position})"

    def note(
        self, code: str, which: Bools, reason: str, advice: str = "", *, keep: bool = False, **fields: Any
    ) -> None:
        """Count these rows under a reason, and name their lines. `advice` is a template for `fields`."""
        if len(found := np.flatnonzero(which & self.rows.kept)):
            self.lines[reason] = self.rows.table.lines[found[:_MOST_LINES]].tolist()
            more = max(0, len(found) - _MOST_QUOTED)
            fields |= {"count": len(found), "reason": reason, "rows": tuple(map(self._quoted, found[:_MOST_QUOTED]))}
            template = "{count:,} kept" if keep else "{count:,} left out"
            template += ", {reason}: {rows} and {more:,} more. " if more else ", {reason}: {rows}. "
            self.rows.warn(code, (template + advice).strip(), more=more, **fields)
            if not keep:
                self.rows.drop(which, reason)

    def judge(self, fit: SlotFit) -> None:
        rows, block, stacking = self.rows, fit.slots.block, fit.stacking
        if stacking is None:
            # Positions that run together cannot be read without the blocks' names, and are no fault.
            if 2 * (block[rows.kept] == UNREADABLE).sum() < rows.kept.sum() or rows.options.pattern:
                self.note("inventory.unreadable_positions", block == UNREADABLE, "position cannot be read")
            return
        strangers = Counter(fit.slots.take(rows.kept & (block == UNKNOWN_BLOCK)).names)
        self.unknown_blocks = tuple(self._shown(name) for name, _ in strangers.most_common())
        names = listed(self.unknown_blocks)
        if rows.kept.any():
            self._require_known(fit, names)
            self._require_placed(fit, stacking)
        self.note("inventory.unreadable_positions", block == UNREADABLE, "position cannot be read")
        advice = "These are not among the blocks: {blocks}."
        self.note("inventory.unknown_blocks", block == UNKNOWN_BLOCK, IN_UNKNOWN_BLOCK, advice, blocks=names)
        advice = "Check the block's bays, rows, tiers, numbering and first_bay."
        self.note("inventory.outside_block", stacking.outside, "outside its block", advice)
        self.note("inventory.slot_taken", stacking.taken, "slot already taken")
        advice = "A stack is as high as its containers together."
        self.note("inventory.over_a_gap", stacking.over_gap, "over a gap", advice, keep=True)
        advice = "Each covers two slots. If bays count 1, 2, 3, set the blocks' numbering to consecutive."
        self.note("inventory.even_bay", stacking.short_in_even_bay, "20 ft in an even bay", advice, keep=True)

    def _require_known(self, fit: SlotFit, strangers: str) -> None:
        """The blocks may be a part of the terminal, so any share of the containers may stand in others."""
        block, kept = fit.slots.block, self.rows.kept
        known, unread = int((block >= 0).sum()), kept & (block == UNREADABLE)
        blocks = listed([each.name for each in self.blocks])
        if not known and 2 * unread.sum() < kept.sum():
            template = (
                "{file} names none of the blocks. It has {unknown}, as on {row}, and the blocks are {blocks}. "
                "Give them the same names in both files."
            ) + " If they have, give the positions' pattern{flag:--inventory-pattern}." * bool(fit.form)
            fields = {"unknown": strangers, "row": self._quoted(int(np.argmax(block == UNKNOWN_BLOCK)))}
            raise WrongContent(refusal("inventory.no_known_block", template, self.name, blocks=blocks, **fields))
        if unread.sum() > known:
            template = (
                "{file}, {row}: this is not a block, a bay, a row and a tier, and {count:,} of {rows:,} positions are "
                "not. The blocks are {blocks}. Check their names, or give the positions' pattern"
                "{flag:--inventory-pattern}, such as {example}."
            )
            fields = {"row": self._quoted(int(np.argmax(unread))), "blocks": blocks, "example": EXAMPLE_PATTERN}
            said = refusal(
                "inventory.needs_pattern", template, self.name, count=unread.sum(), rows=kept.sum(), **fields
            )
            raise WrongContent(said, "pattern")

    def _require_placed(self, fit: SlotFit, stacking: Stacking) -> None:
        """A file that mostly does not fit is misread, or of another yard. Its few hits must not pass for a day's."""
        known = int((fit.slots.block >= 0).sum())
        if 2 * stacking.placed.sum() >= known:
            return
        row = int(np.argmax(stacking.outside if stacking.outside.sum() > stacking.taken.sum() else stacking.taken))
        own, cause = self.blocks[fit.slots.block[row]], "is a slot that an earlier row has taken"
        if stacking.outside[row]:
            bays = f"{own.first_bay} to {own.bay_number(own.bays - 1)}"
            cause = f"lies outside {own.name}, which has bays {bays}, {own.rows} rows"
            cause += f" and {own.tiers} tiers" if own.tiers else ""
        template = (
            "Only {placed:,} of {count:,} containers in {file} fit their blocks. Read as {order}, {row} {cause}. "
            "Check the blocks' bays, rows, numbering and first_bay, that the file is of one moment, and the order of "
            "its numbers{flag:--inventory-order}."
        )
        bay = fit.slots.numbers[fit.slots.block == fit.slots.block[row], fit.order.index("bay")]
        if stacking.outside[row] and np.median(bay) > own.bay_number(own.bays - 1) >= np.ptp(bay) + own.first_bay:
            template += " The file's bays in that block run from {low} to {high}. "
            template += "If the block starts there, its first_bay is {low}."
        fields = {"placed": stacking.placed.sum(), "count": known, "order": fit.order, "row": self._quoted(row)}
        fields |= {"low": bay.min(), "high": bay.max()}
        raise InputError(refusal("inventory.does_not_fit", template, self.name, cause=cause, **fields))
