"""A column of texts in Arrow's memory, where a million are searched and parsed with no Python object for each.

Arrow's own conversions from and to Python import pandas wherever it is installed, which takes longer than reading most
files. So arrays are handed over as buffers.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from docking.model.base import Bools, Floats, Ints

SAMPLE_ROWS = 200
_BLOCK_CHARACTERS = 1 << 18
_LINE_END = ord("\n")
_ISO = np.frombuffer(b"0000-00-00 00:00:00", np.uint8)


@dataclass(frozen=True, eq=False)
class Column:
    """Its fields hold no line end. Patterns are RE2's, with no lookahead and ASCII classes."""

    array: pa.StringArray

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        data = "\n".join([*texts, ""]).encode(errors="replace")
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == _LINE_END)
        return cls._of_bytes(pa.py_buffer(data.replace(b"\n", b"")), ends - np.arange(len(ends)))

    @classmethod
    def _of_bytes(cls, data: pa.Buffer, *ends: Ints) -> Self:
        offsets = np.concatenate([[0], *ends], dtype=np.int32)
        return cls(pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), data))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, row: int) -> str:
        return self.take(slice(row, row + 1 or None)).texts()[0]

    def texts(self) -> list[str]:
        return self.array.to_pylist()

    def first(self, count: int = SAMPLE_ROWS) -> Self:
        return self.take(slice(count))

    def take(self, which: slice | Bools | Ints) -> Self:
        if not isinstance(which, slice):
            rows = np.flatnonzero(which) if which.dtype == bool else which.astype(np.int64)
            if not len(rows) or (np.diff(rows) != 1).any():
                indices = pa.Array.from_buffers(pa.int64(), len(rows), [None, pa.py_buffer(rows)])
                return type(self)(self.array.take(indices))
            which = slice(rows[0], rows[-1] + 1)  # which copies nothing
        return type(self)(self.array[which])

    @property
    def _offsets(self) -> Ints:
        return np.frombuffer(self.array.buffers()[1], np.int32, len(self) + 1, 4 * self.array.offset)

    @property
    def data(self) -> pa.Buffer:
        """All the fields as UTF-8, with nothing between them."""
        return self.array.buffers()[2][self._offsets[0] : self._offsets[-1]]

    def sizes(self) -> Ints:
        """Each field's number of bytes."""
        return np.diff(self._offsets)

    def has_any(self, characters: str) -> bool:
        data = self.data
        starts = range(0, len(data), _BLOCK_CHARACTERS)
        blocks = (data[start : start + _BLOCK_CHARACTERS + 3].to_pybytes() for start in starts)
        return any(character.encode() in block for block in blocks for character in characters)

    def matching(self, pattern: str) -> Bools:
        return _numpy(pc.match_substring_regex(self.array, pattern).cast(pa.uint8())).astype(bool)

    def holds(self, pattern: str) -> bool:
        return bool(self.first().matching(pattern).any() or self.matching(pattern).any())

    def coded(self) -> tuple[Self, Ints]:
        """The distinct fields in their order, and each row's index into those."""
        coded = self.array.dictionary_encode()
        return type(self)(coded.dictionary), _numpy(coded.indices)

    def edited(self, edit: Callable[[str], str]) -> Self:
        """`edit` gets all the fields at once, a line each."""
        return self.of(edit("\n".join(self.texts())).split("\n")) if len(self) else self

    def translated(self, old: bytes, new: bytes) -> Self:
        data = self.data.to_pybytes().translate(bytes.maketrans(old, new))
        return self._of_bytes(pa.py_buffer(data), self._offsets[1:] - self._offsets[0])

    def replaced(self, pattern: str, replacement: str) -> Self:
        return type(self)(pc.replace_substring_regex(self.array, pattern, replacement, max_replacements=1))

    def split(self, mark: str) -> tuple[Self, Ints]:
        """The pieces of all fields in turn, and each one's row."""
        pieces = pc.split_pattern(self.array, mark)
        return type(self)(pieces.flatten()), _numpy(pc.list_parent_indices(pieces))

    def joined(self, other: "Column") -> Self:
        """Each field, a space, and the other column's."""
        return type(self)(pc.binary_join_element_wise(self.array, other.array, Column.of([" "]).array[0]))

    def scattered(self, rows: Ints, count: int) -> Self:
        """A column of `count` fields, with these in their rows and the others empty."""
        index = np.full(count, len(self))
        index[rows] = np.arange(len(self))
        return type(self)(pa.concat_arrays([self.array, Column.of([""]).array])).take(index)

    def trimmed(self) -> Self:
        return type(self)(pc.ascii_trim_whitespace(self.array))

    def stripped(self) -> Self:
        return self.trimmed() if self.has_any(" \t") else self

    def floats(self) -> Floats:
        """Raises a `ValueError` unless all are plain numbers."""
        self.array[:SAMPLE_ROWS].cast(pa.float64())  # a cast is slow to fail, since it tries every field
        return _numpy(self.array.cast(pa.float64()))

    def year_first_times(self) -> NDArray[np.datetime64]:
        """Raises a `ValueError` unless all start as `2025-06-02 10:00:00` does, with any marks between the numbers."""
        cut = Column(pc.binary_slice(self.array.view(pa.binary()), 0, len(_ISO)).view(pa.string()))
        digits = np.frombuffer(cut.data, np.uint8).reshape(len(self), len(_ISO))
        iso = self._of_bytes(pa.py_buffer(np.where(ord("0") == _ISO, digits, _ISO)), cut._offsets[1:])
        return _numpy(iso.array.cast(pa.timestamp("s")).view(pa.int64())).view("datetime64[s]")


