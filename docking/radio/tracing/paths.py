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
_LEAST_POWER = 1e-9
"""A bin that gets a smaller share of the source's power is too dark to matter, and earns no more rays."""
_LAYERS, _MOST_CHILDREN, _MOST_WAITING = 3, 24, 512
_SHUFFLE = 2_654_435_761
"""A prime: any run of rays, times this, is spread over all directions."""
_SMOOTHED_PIXELS, _ALIKE_VARIANCES = 2, 4.0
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
    hits_per_bin: float


class Receivers(NamedTuple):
    """Pixels in slabs. The lattice is the same for every request, so that a place always gets the same value."""

    first_column: int
    first_row: int
    heights_m: Floats
    counter: Ints
    """`[height, row, column]`: where each pixel's power is added up; -1 for one that nobody asked about."""


@inlined
def _chance(state: np.uint64) -> tuple[np.uint64, float]:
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
    dz, out = root**3, math.sqrt(1 - along * along) + 1e-6
    level = math.sqrt(1 - dz * dz)
    return level * (out * nx - along * ny), level * (out * ny + along * nx), dz, 12 / math.pi * root**2 * level


@inlined
def _deposit(
    receivers: Receivers,
    x: float,
    y: float,
    z: float,
    dx: float,
    dy: float,
    dz: float,
    end: float,
    power: float,
    weights: Floats,
    on_steel: float,
    score: float,
    sums: Floats,
) -> None:
    counter, channels = receivers.counter, len(weights)
    extra, u, v = sums.shape[1] // 2 - channels, x / PIXEL_M - receivers.first_column, y / PIXEL_M - receivers.first_row
    for slab in range(len(receivers.heights_m)):
        one = (receivers.heights_m[slab] - SLAB_M / 2 - z) / dz
        enter, leave = max(min(one, one + SLAB_M / dz), 0.0), min(max(one, one + SLAB_M / dz), end)
        if enter >= leave:
            continue
        t, leave, column, row, next_u, next_v, per_u, per_v, _ = enter_grid(
            u, v, dx / PIXEL_M, dy / PIXEL_M, counter.shape[2], counter.shape[1], enter, leave
        )
        while t < leave - 1e-7:
            onward, index = min(next_u, next_v, leave), counter[slab, row, column]
            if index >= 0:
                for channel in range(channels):
                    track = power * (onward - t) * weights[channel]
                    sums[index, channel] += track
                    sums[index, channels + channel] += track * track
                    if channel < extra:
                        sums[index, 2 * channels + channel] += track * on_steel
                        sums[index, 2 * channels + extra + channel] += track * score
            t = onward
            if next_u < next_v:
                column, next_u = column + (1 if dx > 0 else -1), next_u + per_u
            else:
                row, next_v = row + (1 if dy > 0 else -1), next_v + per_v


@inlined
def _leaving(launch: Launch, ray: int, patterns: Floats, weights: Floats) -> tuple[float, float, float, float]:
    """A ray's direction and share of the power. It fills in each channel's weight.

    The directions form a Fibonacci lattice, so the first bounce is nearly free of noise.
    """
    span, around = launch.last_u - launch.first_u, (ray + 0.5) / launch.rays
    up = ((ray + 0.37 * launch.seed) * _GOLDEN) % 1.0
    grow = math.exp(launch.first_u + up * span)
    dz = min(max(launch.middle + launch.width * (grow - 1 / grow) / 2, -0.999999), 0.999999)
    a, e = around * (patterns.shape[0] - 1), up * (patterns.shape[1] - 1)
    i, j, level = int(a), int(e), math.sqrt(1 - dz * dz)
    for channel in range(len(weights)):
        low = patterns[i, j, channel] + (a - i) * (patterns[i + 1, j, channel] - patterns[i, j, channel])
        high = patterns[i, j + 1, channel] + (a - i) * (patterns[i + 1, j + 1, channel] - patterns[i, j + 1, channel])
        weights[channel] = low + (e - j) * (high - low)
    power = launch.width * (grow + 1 / grow) / 4 * span / launch.rays
    return level * math.sin(2 * math.pi * around), level * math.cos(2 * math.pi * around), dz, power


@inlined
def _wait(waiting: Floats, count: int, ray: tuple[float, ...]) -> int:
    for field in range(len(ray)):
        waiting[count, field] = ray[field]
    return count + 1


