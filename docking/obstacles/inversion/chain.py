"""One Markov chain over sets of cuboids: the compiled inner loop of the search."""

import math
from typing import NamedTuple

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.obstacles.inversion.boxes import COLUMNS, LENGTH, WIDTH, Box, X, Y, box_at, collides, put_box
from docking.obstacles.inversion.ground import Ground, ground_nats, is_allowed
from docking.obstacles.inversion.moves import altered, halves, merged, neighbour, on_ray, pick
from docking.obstacles.inversion.prior import NARROWEST_M, YardPrior, draw_box, shape_nats
from docking.obstacles.inversion.shadows import DEEPEST, PER_STACK, Fans, cast

MOST_BOXES = 5_000
_HOPELESS_NATS = 20.0
"""A change that loses this much before any ray is looked at is refused at once."""
_BOX_NATS = 6.0
"""About what a box costs to describe: the price of a split, and the reward of a merge."""


class Target(NamedTuple):
    """The distribution that a chain samples."""

    fans: Fans
    table: Floats
    edge_m: float
    ground: Ground
    prior: YardPrior
    temperature: float


@kernel
def _place_nats(box: Box, ground: Ground, prior: YardPrior, edge_m: float) -> float:
    west, south, pixel, rows, columns = ground.domain
    districts = len(prior.district_nats)
    row, column = (
        int((box[Y] - south) / (rows * pixel) * districts),
        int((box[X] - west) / (columns * pixel) * districts),
    )
    return prior.district_nats[row, column] + ground_nats(box, ground, min(edge_m / 2.7, 4.0))


@kernel
def _unexplained_ray(table: Floats, levels: Ints, rng: np.random.Generator) -> int:
    """A ray that is weaker than the boxes make it, or -1 if a few tries find none."""
    for _ in range(30):
        ray = pick(len(levels), rng)
        level = min(levels[ray], DEEPEST - PER_STACK)
        if table[ray, level + PER_STACK] > table[ray, level] + 0.5:
            return ray
    return -1


@kernel
def advance(
    boxes: Floats, count: int, levels: Ints, target: Target, steps: int, annealing: bool, rng: np.random.Generator
) -> tuple[int, float, float]:
    """Change the first `count` boxes and the rays' `levels` in place.

    While `annealing` it also aims births at rays, splits and merges; these speed the descent but do not keep the
    balance. Returns the new count, the share of blind births that found free ground, and the rays touched per step.
    """
    fans, table, edge_m, ground, prior, temperature = target
    west, south, pixel, rows, columns = ground.domain
    fan_count = len(fans.origins)
    pending, runs = np.zeros(len(levels), dtype=np.int16), np.empty((4, 2), dtype=np.int64)
    changed, changes = np.empty(len(levels), dtype=np.int64), np.empty(len(levels), dtype=np.int16)
    new, old, new_place = np.empty((2, COLUMNS)), np.empty(2, dtype=np.int64), np.empty(2)
    place = np.empty(len(boxes))
    for row in range(count):
        place[row] = _place_nats(box_at(boxes, row), ground, prior, edge_m)
    births, roomy, touched = 1, 1, 0

    for _ in range(steps):
        kind, added, removed, nats = rng.random(), 1, 0, 0.0
        old[0], old[1] = -1, -1
        if kind < 0.12:
            box = draw_box(prior, west + columns * pixel * rng.random(), south + rows * pixel * rng.random(), rng)
            put_box(new, 0, box)
            nats = math.log(prior.expected / (count + 1))
            births += 1
            roomy += not collides(box, boxes, count, old[0], old[1])
        elif annealing and kind < 0.22:
            ray = _unexplained_ray(table, levels, rng)
            if ray < 0:
                continue
            put_box(new, 0, on_ray(fans, ray, prior, rng))
            nats = math.log(prior.expected / (count + 1)) - 2
        elif count == 0:
            continue
        else:
            old[0], removed = pick(count, rng), 1
            box = box_at(boxes, old[0])
            if kind > 0.88:
                added, nats = 0, math.log(count / prior.expected)
            elif annealing and kind < 0.25:
                one, other = halves(box, prior, rng)
                put_box(new, 0, one)
                put_box(new, 1, other)
                added, nats = 2, -_BOX_NATS
            elif annealing and kind < 0.30 and count > 1:
                old[1], removed = neighbour(boxes, count, old[0], rng), 2
                whole = merged(boxes, old[0], old[1], rng)
                put_box(new, 0, whole)
                nats = _BOX_NATS + shape_nats(whole, prior) - shape_nats(box, prior)
            else:
                box, nats = altered(box, prior, ground.masts_m, rng)
                put_box(new, 0, box)

        if count + added - removed > len(boxes):
            continue
        for index in range(removed):
            nats -= place[old[index]]
        for index in range(added):
            box = box_at(new, index)
            if (
                min(box[LENGTH], box[WIDTH]) < NARROWEST_M
                or not is_allowed(box, ground)
                or collides(box, boxes, count, old[0], old[1])
            ):
                nats = -math.inf
                break
            new_place[index] = _place_nats(box, ground, prior, edge_m)
            nats += new_place[index]
        if nats < -_HOPELESS_NATS:
            continue

        gain, change_count = 0.0, 0
        for fan in range(fan_count):
            for index in range(added + removed):
                box = box_at(new, index) if index < added else box_at(boxes, old[index - added])
                runs[index, 0], runs[index, 1] = cast(box, 1 if index < added else -1, fans, fan, edge_m, pending)
            for index in range(added + removed):
                first, last = runs[index, 0], runs[index, 1]
                if index and runs[0, 0] <= first <= last and runs[0, 0] < runs[0, 1]:
                    first = min(max(first, runs[0, 1]), last)  # the first run has settled these
                for part in range(2 if last < first else 1):
                    start = fans.sector_starts[fan, 0] if part else first
                    stop = fans.sector_starts[fan, -1] if last < first and not part else last
                    touched += stop - start
                    for slot in range(np.uint64(start), np.uint64(stop)):
                        change = pending[slot]
                        if change:
                            level = levels[slot]
                            gain += table[slot, min(level + change, DEEPEST)] - table[slot, min(level, DEEPEST)]
                            changed[change_count], changes[change_count] = slot, change
                            change_count += 1
                            pending[slot] = 0
        if nats + gain / temperature < math.log(rng.random()):
            continue

        for index in range(change_count):
            levels[changed[index]] += changes[index]
        for index in range(removed):
            row = max(old[0], old[1]) if index == 0 else min(old[0], old[1])
            count -= 1
            put_box(boxes, row, box_at(boxes, count))
            place[row] = place[count]
        for index in range(added):
            put_box(boxes, count, box_at(new, index))
            place[count] = new_place[index]
            count += 1
    return count, roomy / births, touched / max(steps, 1)
