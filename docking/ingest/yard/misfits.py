"""The containers that do not fit: counted and listed by line, or, if they are most, a reason to refuse the file."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.decode.source import WrongContent
from docking.ingest.yard.fitting import SlotFit
from docking.ingest.yard.positions import EXAMPLE_PATTERN, UNKNOWN_BLOCK, UNREADABLE
from docking.ingest.yard.stacking import Stacking
from docking.model.base import Bools
from docking.model.block import Block
from docking.survey.cells import listed

_CONTAINER_NUMBER = re.compile(r"(?i)(?<![A-Z])[A-Z]{4}[ -]?\d{3} ?\d{3}[ -]?\d?")
_MOST_LINES, _MOST_QUOTED = 1_000, 5


def without_container_numbers(text: str, file_name: str) -> str:
    """A file's name, such as yard20250602.csv, may look like one."""
    return file_name.join(_CONTAINER_NUMBER.sub("(a container number)", part) for part in text.split(file_name or "\n"))


class Misfits:
    def __init__(self, rows: Rows, blocks: Sequence[Block]) -> None:
        self.rows, self.blocks, self.name = rows, blocks, rows.table.name
        self.lines: dict[str, list[int]] = {}
        self.written: list[list[str]] = []
        """The columns that hold the position, to quote from."""

    def _shown(self, text: str) -> str:
        return clean_name(without_container_numbers(text[:300], self.name))[:40]

    def _quoted(self, row: int) -> str:
        position = self._shown(" ".join(column[row].strip() for column in self.written))
        return f"{self.rows.table.row_word} {self.rows.table.lines[row]} ({position})"

    def note(self, which: Bools, reason: str, more: str = "", *, keep: bool = False) -> None:
        """Count these rows under a reason, and name their lines."""
        if len(found := np.flatnonzero(which & self.rows.kept)):
            self.lines[reason] = self.rows.table.lines[found[:_MOST_LINES]].tolist()
            shown = ", ".join(map(self._quoted, found[:_MOST_QUOTED]))
            rest = f" and {len(found) - _MOST_QUOTED:,} more" if len(found) > _MOST_QUOTED else ""
            self.rows.warn(f"{len(found):,} {'kept' if keep else 'left out'}, {reason}: {shown}{rest}. {more}".strip())
            if not keep:
                self.rows.drop(which, reason)

    def judge(self, fit: SlotFit) -> None:
        rows, block, stacking = self.rows, fit.slots.block, fit.stacking
        if stacking is None:
            # Positions that run together cannot be read without the blocks' names, and are no fault.
            if 2 * (block[rows.kept] == UNREADABLE).sum() < rows.kept.sum() or rows.options.pattern:
                self.note(block == UNREADABLE, "position cannot be read")
            return
        strangers = Counter(fit.slots.take(rows.kept & (block == UNKNOWN_BLOCK)).names)
        names = listed([self._shown(name) for name, _ in strangers.most_common(8)] + [""] * (len(strangers) - 8))
        if rows.kept.any():
            self._require_known(fit, names)
            self._require_placed(fit, stacking)
        self.note(block == UNREADABLE, "position cannot be read")
        self.note(block == UNKNOWN_BLOCK, "unknown block", f"These are not among the blocks: {names}.")
        self.note(stacking.outside, "outside its block", "Check the block's bays, rows, tiers and numbering.")
        self.note(stacking.taken, "slot already taken")
        self.note(stacking.over_gap, "over a gap", "A stack is as high as its containers together.", keep=True)
        advice = "Each covers two slots. If bays count 1, 2, 3, set the blocks' numbering to consecutive."
        self.note(stacking.short_in_even_bay, "20 ft in an even bay", advice, keep=True)

    def _require_known(self, fit: SlotFit, strangers: str) -> None:
        """The blocks may be a part of the terminal, so any share of the containers may stand in others."""
        block, kept = fit.slots.block, self.rows.kept
        known, unread = int((block >= 0).sum()), kept & (block == UNREADABLE)
        blocks = listed([each.name for each in self.blocks])
        if not known and 2 * unread.sum() < kept.sum():
            raise WrongContent(
                f"{self.name} names none of the blocks. It has {strangers}, as on "
                f"{self._quoted(int(np.argmax(block == UNKNOWN_BLOCK)))}, and the blocks are {blocks}. Give them the "
                "same names in both files."
                + (" If they have, give the positions' pattern (--inventory-pattern)." if fit.form else "")
            )
        if unread.sum() > known:
            raise WrongContent(
                f"{self.name}, {self._quoted(int(np.argmax(unread)))}: this is not a block, a bay, a row and a tier, "
                f"and {unread.sum():,} of {kept.sum():,} positions are not. The blocks are {blocks}. Check their "
                f"names, or give the positions' pattern (--inventory-pattern), such as {EXAMPLE_PATTERN}.",
                "pattern",
            )

    def _require_placed(self, fit: SlotFit, stacking: Stacking) -> None:
        """A file that mostly does not fit is misread, or of another yard. Its few hits must not pass for a day's."""
        known = int((fit.slots.block >= 0).sum())
        if 2 * stacking.placed.sum() >= known:
            return
        row = int(np.argmax(stacking.outside if stacking.outside.sum() > stacking.taken.sum() else stacking.taken))
        own, cause = self.blocks[fit.slots.block[row]], "is a slot that an earlier row has taken"
        if stacking.outside[row]:
            cause = f"lies outside {own.name}, which has bays 1 to {own.bay_number(own.bays - 1)}, {own.rows} rows"
            cause += f" and {own.tiers} tiers" if own.tiers else ""
        raise InputError(
            f"Only {stacking.placed.sum():,} of {known:,} containers in {self.name} fit their blocks. Read as "
            f"{', '.join(fit.order)}, {self._quoted(row)} {cause}. Check the blocks' bays, rows and numbering, "
            "that the file is of one moment, and the order of its numbers (--inventory-order)."
        )
