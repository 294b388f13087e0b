"""Position texts, such as A2-22-05-1 or Y-MED-1A10A01, taken apart into a block and three numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Ints
from docking.model.block import Block, block_key

PARTS = ("bay", "row", "tier")
Order = tuple[str, ...]
"""What the three numbers are, in the order in which they are written."""
UNKNOWN_BLOCK, UNREADABLE = -1, -2
LONGEST_POSITION = 240
ELSEWHERE = {"V-": "on a vessel", "T-": "on a truck", "R-": "on a train"}

_MARKS = "-./:_ "
_GAP = f"[{_MARKS}]"
_NUMBER = r"(\d{1,4}|[A-Z]{1,2})"
_BREAK = rf"(?:{_GAP}{{1,3}}|(?<=\d)(?=[A-Z])|(?<=[A-Z])(?=\d))"
_FIELD = re.compile(r"\{\s*(block|bay|row|tier)\s*(?::\s*([1-9]\d?)\s*)?\}", re.IGNORECASE)
EXAMPLE_PATTERN = "{block}{bay:2}{row:1}{tier:2}"


class BlockNames:
    """Finds the block that a text names."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.exact = {block_key(block.name): index for index, block in enumerate(blocks)}
        loose = Counter(map(_loosely, self.exact))
        self._loose = {_loosely(key): index for key, index in self.exact.items() if loose[_loosely(key)] == 1}

    def find(self, name: str) -> int:
        """A spreadsheet turns block 01 into 1, so zeros and punctuation count only where they tell blocks apart."""
        return self.exact.get(block_key(name), self._loose.get(_loosely(name), UNKNOWN_BLOCK))

    def find_last(self, head: str, *, exactly: bool) -> int:
        """The block named by what stands before the numbers, which may begin with Y- and the terminal's own name."""
        if head[:2] in ELSEWHERE:
            names = [head]
        else:
            names = [head, *(head[at + 1 :] for at, mark in enumerate(head) if mark == "-" and head[:2] == "Y-")][:4]
        found = [self.exact.get(block_key(name), UNKNOWN_BLOCK) for name in names]
        found += [] if exactly else map(self.find, names)
        return next((index for index in found if index >= 0), UNKNOWN_BLOCK)


def _loosely(name: str) -> str:
    return "-".join(part.lstrip("0") for part in re.findall(r"[^\W\d_]+|\d+", name.casefold())) or name


@lru_cache(maxsize=1 << 12)
def number_of(text: str) -> int:
    """Letters count from A, and are negative so that they stay apart from digits. 0 is no slot's number.

    >>> number_of("05"), number_of("C"), number_of("AA"), number_of("7.0"), number_of("2.2E+01"), number_of("?")
    (5, -3, -27, 7, 22, 0)
    """
    if digits := re.fullmatch(r"'?(\d{1,6})([.,]0*)?", text := text.strip().upper()):
        return int(digits[1])
    if re.fullmatch(r"\d(\.\d+)?E\+0?[0-3]", text) and float(text).is_integer():
        return int(float(text))
    if re.fullmatch("[A-Z]{1,2}", text):
        return -sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(text)))
    return 0


@dataclass(frozen=True)
class Slots:
    """The block and the three numbers of each row of a file."""

    block: Ints
    """An index into the blocks, `UNKNOWN_BLOCK` or `UNREADABLE`."""
    numbers: Ints
    """`(N, 3)` as written, by `number_of`."""
    names: Sequence[str]
    """The block as the file writes it."""

    def take(self, which: Bools) -> "Slots":
        return Slots(
            self.block[which], self.numbers[which], [self.names[row] for row in np.flatnonzero(which).tolist()]
        )


