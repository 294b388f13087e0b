"""A layout as the tracer holds it, and where a ray first meets it.

A *body* is a block with a height in each slot, or one stack or building as a block of one slot. A building that is no
rectangle also has its outline's edges. Bodies are sorted into square bins, so a ray meets only those near its path.
A few that tower over a yard, such as ships, are kept *apart* in one more bin that every ray looks into: in the squares,
they would make each ray climb to their height before it counts as gone.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from docking.compiled import inlined
from docking.model.base import Floats, Ints
from docking.model.stack import Layout
from docking.model.yard import Yard

# A body's row: the corner of its first slot, its two axes in slots a metre, its slots, and its highest point.
X, Y, UX, UY, VX, VY, BAYS, ROWS, TOP, FIRST_SLOT, FIRST_EDGE, LAST_EDGE, CONCRETE = range(13)
_BIN_M, _MOST_BINS_A_SIDE, _MOST_APART = 24.0, 400, 6

unsigned = np.uint64
"""Numba checks a signed index for being negative, which takes a good part of an inner loop."""


class Geometry(NamedTuple):
    bodies: Floats
    heights_m: Floats
    edges: Floats
    """Rows of two points, with the inside to the left."""
    bin_starts: Ints
    bin_bodies: Ints
    bin_tops_m: Floats
    west_m: float
    south_m: float
    bin_m: float
    columns: int
    rows: int
    binned_top_m: float
    top_m: float


def geometry_of(layout: Layout) -> Geometry:
    yard = layout if isinstance(layout, Yard) else Yard((), np.zeros(0), tuple(layout))
    bodies, rings, edges, slot = [], [], [np.empty((0, 4))], 0
    for block, heights_m in zip(yard.blocks, yard.per_block(yard.heights_m), strict=False):
        rings.append(block.ring_m())
        axes = block.axes() / [[block.bay_pitch_m], [block.row_pitch_m]]
        bodies.append([*rings[-1][0], *axes.ravel(), block.bays, block.rows, heights_m.max(), slot, 0, 0, 0])
        slot += block.slots
    edge = 0
    for number, stack in enumerate(yard.buildings):
        rings.append(stack.replace(outline=None).rings_m()[0] if stack.outline else stack.rings_m()[0])
        axes = (rings[-1][[1, 3]] - rings[-1][0]) / [[stack.length_m**2], [stack.width_m**2]]
        first = edge
        for place, ring in enumerate(stack.rings_m() if stack.outline else ()):
            ring = ring if shapely.is_ccw(shapely.linearrings(ring)) == (place == 0) else ring[::-1]
            edges.append(np.hstack([ring, np.roll(ring, -1, axis=0)]))
            edge += len(ring)
        concrete = stack.material == "concrete"
        bodies.append([*rings[-1][0], *axes.ravel(), 1, 1, stack.height_m, slot + number, first, edge, concrete])
    table = np.array(bodies, dtype=float).reshape(-1, 13)
    apart = table[:, TOP] > table[: len(yard.blocks), TOP].max(initial=0)
    apart &= bool(yard.blocks) and apart.sum() <= _MOST_APART
    binned = np.flatnonzero(~apart)
    corners = np.array(rings)[binned] if rings else np.zeros((1, 4, 2))
    (west, south), (east, north) = corners.min(axis=(0, 1)) - 1, corners.max(axis=(0, 1)) + 1
    crowded_m = 1.5 * math.sqrt((east - west) * (north - south) / len(corners))
    bin_m = max(min(_BIN_M, crowded_m), max(east - west, north - south) / _MOST_BINS_A_SIDE)
    columns, rows = math.ceil((east - west) / bin_m), math.ceil((north - south) / bin_m)
    row, column = np.divmod(np.arange(rows * columns), columns)
    squares = shapely.box(
        west + column * bin_m, south + row * bin_m, west + (column + 1) * bin_m, south + (row + 1) * bin_m
    )
    bins, inside = shapely.STRtree(shapely.polygons(corners[: len(binned)])).query(squares, predicate="intersects")
    tops_m = np.zeros(rows * columns)
    np.maximum.at(tops_m, bins, table[binned[inside], TOP])
    return Geometry(
        table,
        np.concatenate([yard.heights_m, [stack.height_m for stack in yard.buildings]]),
        np.vstack(edges),
        np.append(np.searchsorted(bins, np.arange(rows * columns + 1)), len(bins) + apart.sum()).astype(np.uint32),
        np.concatenate([binned[inside], np.flatnonzero(apart)]).astype(np.uint32),
        tops_m,
        float(west),
        float(south),
        float(bin_m),
        columns,
        rows,
        float(tops_m.max()),
        float(table[:, TOP].max(initial=0)),
    )


@inlined
def _slab(start: float, step: float, size: float) -> tuple[float, float, float]:
    """When `start + t * step` enters and leaves 0 to `size`, and how long it takes over one unit."""
    inverse = 1 / step if abs(step) > 1e-12 else 1e12
    one, other = -start * inverse, (size - start) * inverse
    return min(one, other), max(one, other), abs(inverse)


@inlined
def enter_grid(
    u: float, v: float, du: float, dv: float, columns: int, rows: int, start: float, end: float
) -> tuple[float, float, int, int, float, float, float, float, bool]:
    """Start a walk across a grid of unit squares, along `(u, v) + t * (du, dv)` from `start` to `end`.

    Gives the part of that on the grid, the first square, when the walk next crosses a column's and a row's edge, the
    time between such crossings, and whether it came in across a column's edge.
    """
    u_in, u_out, per_u = _slab(u, du, columns)
    v_in, v_out, per_v = _slab(v, dv, rows)
    enter, leave = max(start, u_in, v_in), min(end, u_out, v_out)
    at_u, at_v = u + enter * du, v + enter * dv
    column, row = min(max(int(at_u), 0), columns - 1), min(max(int(at_v), 0), rows - 1)
    next_u = enter + (column + 1 - at_u if du > 0 else at_u - column) * per_u if per_u < 1e12 else math.inf
    next_v = enter + (row + 1 - at_v if dv > 0 else at_v - row) * per_v if per_v < 1e12 else math.inf
    return enter, leave, column, row, next_u, next_v, per_u, per_v, u_in > v_in


@inlined
def step_on(
    index: int, next_u: float, next_v: float, per_u: float, per_v: float, by_u: int, by_v: int
) -> tuple[int, float, float, bool]:
    """The walk's next square. It has no branch, since which edge comes next is more than a processor can guess."""
    across = next_u < next_v
    return index + by_v + across * (by_u - by_v), next_u + across * per_u, next_v + (1 - across) * per_v, across


