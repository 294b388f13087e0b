"""The true optimum without a MIAB, and with one MIAB on each spot.

The UEs that stay on the cells do not care where the MIAB is, only which UEs it relays, which cell feeds it, and that
cell's load. For each such case a dynamic programme over sets of UEs finds their best association once. `scan` then
tries the cases that are not dominated on every spot. A set of UEs is a bit mask, and -1 marks what is infeasible.
"""

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity.sharing import SLACK, Tables, joined

MOST_UES = 14


def baseline_seconds(ues: int, cells: int) -> float:
    """A cautious estimate for one snapshot."""
    return 4e-9 * 3.0**ues * cells if ues <= MOST_UES else np.inf


def relay_seconds(ues: int, cells: int, spots: int) -> float:
    """A cautious estimate for one snapshot."""
    return cells * (baseline_seconds(ues, cells) + 1e-8 * 2.0 ** min(ues, MOST_UES) * spots)


def best_baseline(tables: Tables) -> Ints:
    """Each UE's cell in the best association without a MIAB."""
    worth, most, sizes = _sets(tables)
    _, choices = _cover(worth, most, sizes, -1, tables.weakest)
    servers = np.empty(len(tables.team), dtype=np.int64)
    _assign(choices, len(sizes) - 1, servers)
    return servers


def relay_cases(tables: Tables, baseline_mbps: float) -> Ints:
    """Genes for one MIAB, most promising first. On any spot, one of them is optimal unless the baseline is."""
    worth, most, sizes = _sets(tables)
    best_access_mbps = tables.access_mbps.max(axis=1).astype(float) * (1 + 1e-6)
    cases, ceilings_mbps = [], []
    for donor, best_backhaul_mbps in enumerate(tables.mean_backhaul_mbps.max(axis=1)):
        genes, rest_mbps, loads = _donor_cases(worth, most, sizes, donor, tables.weakest)
        relayed = genes[:, 2:] == len(worth)
        counts = relayed.sum(axis=1, keepdims=True)
        fed_mbps = best_backhaul_mbps / loads[:, None] * (1 if tables.capped else counts)
        rates_mbps = np.minimum(best_access_mbps / counts, fed_mbps)
        if tables.weakest:
            ceiling_mbps = np.minimum(rest_mbps, np.where(relayed & tables.team, rates_mbps, np.inf).min(axis=1))
        else:
            ceiling_mbps = rest_mbps + (rates_mbps * (relayed & tables.team)).sum(axis=1)
        hopeful = ceiling_mbps > baseline_mbps * (1 + SLACK)
        cases.append(genes[hopeful])
        ceilings_mbps.append(ceiling_mbps[hopeful])
    return np.concatenate(cases)[np.argsort(-np.concatenate(ceilings_mbps), kind="stable")]


def _sets(tables: Tables) -> tuple[Floats, Floats, Ints]:
    """`[cell, set]`: the objective at a load of 1, and the most load that keeps the floors. Then each set's size."""
    cells, neutral = len(tables.direct_mbps), np.inf if tables.weakest else 0.0
    worth, most = np.full((cells, 1), neutral), np.full((cells, 1), np.inf)
    for rates_mbps, in_team, floor_mbps in zip(
        tables.direct_mbps.T[..., None], tables.team, tables.floors_mbps, strict=True
    ):
        joining = (np.minimum if tables.weakest else np.add)(worth, rates_mbps) if in_team else worth
        bearable = rates_mbps / (floor_mbps * (1 - SLACK)) if floor_mbps > 0 else np.inf
        worth, most = np.hstack([worth, joining]), np.hstack([most, np.minimum(most, bearable)])
    return worth, most, np.bitwise_count(np.arange(worth.shape[1])).astype(np.int64)


@kernel
def _cover(worth: Floats, most: Floats, sizes: Ints, without: int, weakest: bool) -> tuple[Floats, Ints]:
    """For each set, its best objective on the cells but `without`; and `[cell, set]`, the part that cell takes."""
    best = np.full(len(sizes), -1.0)
    best[0] = worth[0, 0]
    choices = np.zeros(worth.shape, dtype=np.int64)
    for cell in range(len(worth)):
        if cell == without:
            continue
        for whole in range(len(sizes) - 1, 0, -1):  # downwards, so that smaller sets do not yet use this cell
            part = whole
            while part:
                if best[whole ^ part] >= 0 and sizes[part] <= most[cell, part]:
                    value = joined(weakest, best[whole ^ part], worth[cell, part] / sizes[part])
                    if value > best[whole]:
                        best[whole], choices[cell, whole] = value, part
                part = (part - 1) & whole
    return best, choices


@kernel
def _assign(choices: Ints, left: int, servers: Ints) -> None:
    for cell in range(len(choices) - 1, -1, -1):
        part = choices[cell, left]
        left ^= part
        for ue in range(len(servers)):
            if (part >> ue) & 1:
                servers[ue] = cell


@kernel
def _donor_cases(worth: Floats, most: Floats, sizes: Ints, donor: int, weakest: bool) -> tuple[Ints, Floats, Ints]:
    """Genes, the objective of the UEs that are not relayed, and the donor's load.

    More load on the donor never helps a relayed UE, so it is kept only where it helps the rest.
    """
    elsewhere, choices = _cover(worth, most, sizes, donor, weakest)
    everyone = len(sizes) - 1
    ues = sizes[everyone]
    room = len(sizes) * (ues // 2 + 2)
    genes, values, loads = np.empty((room, 2 + ues), dtype=np.int64), np.empty(room), np.empty(room, dtype=np.int64)
    by_load, part_by_load = np.empty(ues + 1), np.empty(ues + 1, dtype=np.int64)
    count = 0
    for relayed in range(1, len(sizes)):
        for load in range(ues + 1):
            by_load[load] = -1.0
        others = part = everyone ^ relayed
        while True:
            load = sizes[relayed] + sizes[part]
            if elsewhere[others ^ part] >= 0 and load <= most[donor, part]:
                value = joined(weakest, elsewhere[others ^ part], worth[donor, part] / load)
                if value > by_load[load]:
                    by_load[load], part_by_load[load] = value, part
            if part == 0:
                break
            part = (part - 1) & others
        so_far = -1.0
        for load in range(ues + 1):
            if by_load[load] > so_far:
                so_far = values[count] = by_load[load]
                loads[count], genes[count, 0], genes[count, 1] = load, 0, donor
                for ue in range(ues):
                    genes[count, 2 + ue] = len(worth) if (relayed >> ue) & 1 else donor
                _assign(choices, others ^ part_by_load[load], genes[count, 2:])
                count += 1
    return genes[:count], values[:count], loads[:count]