@dataclass(frozen=True)
class Form:
    """One way to take a position apart. Its groups are the block and the three numbers."""

    expression: re.Pattern[str]
    widths: tuple[int, ...] = ()
    """The digits of each number, where nothing else shows where one ends."""
    groups: tuple[int, ...] = (1, 2, 3, 4)

    def split(self, texts: Sequence[str], blocks: BlockNames) -> Slots:
        nothing = ("", "", "", "")
        found = [match.group(*self.groups) if match else nothing for match in map(self.expression.fullmatch, texts)]
        heads, *numbers = zip(*found, strict=True) if found else ((),) * 4
        # With no mark after the block, a loose match would let B01 pass for B1 and a zero of its bay.
        index = {head: blocks.find_last(head.rstrip(_MARKS), exactly=bool(self.widths)) for head in set(heads)}
        index[""] = UNREADABLE
        return Slots(
            np.array([index[head] for head in heads], dtype=np.int64),
            np.array([list(map(number_of, column)) for column in numbers], dtype=np.int64).T,
            heads,
        )

    def as_pattern(self, order: Order) -> str:
        return "{block}" + "".join(f"{{{part}:{width}}}" for part, width in zip(order, self.widths, strict=True))


MARKED = Form(re.compile(rf"(.+){_GAP}{_NUMBER}{_GAP}{{1,3}}{_NUMBER}{_GAP}{{1,3}}{_NUMBER}"))
"""Dots, dashes or spaces stand between all four parts."""
TIERLESS = Form(re.compile(rf"(.+){_GAP}{_NUMBER}{_GAP}(\d\d?)()"))
"""C13.62.12 names a stack, and must not pass for its row 1 and tier 2."""


def unbroken_forms(blocks: BlockNames) -> Iterator[Form]:
    """Every way in which parts may run into each other: numbers of fixed widths, or set off by a row's letter."""
    for widths in product((2, 3, 1), (2, 1, 3), (1, 2)):
        numbers = "".join(rf"{_GAP}?(\d{{{width}}}|[A-Z]{{{width}}})" for width in widths)
        yield Form(re.compile(f"(.+?){numbers}"), widths)
    names = "|".join(re.escape(name.upper()) for name in sorted(blocks.exact, key=len, reverse=True))
    yield Form(re.compile(rf"((?:Y-(?:[^-]+-)??)?(?:{names})){_GAP}?{_NUMBER}{_BREAK}{_NUMBER}{_BREAK}{_NUMBER}"))


def pattern_form(pattern: str) -> tuple[Form, Order]:
    """A user's pattern: the four parts in braces, each with its width if it has one, and the text between them."""
    pieces = _FIELD.split(pattern.strip())
    between, parts, widths = pieces[::3], [part.lower() for part in pieces[1::3]], pieces[2::3]
    if sorted(parts) != sorted(("block", *PARTS)) or re.search("[{}]", "".join(between)):
        raise InputError(
            f"The pattern '{pattern[:80]}' must hold {{block}}, {{bay}}, {{row}} and {{tier}} once each, with a width "
            f"where parts run into each other. An example is {EXAMPLE_PATTERN}.",
            "pattern",
        )

    def field(part: str, width: str | None) -> str:
        if part == "block":
            return f"(.{{{width}}})" if width else "(.+?)"
        return rf"(\d{{{width}}}|[A-Z]{{{width}}})" if width else _NUMBER

    texts = [re.escape(text.upper()) for text in between]
    body = texts[0] + "".join(field(*each[:2]) + each[2] for each in zip(parts, widths, texts[1:], strict=True))
    order = tuple(part for part in parts if part != "block")
    groups = tuple(parts.index(part) + 1 for part in ("block", *order))
    start = "" if parts[0] == "block" and not widths[0] and not between[0] else "(?:Y-(?:[^-]+-)?)?"
    return Form(re.compile(start + body), groups=groups), order


def parse_order(text: str) -> Order:
    order = tuple(re.findall(r"[a-z]+", text.lower()))
    order = order[1:] if order[:1] == ("block",) else order
    if sorted(order) != sorted(PARTS):
        raise InputError(f"The order '{text[:40]}' must name bay, row and tier once each, as in row,bay,tier.", "order")
    return order


def tidied(texts: Sequence[str]) -> list[str]:
    joined = re.sub("[\u2010-\u2015\u2212]", "-", "\n".join(texts).upper().replace("\xa0", " "))
    return [text.strip().removeprefix("'")[:LONGEST_POSITION] for text in joined.split("\n")] if texts else []
