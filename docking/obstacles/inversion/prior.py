"""What a stack in this yard is like. It starts vague, and learns from the stacks that the search finds."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from docking.compiled import inlined
from docking.model.base import Floats
from docking.model.grid import Grid
from docking.obstacles.inversion.boxes import COS, HEIGHT, LENGTH, SIN, WIDTH, Box, X, Y, long_side_angles

NARROWEST_M = 2.0
_VAGUE_LOG_SD, _USUAL_LOG_SD = 0.5, 0.3
_WIDEST_RAD, _TRUEST_RAD = 0.3, math.radians(2.0)
_DISTRICTS = 32


class YardPrior(NamedTuple):
    expected: float
    """The number of stacks, were they free to overlap."""
    district_nats: Floats
    """A coarse raster over the search grid: the log of the local density over the mean one."""
    log_length: float
    log_length_sd: float
    log_width: float
    log_width_sd: float
    direction_rad: float
    direction_sd_rad: float
    along: float
    across: float
    """The shares of stacks that follow the yard's direction and that cross it. The rest point anywhere."""
    tier_m: float
    tier_shares: Floats


def vague_prior(domain: Grid, tier_m: float, highest_mast_m: float) -> YardPrior:
    """Sizes start from the size of the site: a depot holds single containers, a terminal whole blocks."""
    length_m = min(max(domain.pixel_m * math.sqrt(domain.size) / 14, 8.0), 70.0)
    tiers = np.arange(1, min(max(8, math.ceil(highest_mast_m / tier_m) + 1), 24) + 1)
    return YardPrior(
        expected=5.0,
        district_nats=np.zeros((_DISTRICTS, _DISTRICTS)),
        log_length=math.log(length_m),
        log_length_sd=_VAGUE_LOG_SD,
        log_width=math.log(length_m / 2.5),
        log_width_sd=_VAGUE_LOG_SD,
        direction_rad=0.0,
        direction_sd_rad=_WIDEST_RAD,
        along=0.0,
        across=0.0,
        tier_m=float(tier_m),
        tier_shares=_usual_tiers(len(tiers)),
    )


def _usual_tiers(count: int) -> Floats:
    """Yards seldom leave a block one high, or stack it above six."""
    shares = np.minimum(1.0, (5.5 / np.arange(1, count + 1)) ** 4)
    shares[0] /= 3
    return shares / shares.sum()


def learn_prior(
    prior: YardPrior, vague: YardPrior, boxes_of: list[Floats], room: float, settled: float, domain: Grid
) -> YardPrior:
    """One EM step, from the boxes of several yards.

    A new stack finds free ground with the chance `room`. The direction may narrow only as the search gets `settled`,
    from 0 to 1, since boxes that follow an early guess would confirm it.
    """
    boxes, yards = np.vstack(boxes_of), len(boxes_of)
    if not len(boxes):
        return vague._replace(expected=0.5)
    count = len(boxes) / yards
    short, long = np.log(np.sort(boxes[:, [LENGTH, WIDTH]], axis=1)).T
    # A yard's scale is soon learnt. Its stacks' proportions, and their spread, give way only to many.
    size = _blend((long + short) / 2, count, (vague.log_length + vague.log_width) / 2, 1)
    slenderness = _blend(long - short, count, vague.log_length - vague.log_width, 4)
    log_length, log_width = size + slenderness / 2, size - slenderness / 2
    log_length_sd, log_width_sd = (
        min(math.sqrt(_blend(off**2, count, _USUAL_LOG_SD**2, 10)), _VAGUE_LOG_SD)
        for off in (long - log_length, short - log_width)
    )
    tiers = np.bincount(np.round(boxes[:, HEIGHT] / prior.tier_m).astype(int) - 1, minlength=len(prior.tier_shares))
    truest_rad = _WIDEST_RAD * (_TRUEST_RAD / _WIDEST_RAD) ** settled
    return _with_direction(prior, long_side_angles(boxes), yards, truest_rad)._replace(
        expected=(count + 0.5) / max(room, 0.25),
        district_nats=_district_nats(boxes, count, domain),
        log_length=log_length,
        log_length_sd=log_length_sd,
        log_width=log_width,
        log_width_sd=log_width_sd,
        tier_shares=(tiers / yards + 4 * vague.tier_shares) / (count + 4),
    )


def rows_direction_deg(prior: YardPrior) -> float | None:
    """The direction that most stacks follow, anticlockwise from east, if there is a clear one."""
    if prior.along + prior.across < 0.7 or prior.direction_sd_rad > 3 * _TRUEST_RAD:
        return None
    return (math.degrees(prior.direction_rad) + 90 * (prior.across > prior.along)) % 180


