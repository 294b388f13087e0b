"""One link of a plan in both directions, for its budget."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docking.model.base import Floats
from docking.model.plan import SnapshotPlan
from docking.placement.capacity.tables import TableBuilder
from docking.placement.demand.cells import ALONE, DOWN, FED_RATE, OWN_RATE, SINR, UP
from docking.placement.demand.draws import LinkSampler
from docking.placement.demand.outcome import Outcome, genes_in


@dataclass(frozen=True)
class UplinkBudget:
    """The same link the other way. It has the downlink's path gain."""

    power_dbm: float
    snr_db: float
    """Over the whole channel, after the allowance for interference."""
    useful_mhz: float
    lone_mbps: float
    """With the receiver to itself."""
    mbps: float
    """For one UE, from this link alone, and at most its need."""


class DownlinkFigures(NamedTuple):
    """Those of a `LinkBudget` that depend on how the cells are shared."""

    sinr_db: float
    load: int
    mbps: float
    lone_mbps: float


def both_ways(
    builder: TableBuilder, plan: SnapshotPlan, snapshot: int, receiver: int
) -> tuple[DownlinkFigures, UplinkBudget | None]:
    """`receiver` counts the UEs, then the MIABs. Shares are those of the draws in which the link is in use."""
    problem, miab = builder.problem, receiver - len(plan.ues)
    pixels, genes, _ = genes_in(problem, plan)
    links, miabs, settings = LinkSampler(builder).links(pixels, snapshot), len(pixels), problem.settings
    now, air, cells = Outcome(problem, links, genes, miabs), links.rules.air, len(links.widths)
    if miab >= 0:
        server = cell = genes[miabs + miab]
        using, row, lone_mbps = now.servers == cells + miab, FED_RATE, now.feeds_mbps[..., miab].mean(axis=1)
        sinr_db = float(builder.backhaul(pixels).sinr_db[cell, miab])
        snr_db = float(links.feed_db[miab, cell] + 10 * np.log10(links.feed_up[cell]))
        power_dbm, up_mhz = settings.miab_power_dbm, air.backhaul_up_mhz * links.widths[cell]
    else:
        servers = [now.names.index(ue.serving) for ue in plan.ues]
        pinned, server = Outcome(problem, links, np.append(genes[: 2 * miabs], servers), miabs), servers[receiver]
        using, row = (now.servers == server) & (np.arange(len(servers)) == receiver), OWN_RATE
        lone_mbps = pinned.facts[ALONE : ALONE + 2, :, receiver].mean(axis=1)
        sinr_db, snr_db = (_mean_db(pinned.facts[SINR + way, :, receiver]) for way in (DOWN, UP))
        width = links.widths[pinned.cells[0, receiver]] if server < cells or links.rules.shared else 1.0
        power_dbm, up_mhz = settings.ue_power_dbm, air.up_mhz * width
    down_mbps, up_mbps = (float(now.facts[row + way][using].sum() / max(using.sum(), 1)) for way in (DOWN, UP))
    sharing = ((now.cells if server < cells else now.servers) == server).sum(axis=1)[using.any(axis=1)]
    load = round(float(sharing.sum()) / max(len(sharing), 1))
    uplink = UplinkBudget(power_dbm, snr_db, float(up_mhz), float(lone_mbps[UP]), up_mbps) if up_mhz else None
    return DownlinkFigures(sinr_db, load, down_mbps, float(lone_mbps[DOWN])), uplink


def _mean_db(ratios: Floats) -> float:
    """Of the draws in which the link is there at all."""
    return float(10 * np.log10(ratios[ratios > 0]).mean()) if ratios.any() else -200.0