@inlined
def _entries(geometry: Geometry, square: int) -> tuple[int, int]:
    """A bin's range of `bin_bodies`."""
    return geometry.bin_starts[unsigned(square)], geometry.bin_starts[unsigned(square + 1)]


@inlined
def _in_slots(bodies: Floats, body: int, x: float, y: float) -> tuple[float, float]:
    return x * bodies[body, UX] + y * bodies[body, UY], x * bodies[body, VX] + y * bodies[body, VY]


@inlined
def _in_outline(edges: Floats, first: int, last: int, x: float, y: float) -> bool:
    inside = False
    for edge in range(first, last):
        x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0):
            inside = not inside
    return inside


@inlined
def _edge_crossing(edges: Floats, edge: int, x: float, y: float, dx: float, dy: float) -> tuple[float, float, float]:
    """When a ray crosses an edge, or -1; and the edge's outward normal, of any length."""
    ex, ey, px, py = (
        edges[edge, 2] - edges[edge, 0],
        edges[edge, 3] - edges[edge, 1],
        edges[edge, 0] - x,
        edges[edge, 1] - y,
    )
    across = dx * ey - dy * ex
    if across == 0 or not 0 <= (px * dy - py * dx) / across <= 1:
        return -1.0, 0.0, 0.0
    return (px * ey - py * ex) / across, ey, -ex


