"""An upper bound on any plan for one snapshot, by Lagrangian relaxation.

Two things are relaxed. A relayed UE has the best spot and the MIAB's whole access channel to itself, so that only the
number of donors is limited. And "one server for each UE" is priced instead of enforced, so that each cell picks its
load and its UEs alone. Any prices give a valid bound; subgradient steps look for low ones.
"""

import numpy as np

from docking.model.base import Floats
from docking.placement.capacity.sharing import SLACK, Tables

_MOST_ENTRIES = 2_000_000
_MOST_STEPS = 300
_HALVINGS = 9
_BARRED = -1e15


def upper_bound_mbps(
    tables: Tables, miabs: int, reached_mbps: float, work_s: float, unseen: tuple[Floats, float] | None = None
) -> float:
    """No feasible plan with this many MIABs has a higher objective. `reached_mbps` is that of one such plan.

    Where the tables leave spots out, `unseen` caps each cell's backhaul and the access rate on any spot.
    """
    cells, ues = tables.direct_mbps.shape
    mean_backhaul_mbps, access_mbps, relay_mbps = _relay_ceilings(tables, unseen if miabs else (np.zeros(cells), 0.0))
    alone_mbps = np.maximum(tables.direct_mbps, relay_mbps)[:, tables.team].max(axis=0)
    # A cell shares out its time, so all that it carries is at most its best link's rate.
    carried_mbps = np.maximum(tables.direct_mbps[:, tables.team].max(axis=1), mean_backhaul_mbps).sum()
    if tables.weakest:
        bound_mbps = float(min(alone_mbps.min(), carried_mbps / len(alone_mbps)))
    else:
        bound_mbps = float(min(alone_mbps.sum(), carried_mbps))
    entries = 2 * cells * ues * ues
    steps = int(work_s / (1e-4 + 2e-8 * entries))
    if entries > _MOST_ENTRIES or steps == 0:
        return max(bound_mbps, reached_mbps)

    loads = np.arange(1, ues + 1)[:, None]
    direct_mbps, shared_mbps = tables.direct_mbps[:, None] / loads, mean_backhaul_mbps[:, None, None] / loads
    if not tables.capped:
        # One of n relayed UEs gets at most access / n and at most all n shares of the backhaul.
        shared_mbps = np.maximum(shared_mbps, np.sqrt(shared_mbps * access_mbps))
    rates_mbps = np.stack([direct_mbps, np.maximum(direct_mbps, np.minimum(relay_mbps[:, None], shared_mbps))])
    floors_mbps = tables.floors_mbps * (1 - 2 * SLACK)
    if not tables.weakest:
        worth = np.where(rates_mbps >= floors_mbps, rates_mbps * tables.team, _BARRED)
        lowest_mbps = _lowest_dual(worth, miabs, np.zeros(ues), reached_mbps, min(steps, _MOST_STEPS))
        return max(min(bound_mbps, lowest_mbps), reached_mbps)

    # With nothing to gain, a negative bound proves that the team cannot all have a rate.
    possible_mbps = reached_mbps
    for halving in range(_HALVINGS + 1):
        rate_mbps = (possible_mbps + bound_mbps) / 2 if halving else reached_mbps * (1 + 1e-7)
        worth = np.where(rates_mbps >= np.maximum(floors_mbps, rate_mbps * tables.team), 0.0, _BARRED)
        if _lowest_dual(worth, miabs, -1.0 * tables.team, -0.01, min(steps // _HALVINGS + 1, _MOST_STEPS // 4)) < -1e-6:
            bound_mbps = min(bound_mbps, rate_mbps)
            if not halving:
                break
        else:
            possible_mbps = rate_mbps
    return max(bound_mbps, reached_mbps)


def _relay_ceilings(tables: Tables, unseen: tuple[Floats, float] | None) -> tuple[Floats, Floats, Floats]:
    """The best backhaul `[cell]`, the best access `[ue]`, and the best of both on one spot `[cell, ue]`."""
    if unseen is not None:
        mean_backhaul_mbps, access_mbps = unseen[0], np.full(len(tables.team), unseen[1])
        return mean_backhaul_mbps, access_mbps, np.minimum(mean_backhaul_mbps[:, None], access_mbps)
    both_mbps = np.array(
        [np.minimum(tables.access_mbps, feed).max(axis=1) for feed in tables.mean_backhaul_mbps.astype("f4")]
    )
    mean_backhaul_mbps, rounding = tables.mean_backhaul_mbps.max(axis=1), 1 + 2e-7
    relay_mbps = np.minimum(both_mbps.astype(float) * rounding, mean_backhaul_mbps[:, None])
    return mean_backhaul_mbps, tables.access_mbps.max(axis=1).astype(float) * rounding, relay_mbps


def _lowest_dual(worth: Floats, miabs: int, prices: Floats, target: float, steps: int) -> float:
    """`worth` is `[is a donor, cell, load - 1, ue]`. It stops at `target`, which the bound is not expected to pass."""
    lowest, pace, since, direction = np.inf, 1.0, 0, np.zeros_like(prices)
    for _ in range(steps):
        value, servers = _dual(worth, miabs, prices)
        lowest, since = (value, 0) if value < lowest else (lowest, since + 1)
        direction = (servers - 1) + 0.6 * direction
        if lowest <= target * (1 + SLACK) or (servers == 1).all():
            break
        if since == 10:
            pace, since = pace / 2, 0
        prices = prices + pace * (lowest - target) / max(float(direction @ direction), 1e-9) * direction
    return float(lowest)


def _dual(worth: Floats, miabs: int, prices: Floats) -> tuple[float, Floats]:
    """The bound at these prices, and how many cells take each UE."""
    costs = prices - worth
    profits = -np.cumsum(np.sort(costs), axis=-1).diagonal(axis1=2, axis2=3)
    best = np.maximum(profits.max(axis=2), 0)
    donor = np.zeros(best.shape[1], dtype=int)
    donor[np.argsort(best[0] - best[1], kind="stable")[:miabs]] = 1
    servers, value = np.zeros(len(prices)), prices.sum()
    for cell, is_donor in enumerate(donor):
        if best[is_donor, cell] > 0:
            load = int(profits[is_donor, cell].argmax()) + 1
            servers[np.argsort(costs[is_donor, cell, load - 1], kind="stable")[:load]] += 1
            value += best[is_donor, cell]
    return float(value), servers
