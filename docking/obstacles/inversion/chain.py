"""One Markov chain over sets of cuboids: the compiled inner loop of the search."""

import math
from typing import NamedTuple

import numpy as np

from docking.compiled import inlined, kernel
from docking.model.base import Floats, Ints
from docking.obstacles.inversion.boxes import COLUMNS, LENGTH, WIDTH, Box, X, Y, box_at, collides, put_box
from docking.obstacles.inversion.ground import GroundEvidence, ground_nats, is_allowed
from docking.obstacles.inversion.prior import NARROWEST_M, YardPrior, draw_box, shape_nats
from docking.obstacles.inversion.proposals import altered, halves, merged, neighbour, on_ray, pick
from docking.obstacles.inversion.shadows import DEEPEST, PER_STACK, Fans, cast

_MOST_BOXES = 5_000
_HOPELESS_NATS = 20.0
"""A change that loses this much before any ray is looked at is refused at once."""
_BOX_NATS = 3.0
"""About what a usual box costs to describe: the price of a split, and the reward of a merge."""
_BIRTHS = _DEATHS = 0.12
_EDGE_SDS, _GPS_SD_M = 2.7, 4.0
"""A soft edge is this many standard deviations of position wide. What exceeds a GPS's error is diffraction."""


class Target(NamedTuple):
    """The distribution that a chain samples."""

    fans: Fans
    table: Floats
    edge_m: float
    ground: GroundEvidence
    prior: YardPrior
    temperature: float
    annealing: bool
    """Also aim births at rays, split and merge. These speed the descent, but do not keep the chain's balance."""


class Walk(NamedTuple):
    boxes: Floats
    room: float
    """The share of blind births that overlapped no box."""
    rays_per_step: float


class _Scratch(NamedTuple):
    """Scratch arrays. A proposal takes the rows `old` out of the yard and puts the boxes `new` in."""

    old: Ints
    new: Floats
    new_place: Floats
    place: Floats
    pending: Ints
    changed: Ints
    changes: Ints
    runs: Ints


def advance(boxes: Floats, levels: Ints, target: Target, steps: int, rng: np.random.Generator) -> Walk:
    """Take some steps from these boxes. The rays' `levels` follow in place."""
    yard, rays = np.empty((_MOST_BOXES, COLUMNS)), len(levels)
    yard[: len(boxes)] = boxes
    work = _Scratch(
        old=np.empty(2, dtype=np.int64),
        new=np.empty((2, COLUMNS)),
        new_place=np.empty(2),
        place=np.empty(_MOST_BOXES),
        pending=np.zeros(rays, dtype=np.int16),
        changed=np.empty(rays + 1, dtype=np.uint32),
        changes=np.empty(rays + 1, dtype=np.int16),
        runs=np.empty((4, 2), dtype=np.int64),
    )
    count, room, touched = _run(yard, len(boxes), levels, target, work, steps, rng)
    return Walk(yard[:count].copy(), room, touched / steps)


@kernel
def _run(
    boxes: Floats, count: int, levels: Ints, target: Target, work: _Scratch, steps: int, rng: np.random.Generator
) -> tuple[int, float, int]:
    return _steps(boxes, count, levels, target, work, steps, rng)


@inlined
def _steps(
    boxes: Floats, count: int, levels: Ints, target: Target, work: _Scratch, steps: int, rng: np.random.Generator
) -> tuple[int, float, int]:
    old, new, new_place, place = work.old, work.new, work.new_place, work.place
    for row in range(count):
        place[row] = _place_nats(box_at(boxes, row), target)
    births, roomy, touched = 1.0, 1.0, 0
    for _ in range(steps):
        kind = rng.random()
        added, removed, nats = _propose(kind, boxes, count, levels, target, old, new, rng)
        if kind < _BIRTHS:
            density = math.exp(_district_nats(box_at(new, 0), target))
            births += density
            roomy += density * (not collides(box_at(new, 0), boxes, count, old[0], old[1]))
        for index in range(removed):
            nats -= place[old[index]]
        for index in range(added):
            box = box_at(new, index)
            if (
                min(box[LENGTH], box[WIDTH]) < NARROWEST_M
                or count + added - removed > len(boxes)
                or not is_allowed(box, target.ground)
                or collides(box, boxes, count, old[0], old[1])
            ):
                nats = -math.inf
                break
            new_place[index] = _place_nats(box, target)
            nats += new_place[index]
        if nats < -_HOPELESS_NATS:
            continue

        gain, changed, looked_at = _gain(boxes, added, removed, levels, target, work)
        touched += looked_at
        if nats + gain / target.temperature < math.log(rng.random()):
            continue
        for index in range(changed):
            levels[work.changed[index]] += work.changes[index]
        for index in range(removed):
            row = max(old[0], old[1]) if index == 0 else min(old[0], old[1])
            count -= 1
            put_box(boxes, row, box_at(boxes, count))
            place[row] = place[count]
        for index in range(added):
            put_box(boxes, count, box_at(new, index))
            place[count] = new_place[index]
            count += 1
    return count, roomy / births, touched