@inlined
def _hit_body(
    geometry: Geometry, body: int, x: float, y: float, z: float, dx: float, dy: float, dz: float, end: float
) -> tuple[float, float, float]:
    """When a ray first meets the body, or `end`; and the wall's normal, of any length, or zeros for a roof.

    A ray that starts inside a stack leaves it freely, so that a mast on a roof of uncertain height still radiates.
    """
    bodies, edges = geometry.bodies, geometry.edges
    top, rows = bodies[body, TOP], int(bodies[body, ROWS])
    u, v = _in_slots(bodies, body, x - bodies[body, X], y - bodies[body, Y])
    du, dv = _in_slots(bodies, body, dx, dy)
    t, leave, bay, row, next_u, next_v, per_u, per_v, by_end = enter_grid(
        u, v, du, dv, int(bodies[body, BAYS]), rows, 0.0, end
    )
    if t >= leave or min(z + t * dz, z + leave * dz) >= top:
        return end, 0.0, 0.0
    first, last = int(bodies[body, FIRST_EDGE]), int(bodies[body, LAST_EDGE])
    if first < last:
        nx = ny = 0.0
        if (
            z > top
            and (top - z) / dz < end
            and _in_outline(edges, first, last, x + (top - z) / dz * dx, y + (top - z) / dz * dy)
        ):
            end = (top - z) / dz
        for edge in range(first, last):
            t, wall_x, wall_y = _edge_crossing(edges, edge, x, y, dx, dy)
            if 0 < t < end and z + t * dz < top and wall_x * dx + wall_y * dy < 0:
                end, nx, ny = t, wall_x, wall_y
        return end, nx, ny
    slot = int(bodies[body, FIRST_SLOT]) + bay * rows + row
    by_bay, by_row = rows if du > 0 else -rows, 1 if dv > 0 else -1
    while True:
        height, onward = geometry.heights_m[unsigned(slot)], min(next_u, next_v, leave)
        if z + t * dz < height:
            if t > 0:
                axis, sign = (UX, -du) if by_end else (VX, -dv)
                return t, sign * bodies[body, axis], sign * bodies[body, axis + 1]
        elif height > 0 and z + onward * dz < height:
            return (height - z) / dz, 0.0, 0.0
        if onward >= leave - 1e-7:
            return end, 0.0, 0.0
        t = onward
        slot, next_u, next_v, by_end = step_on(slot, next_u, next_v, per_u, per_v, by_bay, by_row)


@inlined
def _enter_bins(
    geometry: Geometry, x: float, y: float, z: float, dx: float, dy: float, dz: float, end: float
) -> tuple[float, float, int, float, float, float, float, int, int]:
    """As `enter_grid`, for the part of a ray under the bins' top. A square is one index, with its two steps."""
    scale, columns, level = 1 / geometry.bin_m, geometry.columns, (geometry.binned_top_m - z) / (dz or 1e-12)
    start, end = (max(level, 0.0), end) if dz < 0 else (0.0, min(level, end))
    u, v = (x - geometry.west_m) * scale, (y - geometry.south_m) * scale
    t, leave, column, row, next_x, next_y, per_x, per_y, _ = enter_grid(
        u, v, dx * scale, dy * scale, columns, geometry.rows, start, end
    )
    by_x, by_y = 1 if dx > 0 else -1, columns if dy > 0 else -columns
    return t, leave, row * columns + column, next_x, next_y, per_x, per_y, by_x, by_y


@inlined
def first_hit(
    geometry: Geometry, x: float, y: float, z: float, dx: float, dy: float, dz: float, end: float
) -> tuple[float, float, float, int]:
    """As `_hit_body`, among all bodies; then the body, or -1."""
    nx, ny, found, last, before_last = 0.0, 0.0, -1, -1, -1
    t, leave, square, next_x, next_y, per_x, per_y, by_x, by_y = _enter_bins(geometry, x, y, z, dx, dy, dz, end)
    first, stop = _entries(geometry, len(geometry.bin_tops_m))
    while True:
        for entry in range(first, stop):
            body = geometry.bin_bodies[entry]
            if body != last and body != before_last:  # a ray along a lane meets the same two in bin after bin
                last, before_last = body, last
                when, wall_x, wall_y = _hit_body(geometry, body, x, y, z, dx, dy, dz, end)
                if when < end:
                    end, nx, ny, found = when, wall_x, wall_y, body
        low = False
        while not low:
            if t >= min(leave, end) - 1e-7:
                return end, nx, ny, found
            onward = min(next_x, next_y, leave)
            low = min(z + t * dz, z + onward * dz) < geometry.bin_tops_m[unsigned(square)]
            first, stop = _entries(geometry, square)
            t = onward
            square, next_x, next_y, _ = step_on(square, next_x, next_y, per_x, per_y, by_x, by_y)


