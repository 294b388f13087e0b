"""The local search's random changes to genes. They draw from Numba's own generator, which `seed` sets."""

import math
from typing import NamedTuple

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity.sharing import Tables


class Freedom(NamedTuple):
    """Which MIABs may change their spots, and how to find the spot nearest to a point."""

    movable: Ints
    nearest: Ints
    west_m: float
    south_m: float
    pixel_m: float


PINNED = Freedom(np.zeros(0, dtype=np.int64), np.zeros((1, 1), dtype=np.int64), 0.0, 0.0, 1.0)


@kernel
def seed(value: int) -> None:
    np.random.seed(value)  # noqa: NPY002


@kernel
def chance() -> float:
    return np.random.random()  # noqa: NPY002


@kernel
def pick(count: int) -> int:
    return int(chance() * count)


@kernel
def _spot_near(freedom: Freedom, x_m: float, y_m: float) -> int:
    """A spot in any direction, as likely to be a pixel or two away as across the port."""
    rows, columns = freedom.nearest.shape
    reach, turn = (0.7 * max(rows, columns)) ** chance(), 2 * math.pi * chance()
    column = int((x_m - freedom.west_m) / freedom.pixel_m + reach * math.cos(turn))
    row = int((y_m - freedom.south_m) / freedom.pixel_m + reach * math.sin(turn))
    return freedom.nearest[min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)]


@kernel
def _server_for(direct_mbps: Floats, floor_mbps: float, loads: Ints, ue: int) -> int:
    """A random server, most likely one that can keep the UE's floor."""
    server = 0
    for _ in range(8):
        server = pick(len(loads))
        if server >= len(direct_mbps) or direct_mbps[server, ue] >= floor_mbps * loads[server]:
            break
    return server


@kernel
def _ue_on(genes: Ints, ues: int, server: int, tries: int) -> int:
    """A random UE, most likely one on this server."""
    ue = 0
    for _ in range(tries):
        ue = pick(ues)
        if genes[len(genes) - ues + ue] == server:
            break
    return ue


@kernel
def nudge(tables: Tables, freedom: Freedom, genes: Ints, loads: Ints, member: int, needy: int) -> None:
    """One small change, often around a `member` of the team or a UE below its floor (`needy`; -1 if there is none)."""
    direct_mbps, floors_mbps = tables.direct_mbps, tables.floors_mbps
    cells, ues = direct_mbps.shape
    miabs = len(loads) - cells
    move, ue, first = pick(100 if miabs else 75), pick(ues), 2 * miabs
    if move < 75 and chance() < 0.5:
        ue = needy if needy >= 0 and chance() < 0.5 else member
        if chance() < 0.75:
            ue = _ue_on(genes, ues, genes[first + ue], 40)
    if move < 50:
        genes[first + ue] = _server_for(direct_mbps, floors_mbps[ue], loads, ue)
    elif move < 75:  # another UE makes room for it, by a swap or by moving on
        server = _server_for(direct_mbps, floors_mbps[ue], loads, ue)
        other = _ue_on(genes, ues, server, 2 * len(loads))
        onward = genes[first + ue] if move < 58 else _server_for(direct_mbps, floors_mbps[other], loads, other)
        genes[first + other], genes[first + ue] = onward, server
    elif move < 95 and len(freedom.movable):
        miab = freedom.movable[pick(len(freedom.movable))]
        genes[miab] = _spot_near(freedom, tables.spots_m[genes[miab], 0], tables.spots_m[genes[miab], 1])
        if move >= 92:
            genes[miabs + miab] = pick(cells)
    elif move < 96:
        genes[miabs + pick(miabs)] = pick(cells)
    else:
        shake(tables, freedom, genes, member)


@kernel
def shake(tables: Tables, freedom: Freedom, genes: Ints, member: int) -> None:
    """One large change: a MIAB takes on a new task, to relay a member of the team or to take others off its cell."""
    cells, ues = tables.direct_mbps.shape
    miabs = (len(genes) - ues) // 2
    servers = genes[2 * miabs :]
    if miabs == 0:
        servers[member] = pick(cells)
        return
    miab = pick(miabs)
    for ue in range(ues):
        if servers[ue] == cells + miab:
            servers[ue] = tables.strongest[ue]
    cell = servers[member] if servers[member] < cells else genes[miabs + servers[member] - cells]
    task, aim = pick(4), member
    donor = genes[miabs + miab] = cell if task == 0 else pick(cells)
    if task < 2:
        servers[member] = cells + miab
    else:
        for ue in range(ues):
            if servers[ue] == cell and ue != member and (task == 2 or chance() < 0.5):
                servers[ue], aim = cells + miab, ue
    best_mbps, tries = -1.0, 0
    for movable in freedom.movable:
        tries += 8 * (movable == miab)
    for attempt in range(tries):
        spot = pick(len(tables.spots_m))
        if attempt % 2:
            spot = _spot_near(freedom, tables.ues_m[aim, 0], tables.ues_m[aim, 1])
        rate_mbps = min(tables.access_mbps[aim, spot], tables.mean_backhaul_mbps[donor, spot])
        if rate_mbps > best_mbps:
            best_mbps, genes[miab] = rate_mbps, spot
