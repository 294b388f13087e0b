"""Try a pool of associations with one MIAB on every spot."""

import math

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity import SLACK, Tables, joined, score, scratch_for

_SINGLE = 1 + 1e-6
"""Covers the rounding of `Tables.access_mbps`, so that a bound stays a bound."""


@kernel
def scan(tables: Tables, pool: Ints, miab: int, idle_mbps: float) -> tuple[Floats, Ints]:
    """For each spot, the best feasible objective and the pool's row that reaches it; -1 if none beats `idle_mbps`.

    Given the loads, rates separate by UE, and the expected rate of a relayed UE is at most the smaller of its two
    expected rates. That bound passes over most pairs of row and spot without scoring them.
    """
    access_mbps, feed_mbps, team, weakest = tables.access_mbps, tables.feed_mbps, tables.team, tables.weakest
    (cells, spots), ues = feed_mbps.shape, len(team)
    best_mbps, best_row = np.full(spots, idle_mbps), np.full(spots, -1)
    if len(pool) == 0:
        return best_mbps, best_row
    miabs = (pool.shape[1] - ues) // 2
    loads, rates_mbps, scratch = scratch_for(tables, pool[0])
    members = np.empty(ues, dtype=np.int64)
    for row in range(len(pool)):
        genes = pool[row].copy()
        score(tables, genes, loads, rates_mbps, scratch)
        relayed, in_team, rest_mbps = 0, 0, math.inf if weakest else 0.0
        for ue in range(ues):
            server = genes[2 * miabs + ue]
            if server == cells + miab:
                members[relayed] = ue
                relayed, in_team = relayed + 1, in_team + team[ue]
            elif team[ue]:
                # Another MIAB's UE may gain when this one moves away.
                disturbed = server >= cells and tables.interfering
                free_mbps = _SINGLE * access_mbps[ue, genes[server - cells]] / loads[server] if disturbed else 0.0
                rest_mbps = joined(weakest, rest_mbps, max(rates_mbps[ue], free_mbps))
        if relayed == 0:
            continue
        donor = genes[miabs + miab]
        feed_share, access_share = (1 if tables.capped else relayed) / loads[donor], _SINGLE / relayed
        feeds = (1 if weakest else in_team) if in_team else (math.inf if weakest else 0.0)
        for spot in range(spots):
            to_beat_mbps, fed_mbps = best_mbps[spot] * (1 + SLACK), feed_share * feed_mbps[donor, spot]
            if joined(weakest, rest_mbps, feeds * fed_mbps if in_team else feeds) <= to_beat_mbps:
                continue
            bound_mbps, asked_mbps = rest_mbps, 0.0
            for member in range(relayed):
                ue = members[member]
                asked_mbps += access_share * access_mbps[ue, spot]
                rate_mbps = min(access_share * access_mbps[ue, spot], fed_mbps)
                if rate_mbps < tables.floors_mbps[ue] * (1 - 2 * SLACK):
                    bound_mbps = -1.0
                    break
                if team[ue]:
                    bound_mbps = joined(weakest, bound_mbps, rate_mbps)
            if bound_mbps <= to_beat_mbps or (miabs == 1 and not tables.capped and asked_mbps > fed_mbps * _SINGLE**2):
                continue
            genes[miab] = spot
            objective_mbps, below_floor, overflow, shortfall, clashes = score(tables, genes, loads, rates_mbps, scratch)
            if objective_mbps > to_beat_mbps and below_floor + overflow + shortfall + clashes == 0:
                best_mbps[spot], best_row[spot] = objective_mbps, row
    return best_mbps, best_row
