"""What the sampled yards agree on: occupancy, one set of cuboids, and the ground that no ray has seen."""

import math

import numpy as np
from scipy.ndimage import distance_transform_edt

from docking.compiled import kernel
from docking.model.base import Bools, Floats
from docking.model.grid import Grid
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import (
    COLUMNS,
    HEIGHT,
    LENGTH,
    WIDTH,
    Lattice,
    as_stacks,
    box_at,
    collides,
    lattice_of,
    paint,
    put_box,
    running_sums,
    sum_under,
    with_face_moved,
)
from docking.obstacles.inversion.ground import GroundEvidence, Terrain, is_allowed
from docking.obstacles.inversion.prior import NARROWEST_M
from docking.obstacles.inversion.rays import Rays
from docking.obstacles.inversion.sampler import Posterior
from docking.obstacles.inversion.shadows import PER_STACK, Fans

_LIKELY = 0.3
"""Ground is drawn as a stack from this occupancy on: near the threshold that maximises the expected overlap."""
_ABOVE_HIDDEN = 0.15
"""In a crowded yard it must also exceed by this much what unseen ground gets from the density alone."""
_CONVINCING_NATS = 20.0
"""Boxes fitted to fading alone explain less than this."""


@kernel
def _swept(fans: Fans, clear: Bools, height_m: float, lattice: Lattice) -> Bools:
    """The pixels that a clear ray crosses below `height_m`."""
    west, south, pixel, rows, columns = lattice
    swept = np.zeros((rows, columns), dtype=np.bool_)
    for fan in range(len(fans.origins)):
        x, y, mast_m, end_m = fans.origins[fan, 0], fans.origins[fan, 1], fans.origins[fan, 2], fans.origins[fan, 3]
        for ray in range(fans.sector_starts[fan, 0], fans.sector_starts[fan, -1]):
            steps = int(math.hypot(fans.east_m[ray], fans.north_m[ray]) / pixel) + 1
            for step in range(steps + 1 if clear[ray] else 0):
                share = step / steps
                column = math.floor((x + share * fans.east_m[ray] - west) / pixel)
                row = math.floor((y + share * fans.north_m[ray] - south) / pixel)
                if 0 <= row < rows and 0 <= column < columns and mast_m + share * (end_m - mast_m) < height_m:
                    swept[row, column] = True
    return swept


def unseen_ground(rays: Rays, posterior: Posterior, occupancy: Floats, grid: Grid) -> Bools:
    """Where a stack of the yard's usual size could stand without touching a clear ray, a sample or a likely stack."""
    prior = posterior.prior
    height_m = prior.tier_m * float(prior.tier_shares @ np.arange(1, len(prior.tier_shares) + 1))
    clear = rays.heard & ((posterior.levels < PER_STACK / 2).mean(axis=0) > 0.5)
    seen = _swept(rays.fans, clear, height_m, lattice_of(grid))
    seen.flat[grid.index_of(rays.xy_m)] = True
    reach = max(math.exp(prior.log_width) / 2 / grid.pixel_m, 1.0)
    return (distance_transform_edt(~seen) > reach) & (occupancy < 0.5)


def occupancy_of(yards: tuple[Floats, ...], grid: Grid) -> Floats:
    boxes = np.vstack(yards)
    return np.minimum(paint(boxes, np.ones(len(boxes)), lattice_of(grid)) / len(yards), 1.0)


@kernel
def _sums_under(boxes: Floats, ground: GroundEvidence, sums: Floats) -> Floats:
    totals = np.empty(len(boxes))
    for row in range(len(boxes)):
        totals[row] = sum_under(box_at(boxes, row), ground.domain, sums)
    return totals


@kernel
def _choose(candidates: Floats, ground: GroundEvidence, sums: Floats) -> Floats:
    """Take each candidate that overlaps none before it, then move faces while that raises the sum under them."""
    chosen, count = np.empty((len(candidates), COLUMNS)), 0
    for row in range(len(candidates)):
        if not collides(box_at(candidates, row), chosen, count, count, count):
            put_box(chosen, count, box_at(candidates, row))
            count += 1
    for row in range(count):
        box = box_at(chosen, row)
        for attempt in range(96):
            step_m = ground.domain[2] * (1 if attempt // 4 % 2 else -1) / (1 + attempt // 48)
            moved = with_face_moved(box, attempt % 4, step_m)
            if (
                min(moved[LENGTH], moved[WIDTH]) >= NARROWEST_M
                and sum_under(moved, ground.domain, sums) > sum_under(box, ground.domain, sums)
                and is_allowed(moved, ground)
                and not collides(moved, chosen, count, row, row)
            ):
                box = moved
        put_box(chosen, row, box)
    return chosen[:count]


def agreed_stacks(posterior: Posterior, occupancy: Floats, unseen: Bools, terrain: Terrain) -> Layout:
    """The cuboids that best cover the likely ground, the surest first."""
    if posterior.gain_nats < _CONVINCING_NATS:
        return ()
    yards, tier_m, grid, ground = posterior.yards, posterior.prior.tier_m, terrain.grid, terrain.bare
    hidden = np.median(occupancy[unseen]) if unseen.any() else 0.0
    boxes, sums = np.vstack(yards), running_sums(occupancy - max(_LIKELY, hidden + _ABOVE_HIDDEN))
    worth = _sums_under(boxes, ground, sums)
    chosen = _choose(boxes[np.argsort(-worth)[: np.count_nonzero(worth > 0)]], ground, sums)
    heights_m = paint(boxes, boxes[:, HEIGHT] / len(yards), lattice_of(grid))
    pixels, occupied, volume = (
        _sums_under(chosen, ground, running_sums(raster)) for raster in (np.ones(grid.shape), occupancy, heights_m)
    )
    chosen[:, HEIGHT] = tier_m * np.maximum(np.round(volume / occupied / tier_m), 1)
    confidence = np.minimum(occupied / pixels, 1.0)
    stacks = as_stacks(chosen)
    return tuple(stacks[row].replace(confidence=round(float(confidence[row]), 3)) for row in np.argsort(-confidence))