@inlined
def _propose(
    kind: float,
    boxes: Floats,
    count: int,
    levels: Ints,
    target: Target,
    old: Ints,
    new: Floats,
    rng: np.random.Generator,
) -> tuple[int, int, float]:
    """Fill `old` and `new`. Returns how many boxes come and go, and the log of the prior and proposal ratio."""
    prior = target.prior
    old[0], old[1] = -1, -1
    if kind < _BIRTHS:
        west, south, pixel, rows, columns = target.ground.domain
        x, y = west + columns * pixel * rng.random(), south + rows * pixel * rng.random()
        put_box(new, 0, draw_box(prior, x, y, rng))
        return 1, 0, math.log(prior.expected / (count + 1))
    if target.annealing and kind < 0.22:
        ray = _unexplained_ray(target.table, levels, rng)
        if ray < 0:
            return 0, 0, -math.inf
        put_box(new, 0, on_ray(target.fans, ray, prior, rng))
        return 1, 0, math.log(prior.expected / (count + 1)) - 2
    if count == 0:
        return 0, 0, -math.inf
    old[0] = pick(count, rng)
    box = box_at(boxes, old[0])
    if kind > 1 - _DEATHS:
        return 0, 1, math.log(count / prior.expected)
    if target.annealing and kind < 0.25:
        one, other = halves(box, prior, rng)
        put_box(new, 0, one)
        put_box(new, 1, other)
        if min(one[LENGTH], one[WIDTH], other[LENGTH], other[WIDTH]) <= 0:
            return 0, 0, -math.inf
        return 2, 1, shape_nats(one, prior) + shape_nats(other, prior) - shape_nats(box, prior) - _BOX_NATS
    if target.annealing and kind < 0.30 and count > 1:
        old[1] = neighbour(boxes, count, old[0], rng)
        whole = merged(boxes, old[0], old[1], rng)
        put_box(new, 0, whole)
        return (
            1,
            2,
            _BOX_NATS + shape_nats(whole, prior) - shape_nats(box, prior) - shape_nats(box_at(boxes, old[1]), prior),
        )
    box, nats = altered(box, prior, target.ground.masts_m, rng)
    put_box(new, 0, box)
    return 1, 1, nats


@inlined
def _unexplained_ray(table: Floats, levels: Ints, rng: np.random.Generator) -> int:
    """A ray that is weaker than the boxes make it, or -1 if a few tries find none."""
    for _ in range(30):
        ray = pick(len(levels), rng)
        level = min(levels[ray], DEEPEST - PER_STACK)
        if table[ray, level + PER_STACK] > table[ray, level] + 0.5:
            return ray
    return -1


@inlined
def _place_nats(box: Box, target: Target) -> float:
    slack_m = min(target.edge_m / _EDGE_SDS, _GPS_SD_M)
    return _district_nats(box, target) + ground_nats(box, target.ground, slack_m)


@inlined
def _district_nats(box: Box, target: Target) -> float:
    west, south, pixel, rows, columns = target.ground.domain
    districts = target.prior.district_nats
    row = min(int((box[Y] - south) / (rows * pixel) * len(districts)), len(districts) - 1)
    column = min(int((box[X] - west) / (columns * pixel) * len(districts)), len(districts) - 1)
    return districts[row, column]


@inlined
def _gain(
    boxes: Floats, added: int, removed: int, levels: Ints, target: Target, work: _Scratch
) -> tuple[float, int, int]:
    """The proposal's log-likelihood ratio; how many rays it changes, which it lists; and how many it looked at."""
    fans, table, pending, runs = target.fans, target.table, work.pending, work.runs
    changed, looked_at = np.uint64(0), 0
    for fan in range(len(fans.origins)):
        for index in range(added + removed):
            box = box_at(work.new, index) if index < added else box_at(boxes, work.old[index - added])
            runs[index, 0], runs[index, 1] = cast(box, 1 if index < added else -1, fans, fan, target.edge_m, pending)
        for index in range(added + removed):
            first, last = runs[index, 0], runs[index, 1]
            if index and runs[0, 0] <= first <= last and runs[0, 0] < runs[0, 1]:
                first = min(max(first, runs[0, 1]), last)  # the first run has listed these
            for part in range(2 if last < first else 1):
                start = fans.sector_starts[fan, 0] if part else first
                stop = fans.sector_starts[fan, -1] if last < first and not part else last
                looked_at += stop - start
                for ray in range(np.uint64(start), np.uint64(stop)):
                    work.changed[changed], work.changes[changed] = ray, pending[ray]
                    changed += np.uint64(pending[ray] != 0)
                    pending[ray] = 0
    gain = 0.0
    for slot in range(changed):
        moved = work.changed[slot]
        level = levels[moved]
        gain += table[moved, min(level + work.changes[slot], DEEPEST)] - table[moved, min(level, DEEPEST)]
    return gain, int(changed), looked_at
