"""The tracer's kernels: the direct path to a point, and the power that bounced rays leave in each pixel.

Power is counted as track length in a slab about the receivers' height, which is far less noisy than counting the rays
that cross a plane. Paths add as powers, so there is no fast fading.
"""

import math
from typing import NamedTuple

import numpy as np

from docking.compiled import inlined, kernel
from docking.model.base import Floats, Ints
from docking.radio.tracing.geometry import CONCRETE, Geometry, enter_grid, first_hit, height_at, horizons

PIXEL_M = 5.0
SLAB_M = 2.0
MOST_BOUNCES = 30
_PERMITTIVITY = 5.24
"""Of the ground and of concrete (ITU-R P.2040)."""
_FAINTEST = 1e-6
_STAND_OFF_M = 1e-4
_GOLDEN = (math.sqrt(5) - 1) / 2


class Launch(NamedTuple):
    """Rays from one point. The sine of a ray's elevation is `middle + width * sinh(u)`, for u uniform over a range."""

    x_m: float
    y_m: float
    z_m: float
    middle: float
    width: float
    first_u: float
    last_u: float
    rays: int
    seed: int
    steel_share: float
    scatter: float


class Receivers(NamedTuple):
    """Pixels in slabs. The lattice is the same for every request, so that a place always gets the same value."""

    first_column: int
    first_row: int
    heights_m: Floats
    counter: Ints
    """`[height, row, column]`: where each pixel's power is added up; -1 for one that nobody asked about."""


@inlined
def _chance(state: np.uint64) -> tuple[np.uint64, float]:
    """Each ray has a stream of its own, so that a change in one block leaves the other rays as they were."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    mixed = (state ^ (state >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return state, np.int64(mixed >> np.uint64(40)) / 2.0**24


@inlined
def _fresnel(cosine: float, in_plane: bool) -> float:
    """The share of the power that a dielectric returns, for an electric field in or across the plane of incidence."""
    inner, outer = math.sqrt(_PERMITTIVITY - 1 + cosine**2), _PERMITTIVITY * cosine if in_plane else cosine
    return ((outer - inner) / (outer + inner)) ** 2


@inlined
def _scattered(nx: float, ny: float, one: float, other: float) -> tuple[float, float, float, float]:
    """A direction by Lambert's law, and its weight: level ones are drawn more often, since only they go far."""
    if nx == 0 and ny == 0:
        dz, turn = one * one, 2 * math.pi * other
        level = math.sqrt(1 - dz * dz)
        return level * math.cos(turn), level * math.sin(turn), dz, 4 * dz * one
    root, along = 2 * one - 1, 2 * other - 1
    dz, out = root * abs(root), math.sqrt(1 - along * along) + 1e-6
    level = math.sqrt(1 - dz * dz)
    return level * (out * nx - along * ny), level * (out * ny + along * nx), dz, 8 / math.pi * abs(root) * level


@inlined
def _trace(
    geometry: Geometry,
    launch: Launch,
    first: int,
    last: int,
    patterns: Floats,
    receivers: Receivers,
    weights: Floats,
    sums: Floats,
) -> None:
    counter, heights_m, channels = receivers.counter, receivers.heights_m, patterns.shape[2]
    extra = (sums.shape[1] - channels) // 2
    west, south = receivers.first_column * PIXEL_M, receivers.first_row * PIXEL_M
    ceiling = geometry.top_m
    for height_m in heights_m:
        ceiling = max(ceiling, height_m + SLAB_M / 2)
    span, shift = launch.last_u - launch.first_u, _chance(np.uint64(launch.seed))[1]
    for ray in range(first, last):
        # A Fibonacci lattice of directions: the first bounce is then nearly free of noise.
        around, up = (ray + 0.5) / launch.rays, (ray * _GOLDEN + shift) % 1.0
        grow = math.exp(launch.first_u + up * span)
        dz = min(max(launch.middle + launch.width * (grow - 1 / grow) / 2, -0.999999), 0.999999)
        level, start = math.sqrt(1 - dz * dz), launch.width * (grow + 1 / grow) / 4 * span / launch.rays
        dx, dy = level * math.sin(2 * math.pi * around), level * math.cos(2 * math.pi * around)
        x, y, z, power = launch.x_m, launch.y_m, launch.z_m, start
        a, e = around * (patterns.shape[0] - 1), up * (patterns.shape[1] - 1)
        i, j = int(a), int(e)
        for channel in range(channels):
            low = patterns[i, j, channel] + (a - i) * (patterns[i + 1, j, channel] - patterns[i, j, channel])
            high = patterns[i, j + 1, channel] + (a - i) * (
                patterns[i + 1, j + 1, channel] - patterns[i, j + 1, channel]
            )
            weights[channel] = low + (e - j) * (high - low)
        state = _chance(
            np.uint64(launch.seed) * np.uint64(0x100000001B3) + np.uint64(ray) * np.uint64(0xD1342543DE82EF95)
        )[0]
        on_steel, score = 0.0, 0.0

        for bounce in range(MOST_BOUNCES + 1):
            dz = dz if dz != 0 else 1e-9
            far = -z / dz if dz < 0 else (ceiling - z) / dz
            if far <= 0:
                break
            end, nx, ny, body = first_hit(geometry, x, y, z, dx, dy, dz, far)
            for slab in range(len(heights_m) if bounce else 0):  # the direct path is worked out for each point
                one, other = (heights_m[slab] - SLAB_M / 2 - z) / dz, (heights_m[slab] + SLAB_M / 2 - z) / dz
                enter, leave = max(min(one, other), 0.0), min(max(one, other), end)
                if enter >= leave:
                    continue
                u, v = (x - west) / PIXEL_M, (y - south) / PIXEL_M
                t, leave, column, row, next_u, next_v, per_u, per_v, _ = enter_grid(
                    u, v, dx / PIXEL_M, dy / PIXEL_M, counter.shape[2], counter.shape[1], enter, leave
                )
                while t < leave - 1e-7:
                    onward, index = min(next_u, next_v, leave), counter[slab, row, column]
                    if index >= 0:
                        track = power * (onward - t)
                        for channel in range(channels):
                            sums[index, channel] += track * weights[channel]
                        for channel in range(extra):
                            sums[index, channels + channel] += track * weights[channel] * on_steel
                            sums[index, channels + extra + channel] += track * weights[channel] * score
                    t = onward
                    if next_u < next_v:
                        column, next_u = column + (1 if dx > 0 else -1), next_u + per_u
                    else:
                        row, next_v = row + (1 if dy > 0 else -1), next_v + per_v

            x, y, z = x + end * dx, y + end * dy, z + end * dz
            if body < 0:
                if dz > 0:
                    break
                power, z, dz = power * _fresnel(-dz, True), _STAND_OFF_M, -dz
                continue
            roof = nx == 0 and ny == 0
            if roof:
                cosine, z = -dz, z + _STAND_OFF_M
            else:
                length = 1 / math.sqrt(nx * nx + ny * ny)
                nx, ny = nx * length, ny * length
                cosine, x, y = -(dx * nx + dy * ny), x + _STAND_OFF_M * nx, y + _STAND_OFF_M * ny
            if geometry.bodies[body, CONCRETE]:
                power *= _fresnel(cosine, roof)
            else:
                power, on_steel = power * launch.steel_share, on_steel + 1
            state, luck = _chance(state)
            if luck < launch.scatter:
                state, other = _chance(state)
                dx, dy, dz, weight = _scattered(nx, ny, luck / launch.scatter, other)
                power, score = power * weight, score + 1 - launch.scatter
            else:
                dx, dy, dz = dx + 2 * cosine * nx, dy + 2 * cosine * ny, -dz if roof else dz
                score -= launch.scatter
            if power < _FAINTEST * start:
                break


