"""Changes that the search proposes. Each returns new boxes; none judges them."""

import math

import numpy as np

from docking.compiled import inlined
from docking.model.base import Floats
from docking.obstacles.inversion.boxes import COS, HEIGHT, LENGTH, SIN, WIDTH, Box, X, Y, box_at, with_face_moved
from docking.obstacles.inversion.prior import YardPrior, draw_box, draw_height, shape_nats
from docking.obstacles.inversion.shadows import Fans


@inlined
def pick(count: int, rng: np.random.Generator) -> int:
    return int(count * rng.random())


@inlined
def altered(box: Box, prior: YardPrior, masts_m: Floats, rng: np.random.Generator) -> tuple[Box, float]:
    """A changed box, and the log of its prior and proposal ratio for the Metropolis-Hastings rule."""
    x, y, length, width, cos, sin, height = box
    kind, nats = rng.random(), 0.0
    step = math.exp(-3.5 * rng.random()) * rng.standard_normal()
    step_m = step * 0.8 * math.exp(prior.log_width)
    if kind < 0.08:
        return (x, y, length, width, cos, sin, draw_height(prior, rng)), 0.0
    if kind < 0.16:
        reach_m = 0.5 * math.exp(prior.log_width)
        return draw_box(prior, x + reach_m * rng.standard_normal(), y + reach_m * rng.standard_normal(), rng), 0.0
    if kind < 0.48:
        new = with_face_moved(box, pick(4, rng), step_m)
    elif kind < 0.62:
        # A corner slides, which can keep the silhouette that a mast sees.
        new = with_face_moved(box, pick(2, rng), step_m)
        new = with_face_moved(new, 2 + pick(2, rng), step_m * rng.standard_normal())
    elif kind < 0.72:
        heading = 2 * math.pi * rng.random()
        new = (x + step_m * math.cos(heading), y + step_m * math.sin(heading), length, width, cos, sin, height)
    elif kind < 0.86:
        # It turns about a point of its length.
        angle, arm = math.atan2(sin, cos) + 0.4 * step, length * (rng.random() - 0.5)
        new_cos, new_sin = math.cos(angle), math.sin(angle)
        new = (x + arm * (cos - new_cos), y + arm * (sin - new_sin), length, width, new_cos, new_sin, height)
    else:
        # Towards a mast or away from it, keeping the bearings that it hides.
        mast, scale = pick(len(masts_m), rng), math.exp(0.3 * step)
        mast_x, mast_y = masts_m[mast, 0], masts_m[mast, 1]
        if kind > 0.96:
            height = draw_height(prior, rng)
        new = (
            mast_x + scale * (x - mast_x),
            mast_y + scale * (y - mast_y),
            scale * length,
            scale * width,
            cos,
            sin,
            height,
        )
        nats = 4 * 0.3 * step
    if min(new[LENGTH], new[WIDTH]) <= 0:
        return new, -math.inf
    return new, nats + shape_nats(new, prior) - shape_nats(box, prior)


@inlined
def on_ray(fans: Fans, ray: int, prior: YardPrior, rng: np.random.Generator) -> Box:
    """A box, often a small one, somewhere along a ray."""
    fan, share, scale = 0, math.sqrt(rng.random()), 0.3 + 0.7 * rng.random()
    while fans.sector_starts[fan, -1] <= ray:
        fan += 1
    x, y = fans.origins[fan, 0] + share * fans.east_m[ray], fans.origins[fan, 1] + share * fans.north_m[ray]
    _, _, length, width, cos, sin, height = draw_box(prior, x, y, rng)
    return x, y, scale * length, scale * width, cos, sin, height


@inlined
def halves(box: Box, prior: YardPrior, rng: np.random.Generator) -> tuple[Box, Box]:
    """The box cut in two with a gap between, and one part trimmed or restacked."""
    face = pick(4, rng)
    side_m, other_m = (box[LENGTH], box[WIDTH]) if face < 2 else (box[WIDTH], box[LENGTH])
    cut, gap = 0.15 + 0.7 * rng.random(), 0.001 + 0.25 * rng.random() ** 2
    one = with_face_moved(box, face, -side_m * (cut + gap / 2))
    other = with_face_moved(box, face ^ 1, -side_m * (1 - cut + gap / 2))
    if rng.random() < 0.5:
        other = with_face_moved(other, face ^ (2 + pick(2, rng)), 0.25 * other_m * rng.standard_normal())
    height = draw_height(prior, rng) if rng.random() < 0.3 else box[HEIGHT]
    return one, (other[X], other[Y], other[LENGTH], other[WIDTH], other[COS], other[SIN], height)


@inlined
def neighbour(boxes: Floats, count: int, row: int, rng: np.random.Generator) -> int:
    """Another row, whose box lies near."""
    reach_m = (boxes[row, LENGTH] + boxes[row, WIDTH]) / 3
    x, y = boxes[row, X] + reach_m * rng.standard_normal(), boxes[row, Y] + reach_m * rng.standard_normal()
    nearest, least = -1, math.inf
    for other in range(count):
        square = (boxes[other, X] - x) ** 2 + (boxes[other, Y] - y) ** 2
        if square < least and other != row:
            nearest, least = other, square
    return nearest


@inlined
def merged(boxes: Floats, row: int, other_row: int, rng: np.random.Generator) -> Box:
    """One box grown over the other, along one of its axes or both."""
    box, other = box_at(boxes, row), box_at(boxes, other_row)
    east, north = other[X] - box[X], other[Y] - box[Y]
    along, across = east * box[COS] + north * box[SIN], north * box[COS] - east * box[SIN]
    cos = abs(box[COS] * other[COS] + box[SIN] * other[SIN])
    sin = abs(box[COS] * other[SIN] - box[SIN] * other[COS])
    spare_along = (other[LENGTH] * cos + other[WIDTH] * sin - box[LENGTH]) / 2
    spare_across = (other[LENGTH] * sin + other[WIDTH] * cos - box[WIDTH]) / 2
    spared = pick(3, rng)
    for face, beyond_m in enumerate(
        (spare_along + along, spare_along - along, spare_across + across, spare_across - across)
    ):
        if beyond_m > 0 and face // 2 != spared:
            box = with_face_moved(box, face, beyond_m)
    return box
