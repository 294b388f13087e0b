"""What stands in the blocks' slots on one day. Container numbers are never kept."""

import base64
import binascii
import datetime
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from docking.model.base import Floats, Ints, Record
from docking.model.block import Block, block_key
from docking.model.limits import MAX_BLOCKS, MAX_SLOTS

_Side = Annotated[int, Field(ge=1, le=500)]


class Inventory(Record):
    date: datetime.date
    name: str = Field("", max_length=255)
    """Of the file that it came from."""
    shapes: dict[str, tuple[_Side, _Side]] = Field(max_length=MAX_BLOCKS)
    """Each block's bays and rows, by its key, in the order of the two arrays."""
    tiers: str
    heights_mm: str
    """`[bay, row]` of each block in turn, as little-endian uint16, deflated, in base64: a year of them stays small."""
    containers: int | None = Field(None, ge=0)
    """As they were read. The arrays cannot tell one of 40 ft from two of 20."""

    @classmethod
    def of(
        cls, date: datetime.date, name: str, slots: Mapping[str, tuple[Ints, Floats]], containers: int | None = None
    ) -> Self:
        """`slots` holds each block's tiers and heights in metres, `[bay, row]`, by its name."""
        return cls(
            date=date,
            name=name,
            containers=containers,
            shapes={block_key(block): tiers.shape for block, (tiers, _) in slots.items()},
            tiers=_packed([tiers for tiers, _ in slots.values()]),
            heights_mm=_packed([np.round(1000 * heights_m) for _, heights_m in slots.values()]),
        )

    @model_validator(mode="after")
    def _check_arrays(self) -> Self:
        for packed in (self.tiers, self.heights_mm):
            if len(_unpacked(packed)) != sum(bays * rows for bays, rows in self.shapes.values()):
                raise ValueError("its arrays do not match its blocks")
        return self

    def has_stacks_of(self, other: "Inventory") -> bool:
        return (list(self.shapes.items()), self.heights_mm) == (list(other.shapes.items()), other.heights_mm)

    def with_keys(self, keys: Mapping[str, str]) -> Self:
        """With these blocks' keys exchanged for others."""
        if keys.keys().isdisjoint(self.shapes):
            return self
        return self.model_copy(update={"shapes": {keys.get(key, key): shape for key, shape in self.shapes.items()}})

    def in_blocks(self, blocks: tuple[Block, ...]) -> tuple[list[Ints], list[Floats]]:
        """Each block's tiers and heights in metres. Slots that it did not have on that day are empty."""
        sizes = [bays * rows for bays, rows in self.shapes.values()]
        starts = dict(zip(self.shapes, np.cumsum([0, *sizes]).tolist(), strict=False))
        stored, fitted = np.array([_unpacked(self.tiers), _unpacked(self.heights_mm)]), []
        for block in blocks:
            fitted.append(np.zeros((2, block.bays, block.rows), dtype=np.int64))
            if (key := block_key(block.name)) in starts:
                bays, rows = self.shapes[key]
                own = stored[:, starts[key] : starts[key] + bays * rows].reshape(2, bays, rows)
                fitted[-1][:, :bays, :rows] = own[:, : block.bays, : block.rows]
        return [each[0] for each in fitted], [each[1] / 1000 for each in fitted]


def _packed(arrays: list[Ints] | list[Floats]) -> str:
    values = np.concatenate([np.zeros(0), *(array.ravel() for array in arrays)]).astype("<u2")
    return base64.b64encode(zlib.compress(values.tobytes())).decode()


@lru_cache(maxsize=32)
def _unpacked(packed: str) -> Ints:
    try:
        return np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(packed), 2 * MAX_SLOTS + 2), "<u2")
    except (zlib.error, binascii.Error) as error:
        raise ValueError("an array is damaged") from error