class TextLines(Column):
    """The lines of a text. Each keeps its end, so that a run of them is a table's body as it stands."""

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        return cls.of_text("\n".join(texts))

    @classmethod
    def of_text(cls, text: str, most: float = math.inf) -> Self:
        """It stops soon after the `most` lines, since each takes memory."""
        # In Arrow's own memory: its reading thread would need the interpreter to release a Python object.
        data = pa.allocate_buffer(1 + len(text if text.isascii() else text.encode(errors="replace")))
        writer, ends = pa.FixedSizeBufferWriter(data), list[Ints]()
        blocks = (text[start : start + _BLOCK_CHARACTERS] for start in range(0, len(text), _BLOCK_CHARACTERS))
        for block in chain(blocks, "\n"):
            encoded = block.encode(errors="replace")
            ends.append(np.flatnonzero(np.frombuffer(encoded, np.uint8) == _LINE_END) + (writer.tell() + 1))
            writer.write(encoded)
            if (most := most - len(ends[-1])) < 0:
                break
        return cls._of_bytes(data, *ends)

    def texts(self) -> list[str]:
        return str(self.data, "utf-8").split("\n")[:-1]

    def starting_with(self, marks: bytes) -> Bools:
        return np.isin(np.frombuffer(self.array.buffers()[2], np.uint8)[self._offsets[:-1]], list(marks))

    def with_odd_quotes(self) -> Bools:
        return self.counts('"') % 2 == 1

    def counts(self, mark: str) -> Ints:
        return _numpy(pc.count_substring(self.array, mark))

    def among(self, texts: Sequence[str]) -> list[int]:
        """The numbers of the lines that are one of these texts."""
        alike = np.flatnonzero(np.isin(self.sizes(), [len(text.encode(errors="replace")) + 1 for text in texts]))
        found = pc.is_in(self.take(alike).array, self.of(texts).array)
        return alike[_numpy(found.cast(pa.uint8())) > 0].tolist()


def _numpy(array: pa.Array) -> NDArray:
    """A read-only view of numbers with no gaps."""
    kind = np.dtype(str(array.type))
    return np.frombuffer(array.buffers()[1], kind, len(array), kind.itemsize * array.offset)
