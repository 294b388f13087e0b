"""Line of sight for 2,000 stacks, 8 sites and 160,000 pixels, against testing every ray against every box."""

import numba
import numpy as np

from benchmarks.measure import print_table, timed
from docking.model.base import Bools, Floats
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.stack import Layout, Stack
from docking.radio.sight import StackIndex, at_height

_SIDE_M, _STACKS, _SITES = 2000, 2000, 8


@numba.njit(error_model="numpy")
def _brute_force(mast: Floats, points: Floats, boxes: Floats, stop_at_first: bool) -> Bools:
    """The slab test in each box's own frame. A box is x, y, cos, sin, half length, half width, height."""
    clear = np.ones(len(points), dtype=np.bool_)
    for ray in range(len(points)):
        dx, dy, dz = points[ray, 0] - mast[0], points[ray, 1] - mast[1], points[ray, 2] - mast[2]
        for box in range(len(boxes)):
            x, y, cos, sin = mast[0] - boxes[box, 0], mast[1] - boxes[box, 1], boxes[box, 2], boxes[box, 3]
            u, v = x * cos + y * sin, y * cos - x * sin
            per_u, per_v = 1 / (dx * cos + dy * sin), 1 / (dy * cos - dx * sin)
            u0, u1 = (-boxes[box, 4] - u) * per_u, (boxes[box, 4] - u) * per_u
            v0, v1 = (-boxes[box, 5] - v) * per_v, (boxes[box, 5] - v) * per_v
            below_top = (boxes[box, 6] - mast[2]) / dz  # every ray here runs downwards
            if max(0.0, min(u0, u1), min(v0, v1), below_top) < min(1.0, max(u0, u1), max(v0, v1)):
                clear[ray] = False
                if stop_at_first:
                    break
    return clear


def _terminal(rng: np.random.Generator) -> Layout:
    """Blocks of one to three 40-foot bays by two to six rows, along or across one direction."""
    return tuple(
        Stack(
            x_m=rng.uniform(0, _SIDE_M),
            y_m=rng.uniform(0, _SIDE_M),
            length_m=12.2 * rng.integers(1, 4),
            width_m=2.44 * rng.integers(2, 7),
            angle_deg=27 + 90 * rng.integers(2),
            height_m=2.59 * rng.integers(1, 6),
        )
        for _ in range(_STACKS)
    )


def _compare(stacks: Layout, masts: Floats, points: Floats) -> list[str]:
    turns = np.radians([stack.angle_deg for stack in stacks])
    sizes = np.array([(s.x_m, s.y_m, s.length_m / 2, s.width_m / 2, s.height_m) for s in stacks])
    boxes = np.column_stack([sizes[:, :2], np.cos(turns), np.sin(turns), sizes[:, 2:]])
    _brute_force(masts[0], points[:1], boxes, True)  # compiles

    def ours() -> Bools:
        yard = StackIndex(stacks)
        return np.array([yard.clear(points, mast) for mast in masts])

    def theirs(stop_at_first: bool) -> tuple[float, Bools]:
        return timed(lambda: np.array([_brute_force(mast, points, boxes, stop_at_first) for mast in masts]))

    (our_s, found), (all_s, expected), (first_s, _) = timed(ours, 3), theirs(False), theirs(True)
    return [
        f"{masts[0, 2]:g} m",
        f"{100 * expected.mean():.0f} %",
        f"{our_s:.2f} s",
        f"{all_s:.1f} s",
        f"{all_s / our_s:.0f} x",
        f"{first_s / our_s:.0f} x",
        f"{(found != expected).sum()} of {found.size:,}",
    ]


def main() -> None:
    rng = np.random.default_rng(0)
    stacks, spots_m = _terminal(rng), rng.uniform(0, _SIDE_M, (10 * _SITES, 2))
    spots_m = spots_m[~StackIndex(stacks).covers(spots_m)][:_SITES]
    points = at_height(Grid.over(Region.box(0, 0, _SIDE_M, _SIDE_M), 5).centres(), 1.5)
    print(f"Line of sight: {len(stacks):,} stacks, {len(spots_m)} sites, {len(points):,} pixels, one core.\n")
    print_table(
        [
            "masts",
            "rays clear",
            "ours, with building the index",
            "every ray against every box",
            "faster (target 10 x)",
            "faster than stopping at the first hit",
            "answers that differ (target 0)",
        ],
        [_compare(stacks, at_height(spots_m, height_m), points) for height_m in (10.0, 30.0)],
    )


if __name__ == "__main__":
    main()
