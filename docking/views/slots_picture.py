"""A terminal's slots as one picture, however many they are."""

import base64
import io
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from docking.model.base import Floats
from docking.model.block import Block
from docking.model.scenario import Scenario
from docking.views import theme
from docking.views.sheets.sheet import SlotColours
from docking.views.yard import inventory_tiers

_SLOTS_PX, _FINEST_M = 1400, 0.25


def slots_picture(scenario: Scenario, slots: SlotColours | None = None) -> tuple[str, Floats, float]:
    """A PNG with row 0 in the south, its south-west corner, and its pixel. With no `slots` it shows the inventory."""
    colours: tuple[str, ...]
    if slots:
        classes = np.concatenate([slots.by_block[block.name].ravel() for block in scenario.blocks])
        colours = tuple(category.colour for category in slots.categories)
    elif inventory := scenario.inventory():
        colours = theme.TIER_COLOURS
        classes = np.minimum(inventory_tiers(scenario, inventory), len(colours) - 1)
    else:
        classes, colours = np.zeros(sum(block.slots for block in scenario.blocks)), (theme.UNSTOCKED,)
    return _picture(scenario.blocks, classes.astype(np.uint8).tobytes(), colours)


def png_address(image: Image.Image, **options: Any) -> str:
    image.save(file := io.BytesIO(), "PNG", **options)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


@lru_cache(maxsize=16)
def _picture(blocks: tuple[Block, ...], classes: bytes, colours: tuple[str, ...]) -> tuple[str, Floats, float]:
    corners_m = np.array([block.ring_m() for block in blocks])
    low_m, high_m = corners_m.min(axis=(0, 1)), corners_m.max(axis=(0, 1))
    pixel_m = max(_FINEST_M, float((high_m - low_m).max()) / _SLOTS_PX)
    canvas = Image.new("L", tuple(np.ceil((high_m - low_m) / pixel_m).astype(int).tolist()))
    slots, start = np.frombuffer(classes, np.uint8) + 1, 0  # 0 is the ground between the blocks
    for block, ring_m in zip(blocks, corners_m, strict=True):
        own = Image.fromarray(slots[start : start + block.slots].reshape(block.bays, block.rows).T)
        start += block.slots
        first, last = np.floor((ring_m.min(axis=0) - low_m) / pixel_m), np.ceil((ring_m.max(axis=0) - low_m) / pixel_m)
        per_m = block.axes() / [[block.bay_pitch_m], [block.row_pitch_m]]
        offset = per_m @ (low_m + first * pixel_m - (block.x_m, block.y_m)) + np.array(own.size) / 2
        to_slots = np.column_stack([per_m * pixel_m, offset]).ravel().tolist()
        turned = own.transform(tuple((last - first).astype(int).tolist()), Image.Transform.AFFINE, to_slots)
        canvas.paste(turned, tuple(first.astype(int).tolist()), Image.fromarray(np.asarray(turned) > 0))
    canvas.putpalette([part for colour in ("white", *colours) for part in ImageColor.getrgb(colour)])
    return png_address(canvas, transparency=0), low_m, pixel_m