@inlined
def height_at(geometry: Geometry, x: float, y: float) -> float:
    bodies, height, apart = geometry.bodies, 0.0, len(geometry.bin_tops_m)
    column, row = (x - geometry.west_m) / geometry.bin_m, (y - geometry.south_m) / geometry.bin_m
    binned = 0 <= column < geometry.columns and 0 <= row < geometry.rows
    for turn in range(1 + binned):
        for entry in range(*_entries(geometry, int(row) * geometry.columns + int(column) if turn else apart)):
            body = geometry.bin_bodies[entry]
            u, v = _in_slots(bodies, body, x - bodies[body, X], y - bodies[body, Y])
            if 0 <= u < bodies[body, BAYS] and 0 <= v < bodies[body, ROWS]:
                first, last = int(bodies[body, FIRST_EDGE]), int(bodies[body, LAST_EDGE])
                if first == last or _in_outline(geometry.edges, first, last, x, y):
                    slot = int(bodies[body, FIRST_SLOT] + int(u) * bodies[body, ROWS]) + int(v)
                    height = max(height, geometry.heights_m[slot])
    return height


@inlined
def _steeper(near: float, far: float, t: float, above_m: float) -> tuple[float, float]:
    """The two horizons, given an edge this far above the straight line at the share `t` of the way."""
    if (above_m > near * t or above_m > far * (1 - t)) and 1e-6 < t < 1 - 1e-6:
        return max(near, above_m / t), max(far, above_m / (1 - t))
    return near, far


@inlined
def _over_body(
    geometry: Geometry,
    body: int,
    x: float,
    y: float,
    z: float,
    dx: float,
    dy: float,
    dz: float,
    near: float,
    far: float,
) -> tuple[float, float]:
    """The two horizons, given one more body."""
    bodies = geometry.bodies
    u, v = _in_slots(bodies, body, x - bodies[body, X], y - bodies[body, Y])
    du, dv = _in_slots(bodies, body, dx, dy)
    bays, rows = int(bodies[body, BAYS]), int(bodies[body, ROWS])
    t, leave, bay, row, next_u, next_v, per_u, per_v, _ = enter_grid(u, v, du, dv, bays, rows, 0.0, 1.0)
    if t < leave and bodies[body, FIRST_EDGE] < bodies[body, LAST_EDGE]:
        for edge in range(int(bodies[body, FIRST_EDGE]), int(bodies[body, LAST_EDGE])):
            when = _edge_crossing(geometry.edges, edge, x, y, dx, dy)[0]
            near, far = _steeper(near, far, when, bodies[body, TOP] - z - when * dz)
        return near, far
    slot = int(bodies[body, FIRST_SLOT]) + bay * rows + row
    by_bay, by_row = rows if du > 0 else -rows, 1 if dv > 0 else -1
    while t < leave - 1e-9:
        onward, above_m = min(next_u, next_v, leave), geometry.heights_m[unsigned(slot)] - z
        near, far = _steeper(near, far, t, above_m - t * dz)
        near, far = _steeper(near, far, onward, above_m - onward * dz)
        t = onward
        slot, next_u, next_v, _ = step_on(slot, next_u, next_v, per_u, per_v, by_bay, by_row)
    return near, far


@inlined
def horizons(geometry: Geometry, x: float, y: float, z: float, dx: float, dy: float, dz: float) -> tuple[float, float]:
    """How steeply each end of a link must look to clear all that stands between, in metres over the link's length."""
    near, far, last, before_last = 0.0, 0.0, -1, -1
    t, leave, square, next_x, next_y, per_x, per_y, by_x, by_y = _enter_bins(geometry, x, y, z, dx, dy, dz, 1.0)
    first, stop = _entries(geometry, len(geometry.bin_tops_m))
    while True:
        for entry in range(first, stop):
            body = geometry.bin_bodies[entry]
            if body != last and body != before_last:
                last, before_last = body, last
                near, far = _over_body(geometry, body, x, y, z, dx, dy, dz, near, far)
        rises = False
        while not rises:
            if t >= leave - 1e-9:
                return near, far
            onward = min(next_x, next_y, leave)
            above_m = geometry.bin_tops_m[unsigned(square)] - min(z + t * dz, z + onward * dz)
            rises = above_m > near * t or above_m > far * (1 - onward)
            first, stop = _entries(geometry, square)
            t = onward
            square, next_x, next_y, _ = step_on(square, next_x, next_y, per_x, per_y, by_x, by_y)
