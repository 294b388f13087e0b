"""Which rays a cuboid shadows.

The rays from one mast to one height form a fan, sorted by bearing, so a cuboid can touch only one run of them. Its
shadow at that height is a convex polygon: the footprint, swept away from the mast while a ray is under its top.
A ray's level counts the stacks that it crosses in quarters, which lets a shadow's edge be soft.
"""

from typing import NamedTuple

import numpy as np

from docking.compiled import inlined, kernel
from docking.model.base import Floats, Ints
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import Box, box_at
from docking.radio.sight import StackIndex, at_height

PER_STACK = 4
DEEPEST = 3 * PER_STACK
"""More stacks than three lose no more."""
_SECTORS = 2048
_FAR = 1e5


class Fans(NamedTuple):
    origins: Floats
    """`[fan]`: the mast's x, y and height, and the height of the rays' ends."""
    sector_starts: Ints
    """`[fan, sector]`: the first ray of each narrow sector of bearings, and one past the last."""
    east_m: Floats
    north_m: Floats
    """`[ray]`: from the mast to the ray's end."""


@inlined
def _sector(east: float, north: float) -> int:
    """Rises with the angle from east, like a scaled arctangent but cheaper."""
    slope = east / (abs(east) + abs(north) + 1e-30)
    return min(int((1 - slope if north >= 0 else 3 + slope) * (_SECTORS / 4)), _SECTORS - 1)


@kernel
def _sectors(offset_m: Floats) -> Ints:
    sectors = np.empty(len(offset_m), dtype=np.int64)
    for ray in range(len(offset_m)):
        sectors[ray] = _sector(offset_m[ray, 0], offset_m[ray, 1])
    return sectors


def sort_into_fans(origins: Floats, fan: Ints, xy_m: Floats) -> tuple[Fans, Ints]:
    """The fans of the rays that end at `xy_m`, and the order that they hold them in."""
    offset_m = np.ascontiguousarray(xy_m - origins[fan, :2])
    key = fan * _SECTORS + _sectors(offset_m)
    order = np.argsort(key, kind="stable")
    starts = np.searchsorted(key[order], np.arange(len(origins))[:, None] * _SECTORS + np.arange(_SECTORS + 1))
    east_m, north_m = np.ascontiguousarray(offset_m[order].T, dtype=np.float32)
    return Fans(np.ascontiguousarray(origins, dtype=float), starts, east_m, north_m), order


@inlined
def cast(box: Box, sign: int, fans: Fans, fan: int, edge_m: float, levels: Ints) -> tuple[int, int]:
    """Add `sign` times the shadow to a fan's levels. Returns the run touched, which wraps round if it ends first."""
    x, y, length, width, cos, sin, height = box
    origins, sector_starts, east_m, north_m = fans
    mast_m, end_m = origins[fan, 2], origins[fan, 3]
    if height <= min(mast_m, end_m):
        return 0, 0
    near = (end_m - mast_m) / (height - mast_m) if height < end_m else 1.0
    far = (mast_m - end_m) / (mast_m - height) if height < mast_m else _FAR

    # In the cuboid's own axes, with the mast at the origin.
    x, y = x - origins[fan, 0], y - origins[fan, 1]
    u, v = x * cos + y * sin, y * cos - x * sin
    u0, u1, v0, v1 = u - length / 2, u + length / 2, v - width / 2, v + width / 2
    right_u = u1 if v0 > 0 else u0 if v1 < 0 else u0 if u > 0 else u1
    right_v = v0 if u0 > 0 else v1 if u1 < 0 else v0 if v > 0 else v1
    left_u = u0 if v0 > 0 else u1 if v1 < 0 else u0 if u > 0 else u1
    left_v = v1 if u0 > 0 else v0 if u1 < 0 else v0 if v > 0 else v1
    right_m, left_m = np.sqrt(right_u**2 + right_v**2), np.sqrt(left_u**2 + left_v**2)
    right_x, right_y = (right_u * cos - right_v * sin) / right_m, (right_u * sin + right_v * cos) / right_m
    left_x, left_y = (left_u * cos - left_v * sin) / left_m, (left_u * sin + left_v * cos) / left_m

    # A soft edge reaches past the silhouette.
    spill = min(edge_m / 2 / min(right_m, left_m), 0.5)
    first = sector_starts[fan, _sector(right_x + spill * right_y, right_y - spill * right_x)]
    last_sector = _sector(left_x - spill * left_y, left_y + spill * left_x)
    last = sector_starts[fan, last_sector + 1]
    wraps = last_sector < _sector(right_x + spill * right_y, right_y - spill * right_x)

    single, rate = np.float32, PER_STACK / edge_m
    u_low, u_high = single(rate * min(u0 * near, u0 * far)), single(rate * max(u1 * near, u1 * far))
    v_low, v_high = single(rate * min(v0 * near, v0 * far)), single(rate * max(v1 * near, v1 * far))
    c, s, half = single(rate * cos), single(rate * sin), single(PER_STACK / 2)
    rx, ry, lx, ly = single(rate * right_x), single(rate * right_y), single(rate * left_x), single(rate * left_y)
    for part in range(2 if wraps else 1):
        start = sector_starts[fan, 0] if part else first
        stop = sector_starts[fan, _SECTORS] if wraps and not part else last
        # Unsigned indices and single precision let this loop run in vector registers.
        for ray in range(np.uint64(start), np.uint64(stop)):
            east, north = east_m[ray], north_m[ray]
            along, across = east * c + north * s, north * c - east * s
            faces = min(min(along - u_low, u_high - along), min(across - v_low, v_high - across)) + half
            sides = min(rx * north - ry * east, half) + min(ly * east - lx * north, half)
            levels[ray] += sign * np.int32(max(min(faces, sides), single(0)) + single(0.5))
    if wraps and first == last:
        return sector_starts[fan, 0], sector_starts[fan, _SECTORS]
    return first, last


@kernel
def add_shadows(boxes: Floats, fans: Fans, edge_m: float, levels: Ints) -> None:
    """No footprint may hold a mast. `levels` is int16."""
    for fan in range(len(fans.origins)):
        for row in range(len(boxes)):
            cast(box_at(boxes, row), 1, fans, fan, edge_m, levels)


def known_levels(known: Layout, fans: Fans, edge_m: float) -> Ints:
    """The levels that stacks of any outline give, from exact rays spread across the soft edge."""
    levels = np.zeros(len(fans.east_m), dtype=np.int16)
    if not known:
        return levels
    yard = StackIndex(known)
    for (x_m, y_m, mast_m, end_m), (first, last) in zip(fans.origins, fans.sector_starts[:, [0, -1]], strict=True):
        offset_m = np.column_stack([fans.east_m[first:last], fans.north_m[first:last]]).astype(float)
        sideways = offset_m[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*offset_m.T), 1e-9)[:, None]
        for share in (np.arange(PER_STACK) + 0.5) / PER_STACK - 0.5:
            ends_m = at_height(offset_m + (x_m, y_m) + share * edge_m * sideways, end_m)
            levels[first:last] += np.minimum(yard.crossings(ends_m, (x_m, y_m, mast_m)), DEEPEST).astype(np.int16)
    return levels