@inlined
def _trace(
    geometry: Geometry,
    launch: Launch,
    first: int,
    last: int,
    patterns: Floats,
    receivers: Receivers,
    room: tuple[Floats, Floats, Floats],
    sums: Floats,
) -> None:
    weights, waiting, arrived = room
    ceiling, state = geometry.top_m, np.uint64(launch.seed) * np.uint64(0x100000001B3) + np.uint64(first)
    for height_m in receivers.heights_m:
        ceiling = max(ceiling, height_m + SLAB_M / 2)
    for ray in range(first, last):
        done = (ray - first + 1) / launch.rays
        dx, dy, dz, start = _leaving(launch, ray * _SHUFFLE % launch.rays, patterns, weights)
        count = _wait(waiting, 0, (launch.x_m, launch.y_m, launch.z_m, dx, dy, dz, start, 0.0, 0.0, 0.0))
        while count:
            count -= 1
            x, y, z, dx, dy = (
                waiting[count, 0],
                waiting[count, 1],
                waiting[count, 2],
                waiting[count, 3],
                waiting[count, 4],
            )
            dz, power, bounces = waiting[count, 5] or 1e-9, waiting[count, 6], waiting[count, 7]
            on_steel, score, far = waiting[count, 8], waiting[count, 9], -z / dz if dz < 0 else (ceiling - z) / dz
            if far <= 0:
                continue
            end, nx, ny, body = first_hit(geometry, x, y, z, dx, dy, dz, far)
            if bounces:  # the direct path is worked out for each point
                _deposit(receivers, x, y, z, dx, dy, dz, end, power, weights, on_steel, score, sums)
            x, y, z, bounces = x + end * dx, y + end * dy, z + end * dz, bounces + 1
            if bounces > MOST_BOUNCES or (body < 0 and dz > 0):
                continue
            if body < 0:
                power *= _fresnel(-dz, True)
                count = _wait(waiting, count, (x, y, _STAND_OFF_M, dx, dy, -dz, power, bounces, on_steel, score))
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

            # A weight window: rays split where little power has arrived so far, and play roulette where much has.
            # That keeps them about as dense in a lane 50 dB down as beside the mast, and favours no outcome.
            column, row = int((x - geometry.west_m) / geometry.bin_m), int((y - geometry.south_m) / geometry.bin_m)
            square = row * geometry.columns + column, min(int(_LAYERS * z / geometry.top_m), _LAYERS - 1)
            arrived[square] += power
            usual = min(max(arrived[square], _LEAST_POWER * done) / max(launch.hits_per_bin * done, 1.0), start)
            mirrored, diffuse = power * (1 - launch.scatter), power * launch.scatter
            state, luck = _chance(state)
            if luck * usual < mirrored:
                onward = dx + 2 * cosine * nx, dy + 2 * cosine * ny, -dz if roof else dz, max(mirrored, usual)
                count = _wait(waiting, count, (x, y, z, *onward, bounces, on_steel, score - launch.scatter))
            share = max(diffuse / max(min(_MOST_CHILDREN, _MOST_WAITING - count - 1), 1e-9), usual)
            state, luck = _chance(state)
            for _ in range(int(diffuse / share + luck) if count < _MOST_WAITING - 1 else 0):
                state, one = _chance(state)
                state, other = _chance(state)
                dx, dy, dz, weight = _scattered(nx, ny, one, other)
                count = _wait(
                    waiting, count, (x, y, z, dx, dy, dz, share * weight, bounces, on_steel, score + 1 - launch.scatter)
                )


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

    `patterns` is `[bearing, u, channel]`. The sums of squares follow. Then, for the first `slopes` channels, the tracks
    times their bounces on steel, and their derivative by the scatter's logit.
    """
    sums, arrived = (
        np.zeros((counters, 2 * patterns.shape[2] + 2 * slopes)),
        np.zeros((len(geometry.bin_tops_m), _LAYERS)),
    )
    _trace(
        geometry,
        launch,
        first,
        last,
        patterns,
        receivers,
        (np.empty(patterns.shape[2]), np.empty((_MOST_WAITING, 10)), arrived),
        sums,
    )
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


@kernel
def denoised(tracks: Floats, squares: Floats, open_m3: Floats) -> Floats:
    """`[row, column]`: each pixel shares its tracks with the neighbours that differ from it by no more than noise.

    So a deep shadow, which few rays reach, is smoothed, and a well lit lane does not leak into it. The exchange is
    mutual, so no power is gained or lost.
    """
    (rows, columns), result, reach = tracks.shape, tracks.copy(), _SMOOTHED_PIXELS
    density, variance = tracks / np.maximum(open_m3, 1.0), squares / np.maximum(open_m3, 1.0) ** 2
    offsets = [(up, right) for up in range(reach + 1) for right in range(-reach, reach + 1) if up > 0 or right > 0]
    near = np.array([math.exp(-(up**2 + right**2) / reach**2) for up, right in offsets])
    near /= 2 * near.sum()
    for row, column in np.ndindex(rows, columns):
        for number in range(len(offsets) if open_m3[row, column] >= 1 else 0):
            other = row + offsets[number][0], column + offsets[number][1]
            if other[0] < rows and 0 <= other[1] < columns and open_m3[other] >= 1:
                step = density[other] - density[row, column]
                alike = 1 - step**2 / (_ALIKE_VARIANCES * (variance[other] + variance[row, column]) + 1e-300)
                if alike > 0:
                    flow = near[number] * min(2 * alike, 1.0) * step * min(open_m3[other], open_m3[row, column])
                    result[row, column] += flow
                    result[other] -= flow
    return result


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
