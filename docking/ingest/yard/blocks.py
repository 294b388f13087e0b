"""What must hold of all blocks together, which may come from several files."""

from collections.abc import Sequence

import numpy as np
import shapely

from docking.errors import InputError
from docking.model.block import Block, block_key
from docking.model.limits import MAX_SLOTS

_OVERLAP_M = 0.25
"""Blocks that touch overlap by this much when their positions are rounded."""


def check_blocks(name: str, blocks: Sequence[Block]) -> None:
    if (slots := sum(block.slots for block in blocks)) > MAX_SLOTS:
        raise InputError(
            f"{name} has {slots:,} ground slots, and the limit is {MAX_SLOTS:,}. "
            "Check bays and rows, or plan a part of the port at a time."
        )
    seen: set[str] = set()
    for block in blocks:
        if block_key(block.name) in seen:
            raise InputError(f"{name} has two blocks named '{block.name}'. Give each block a name of its own.")
        seen.add(block_key(block.name))
    cores = shapely.buffer([block.footprint() for block in blocks], -_OVERLAP_M, join_style="mitre")
    first, second = shapely.STRtree(cores).query(cores, predicate="intersects")
    if len(pairs := np.flatnonzero(first < second)):
        one, other = blocks[first[pairs[0]]], blocks[second[pairs[0]]]
        more = f", as do {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
        raise InputError(
            f"In {name}, blocks '{one.name}' ({one.length_m:.0f} by {one.width_m:.0f} m) and '{other.name}' overlap by "
            f"{one.footprint().intersection(other.footprint()).area:,.0f} m²{more}. Check that each position is the "
            "block's centre, that angle_deg is anticlockwise from east, and that bays counts 20 ft slots."
        )