def _blend(values: Floats, count: float, usual: float, worth: float) -> float:
    """The mean of `count` stacks' values, and of `worth` imagined stacks with the usual one."""
    return float((count * values.mean() + worth * usual) / (count + worth))


def _district_nats(boxes: Floats, count: float, domain: Grid) -> Floats:
    """Stacks gather in a part of a site. Some of their density stays spread over all of it."""
    west, south, east, north = domain.bounds_m
    counts = np.histogram2d(boxes[:, Y], boxes[:, X], _DISTRICTS, ((south, north), (west, east)))[0]
    local = gaussian_filter(counts, _DISTRICTS * 0.09 * min(12 / count, 1) ** 0.3)
    even = 0.03 + 0.97 / (1 + count / 3)
    return np.log(even + (1 - even) * local / local.mean())


def _with_direction(prior: YardPrior, angles_rad: Floats, yards: int, truest_rad: float) -> YardPrior:
    """The likeliest mixture of stacks along one direction, across it and askew."""
    counts = np.bincount(np.round(np.degrees(angles_rad)).astype(int) % 180, minlength=180) / yards
    folded = counts[:90] + counts[90:]
    direction_rad = math.radians(
        gaussian_filter(folded, max(math.degrees(prior.direction_sd_rad), 3), mode="wrap").argmax()
    )
    sd_rad, aligned = prior.direction_sd_rad, max(prior.along + prior.across, 0.5)
    for _ in range(5):
        off_rad = (angles_rad - direction_rad + np.pi / 4) % (np.pi / 2) - np.pi / 4
        near = aligned * np.exp(-((off_rad / sd_rad) ** 2) / 2) / (sd_rad * math.sqrt(2 * np.pi))
        member = near / (near + (1 - aligned) * 2 / np.pi) / yards
        direction_rad += member @ off_rad / (member.sum() + 1e-9)
        sd_rad = min(max(math.sqrt(member @ off_rad**2 / (member.sum() + 1)), truest_rad), _WIDEST_RAD)
        aligned = (member.sum() + 2.7) / (counts.sum() + 3)
    along = (member @ (np.abs(np.cos(angles_rad - direction_rad)) > math.sqrt(0.5)) + 1) / (member.sum() + 2)
    return prior._replace(
        direction_rad=float(direction_rad),
        direction_sd_rad=float(sd_rad),
        along=float(aligned * along),
        across=float(aligned * (1 - along)),
    )


@inlined
def draw_height(prior: YardPrior, rng: np.random.Generator) -> float:
    left, tiers = rng.random(), 1
    while tiers < len(prior.tier_shares) and left > prior.tier_shares[tiers - 1]:
        left -= prior.tier_shares[tiers - 1]
        tiers += 1
    return tiers * prior.tier_m


@inlined
def draw_box(prior: YardPrior, x: float, y: float, rng: np.random.Generator) -> Box:
    kind, angle = rng.random(), prior.direction_rad + prior.direction_sd_rad * rng.standard_normal()
    if kind > prior.along + prior.across:
        angle = math.pi * rng.random()
    elif kind > prior.along:
        angle += math.pi / 2
    length = math.exp(prior.log_length + prior.log_length_sd * rng.standard_normal())
    width = math.exp(prior.log_width + prior.log_width_sd * rng.standard_normal())
    return x, y, max(length, width), min(length, width), math.cos(angle), math.sin(angle), draw_height(prior, rng)


@inlined
def shape_nats(box: Box, prior: YardPrior) -> float:
    """The log density of `draw_box`'s sides and direction, against a usual box's. Heights are only drawn afresh."""
    long, short = math.log(max(box[LENGTH], box[WIDTH])), math.log(min(box[LENGTH], box[WIDTH]))
    sides = (_sides_density(long, short, prior) + _sides_density(short, long, prior)) + 1e-300
    cos, sin = math.cos(prior.direction_rad), math.sin(prior.direction_rad)
    parallel, square = abs(box[COS] * cos + box[SIN] * sin), abs(box[SIN] * cos - box[COS] * sin)
    share = prior.along if (parallel > square) == (box[LENGTH] > box[WIDTH]) else prior.across
    peak = math.sqrt(math.pi / 2) / prior.direction_sd_rad
    aligned = share * peak * math.exp(-((math.asin(min(parallel, square)) / prior.direction_sd_rad) ** 2) / 2)
    direction = (aligned + 1 - prior.along - prior.across) / (1 + peak / 2)
    return math.log(sides * direction) - (long - prior.log_length) - (short - prior.log_width)


@inlined
def _sides_density(log_length: float, log_width: float, prior: YardPrior) -> float:
    length_score = (log_length - prior.log_length) / prior.log_length_sd
    width_score = (log_width - prior.log_width) / prior.log_width_sd
    return math.exp(-(length_score**2 + width_score**2) / 2)