@kernel
def bounced_tracks(
    geometry: Geometry,
    launch: Launch,
    first: int,
    last: int,
    patterns: Floats,
    receivers: Receivers,
    counters: int,
    slopes: int,
) -> Floats:
    """`[counter, channel]`: track length times the share of the source's power, of the rays from `first` to `last`.

    `patterns` is `[bearing, u, channel]`. For the first `slopes` channels, two more sets of columns follow: the same
    times the bounces on steel, and its derivative by the scatter's logit.
    """
    sums = np.zeros((counters, patterns.shape[2] + 2 * slopes))
    _trace(geometry, launch, first, last, patterns, receivers, np.empty(patterns.shape[2]), sums)
    return sums


@inlined
def _open_m3(geometry: Geometry, column: int, row: int, height_m: float) -> float:
    total = 0.0
    for spot in range(25):  # no two in a line, so that a wall along the lattice is placed to 0.2 m
        x, y = column + (spot + 0.5) / 25, row + ((spot * 7) % 25 + 0.5) / 25
        total += min(max(height_m + SLAB_M / 2 - height_at(geometry, x * PIXEL_M, y * PIXEL_M), 0.0), SLAB_M)
    return total / 25 * PIXEL_M**2


@kernel
def open_volumes_m3(geometry: Geometry, pixels: Ints, height_m: float) -> Floats:
    """Of these pixels' slabs, outside all bodies and above the ground."""
    volumes = np.empty(len(pixels))
    for pixel in range(len(pixels)):
        volumes[pixel] = _open_m3(geometry, pixels[pixel, 0], pixels[pixel, 1], height_m)
    return volumes


@inlined
def _direct(geometry: Geometry, sx: float, sy: float, sz: float, x: float, y: float, z: float) -> tuple[float, float]:
    seen = free = 0
    hidden_x, hidden_y, hidden_z = x, y, z
    for spot in range(4):
        px, py = x + (spot - 1.5) * PIXEL_M / 4, y + ((2 * spot + 2) % 5 - 2.5) * PIXEL_M / 4
        pz = z + (0.25 if spot % 3 else -0.25) * SLAB_M
        if height_at(geometry, px, py) < pz:
            free += 1
            body = first_hit(geometry, sx, sy, sz, px - sx, py - sy, pz - sz, 1.0)[3]
            if body < 0:
                seen += 1
            else:
                hidden_x, hidden_y, hidden_z = px, py, pz
    if free and seen == free:
        return 1.0, 0.0
    if not seen:
        hidden_x, hidden_y, hidden_z = x, y, z
    near, far = horizons(geometry, hidden_x, hidden_y, hidden_z, sx - hidden_x, sy - hidden_y, sz - hidden_z)
    return seen / max(free, 1), near * far


@kernel
def direct_paths(geometry: Geometry, source_m: Floats, xy_m: Floats, height_m: float) -> Floats:
    """`[2, point]`: the share of the open ground about each point that sees the source, and its horizons' product."""
    result = np.empty((2, len(xy_m)))
    for point in range(len(xy_m)):
        result[0, point], result[1, point] = _direct(
            geometry, source_m[0], source_m[1], source_m[2], xy_m[point, 0], xy_m[point, 1], height_m
        )
    return result
