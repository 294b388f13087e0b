"""Exact 3D line of sight through a yard of stacks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from docking.model.base import Bools, Floats, Ints
from docking.model.stack import Stack
from docking.radio.sight_kernels import count_crossings

_MOST_BINS_A_SIDE = 512


def at_height(xy_m: ArrayLike, height_m: ArrayLike) -> Floats:
    """Points `(..., 2)` lifted to `(..., 3)`."""
    ground = np.asarray(xy_m, dtype=float)
    return np.concatenate([ground, np.broadcast_to(height_m, ground.shape[:-1])[..., None]], axis=-1)


class Yard:
    """Stacks sorted into square bins, so that a ray is tested only against those near its path.

    Ends are `(..., 3)` arrays that broadcast against each other. A ray that only touches a stack is clear.
    """

    def __init__(self, stacks: Sequence[Stack]) -> None:
        self._empty = not stacks
        if self._empty:
            return
        x, y, length, width, angle, height = np.array(
            [(s.x_m, s.y_m, s.length_m, s.width_m, s.angle_deg, s.height_m) for s in stacks]
        ).T
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        self._boxes = np.column_stack([x, y, cos / length, sin / length, cos / width, sin / width, height])
        self._edge_starts, self._edges = _outline_edges(stacks)
        reach = np.column_stack([length * abs(cos) + width * abs(sin), length * abs(sin) + width * abs(cos)]) / 2
        centres = np.column_stack([x, y])
        self._bins = _sort_into_bins(centres - reach - 1e-6, centres + reach + 1e-6)

    def clear(self, start_m: ArrayLike, end_m: ArrayLike) -> Bools:
        return self._count(start_m, end_m, 1) == 0

    def crossings(self, start_m: ArrayLike, end_m: ArrayLike) -> Ints:
        """How many stacks each ray passes through."""
        return self._count(start_m, end_m, np.iinfo(np.int32).max)

    def covers(self, xy_m: ArrayLike, height_m: ArrayLike = 0.0) -> Bools:
        """Whether each point lies inside a stack: on its footprint and below its top."""
        points = at_height(xy_m, height_m)
        return ~self.clear(points, points)

    def _count(self, start_m: ArrayLike, end_m: ArrayLike, enough: int) -> Ints:
        starts, ends = np.broadcast_arrays(np.asarray(start_m, dtype=float), np.asarray(end_m, dtype=float))
        if self._empty:
            return np.zeros(starts.shape[:-1], dtype=np.int32)
        flat_starts, flat_ends = (np.array(points, order="C").reshape(-1, 3) for points in (starts, ends))
        counts = count_crossings(
            flat_starts, flat_ends, self._boxes, self._edge_starts, self._edges, *self._bins, enough
        )
        return counts.reshape(starts.shape[:-1])


def _outline_edges(stacks: Sequence[Stack]) -> tuple[Ints, Floats]:
    rings = [np.array(ring) for stack in stacks for ring in stack.outline or ()]
    edges = np.vstack([np.empty((0, 4)), *(np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings)])
    return np.cumsum([0, *(sum(map(len, stack.outline or ())) for stack in stacks)]), edges


def _sort_into_bins(lows: Floats, highs: Floats) -> tuple[tuple[float, float, float, int, int], Ints, Ints]:
    """The bins' geometry, and each bin's boxes as a compressed sparse row."""
    corner, extent = lows.min(axis=0), highs.max(axis=0) - lows.min(axis=0)
    # About one box a bin, but never so fine that each box fills many.
    side = max(np.sqrt(extent.prod() / len(lows)), extent.max() / _MOST_BINS_A_SIDE, np.mean(highs - lows) / 2)
    columns, rows = (extent // side).astype(int) + 1
    first, last = ((lows - corner) // side).astype(np.int64), ((highs - corner) // side).astype(np.int64)
    spans = last - first + 1
    per_box = spans.prod(axis=1)
    box = np.repeat(np.arange(len(lows)), per_box)
    within = np.arange(len(box)) - np.repeat(np.cumsum(per_box) - per_box, per_box)
    bin_of = (first[box, 1] + within // spans[box, 0]) * columns + first[box, 0] + within % spans[box, 0]
    order = np.argsort(bin_of, kind="stable")
    starts = np.searchsorted(bin_of[order], np.arange(rows * columns + 1))
    return (float(corner[0]), float(corner[1]), float(side), int(columns), int(rows)), starts, box[order]
