"""The rule for sharing a cell, in one draw of one plan: which cell each UE picks, and what it gets each way.

A plan for one snapshot is a row of *genes*: each MIAB's spot, then each MIAB's donor, or `OFF`. Where the association
is planned, each UE's server follows. Servers count the cells first and the MIABs after them.
"""

import math
from typing import NamedTuple

from docking.compiled import inlined
from docking.model.base import Floats, Ints
from docking.placement.capacity.air import ue_up_mbps, ue_up_share, up_efficiency
from docking.placement.capacity.draws import DrawnLinks
from docking.placement.capacity.sharing import efficiency

OFF = -1
DOWN, UP = 0, 1
RATE, LIMIT, ALONE, OWN_RATE, FED_RATE, SINR, SERVER, SPARE, UNHEARD, FACTS = 0, 2, 4, 6, 8, 10, 12, 13, 14, 15
"""The rows of a draw's *facts* `[row, ue]`. Add the direction to the first six.

`ALONE` is the rate with the server to itself. `OWN_RATE` and `FED_RATE` are from the access link and from the backhaul.
The uplink's `SINR` is over the whole channel.
"""
BY_ACCESS, BY_LOAD, BY_BACKHAUL, BY_DUPLEX = 0, 1, 2, 3
_NEPERS = math.log(10) / 10


class Workspace(NamedTuple):
    cell: Ints
    miab: Ints
    """`[ue]`: the cell that it loads, and its MIAB or `OFF`."""
    asked: Floats
    got: Floats
    """`[hop, ue]`: shares of the cell, of the MIAB, and of the MIAB's time under half duplex."""
    free: Floats
    """`[hop, cell or miab]`"""
    waiting: Floats
    heard_db: Floats
    """`[miab]`: at one UE."""
    feed_mbps: Floats
    """`[direction, miab]`: with the donor to itself."""


@inlined
def feed(links: DrawnLinks, genes: Ints, miabs: int, draw: int, work: Workspace) -> None:
    air = links.rules.air
    for miab in range(miabs):
        spot, donor = genes[miab], genes[miabs + miab]
        work.feed_mbps[DOWN, miab] = work.feed_mbps[UP, miab] = 0.0
        if donor == OFF or not links.standing[spot, draw % links.standing.shape[1]]:
            continue
        signal, disturbance = 0.0, 1.0
        for cell in range(len(links.widths)):
            if links.overlap[donor, cell] > 0:
                level_db = (
                    links.feed_db[spot, cell] + links.feed_sd_db[spot, cell] * links.feed_errors[draw, miab, cell]
                )
                if cell == donor:
                    signal = math.exp(_NEPERS * level_db)
                else:
                    disturbance += links.overlap[donor, cell] * math.exp(_NEPERS * level_db)
        sinr, width = signal / (disturbance * links.feed_unexplained[spot, donor]), links.widths[donor]
        work.feed_mbps[DOWN, miab] = air.backhaul_down_mhz * width * efficiency(links.curve, sinr)
        work.feed_mbps[UP, miab] = air.backhaul_up_mhz * width * up_efficiency(air, signal * links.feed_up[donor])


@inlined
def attach(links: DrawnLinks, genes: Ints, miabs: int, draw: int, work: Workspace, facts: Floats) -> bool:
    """Give each UE its server and its link. Returns whether any is relayed."""
    rules, cells, yard, relaying = links.rules, len(links.widths), draw % links.standing.shape[1], False
    planned = len(genes) > 2 * miabs
    for ue in range(len(links.team)):
        server, best_db = links.strongest[draw, ue], links.strongest_db[draw, ue]
        for miab in range(miabs):
            spot, donor, level_db = genes[miab], genes[miabs + miab], -math.inf
            if donor != OFF and links.standing[spot, yard]:
                error_db = links.access_sd_db[spot, yard, ue] * links.access_errors[draw, miab, ue]
                level_db = links.access_db[spot, yard, ue] + error_db + (links.shift_db[donor] if rules.shared else 0.0)
            work.heard_db[miab] = level_db
            if level_db > best_db and level_db >= rules.min_db:
                server, best_db = cells + miab, level_db
        if planned:
            server = genes[2 * miabs + ue]
        own = server - cells if server >= cells else OFF
        cell = server if own == OFF else genes[miabs + own]
        others = 0.0
        if rules.shared or (own != OFF and rules.interfering):
            for miab in range(miabs):
                if miab != own and genes[miabs + miab] != OFF:
                    overlap = links.overlap[cell, genes[miabs + miab]] if rules.shared else 1.0
                    others += overlap * math.exp(_NEPERS * work.heard_db[miab])
        level, disturbance = links.level[draw, ue, cell], links.disturbance[draw, ue, cell]
        width, up, unheard = links.widths[cell], links.ue_up[cell], False
        if own != OFF:
            disturbance, width = (disturbance + level, width) if rules.shared else (1.0, 1.0)
            level, up, relaying = math.exp(_NEPERS * work.heard_db[own]), rules.relay_up, True
            unheard = work.heard_db[own] < rules.min_db
        sinr = level / (disturbance + others)
        if own == OFF and others == 0:
            facts[ALONE, ue] = links.down_mbps[draw, ue, cell]
        else:
            facts[ALONE, ue] = 0.0 if unheard else rules.air.down_mhz * width * efficiency(links.curve, sinr)
        facts[SINR, ue], facts[SINR + UP, ue] = sinr, 0.0 if unheard else level * up
        facts[SERVER, ue], facts[SPARE, ue], facts[UNHEARD, ue] = server, 1.0, unheard
        work.cell[ue], work.miab[ue] = cell, own
    return relaying


@inlined
def _share(groups: Ints, hop: int, work: Workspace) -> None:
    """Equal shares within each group, where what one does not need goes to the others."""
    for group in range(len(work.waiting)):
        work.free[hop, group], work.waiting[group] = 1.0, 0.0
    for ue in range(len(groups)):
        work.got[hop, ue] = -1.0
        if groups[ue] != OFF:
            work.waiting[groups[ue]] += 1
    settled = False
    while not settled:
        settled = True
        for ue in range(len(groups)):
            group, asked = groups[ue], work.asked[hop, ue]
            if group != OFF and work.got[hop, ue] < 0 and asked * work.waiting[group] <= work.free[hop, group]:
                work.got[hop, ue], settled = asked, False
                work.free[hop, group] -= asked
                work.waiting[group] -= 1
    for ue in range(len(groups)):
        if groups[ue] != OFF and work.got[hop, ue] < 0:
            work.got[hop, ue] = work.free[hop, groups[ue]] / work.waiting[groups[ue]]
    for group in range(len(work.waiting)):
        if work.waiting[group] > 0:
            work.free[hop, group] = 0.0


@inlined
def _part(mbps: float, whole_mbps: float) -> float:
    return mbps / whole_mbps if mbps > 0 else 0.0


@inlined
def _width(links: DrawnLinks, work: Workspace, ue: int) -> float:
    return links.widths[work.cell[ue]] if work.miab[ue] == OFF or links.rules.shared else 1.0


@inlined
def _access_share(links: DrawnLinks, way: int, ue: int, mbps: float, work: Workspace, facts: Floats) -> float:
    if way == DOWN:
        return _part(mbps, facts[ALONE, ue])
    return ue_up_share(links.rules.air, _width(links, work, ue), facts[SINR + UP, ue], mbps)


@inlined
def carry(links: DrawnLinks, draw: int, way: int, relaying: bool, work: Workspace, facts: Floats) -> None:
    """Share the cells in one direction, and give each UE its rate."""
    ues, air, duplex = len(links.team), links.rules.air, relaying and links.rules.shared
    for ue in range(ues):
        need_mbps, miab = links.needs_mbps[way, ue], work.miab[ue]
        if miab != OFF:
            work.asked[0, ue] = _part(need_mbps, work.feed_mbps[way, miab])
            work.asked[1, ue] = _access_share(links, way, ue, need_mbps, work, facts)
        elif way == DOWN:
            work.asked[0, ue] = _part(need_mbps, facts[ALONE, ue])
        else:
            work.asked[0, ue] = links.up_share[draw, ue, work.cell[ue]]
    for hop in range(1 + relaying):
        _share(work.miab if hop else work.cell, hop, work)
    for ue in range(ues):
        need_mbps, miab = links.needs_mbps[way, ue], work.miab[ue]
        hop = 0 if miab == OFF else 1
        asked, got, own_mbps, fed_mbps = work.asked[hop, ue], work.got[hop, ue], need_mbps, need_mbps
        if got < asked and way == DOWN:
            own_mbps = got * facts[ALONE, ue]
        elif got < asked:
            own_mbps = ue_up_mbps(air, _width(links, work, ue), facts[SINR + UP, ue], got)
        spare, limit = work.free[0, work.cell[ue]], BY_ACCESS if asked > 1 else BY_LOAD
        if miab != OFF:
            spare = min(spare, work.free[1, miab])
            if work.got[0, ue] < work.asked[0, ue]:
                fed_mbps = work.got[0, ue] * work.feed_mbps[way, miab]
            if fed_mbps < own_mbps:
                limit = BY_BACKHAUL
            if duplex:  # the time that both hops take to carry the smaller rate
                if fed_mbps < own_mbps or (way == UP and got < asked):
                    got = min(got, _access_share(links, way, ue, min(own_mbps, fed_mbps), work, facts))
                mbps = min(own_mbps, fed_mbps)
                work.asked[2, ue] = got + mbps / work.feed_mbps[way, miab] if mbps > 0 else 0.0
        facts[RATE + way, ue], facts[LIMIT + way, ue] = min(own_mbps, fed_mbps), limit
        facts[OWN_RATE + way, ue], facts[FED_RATE + way, ue] = own_mbps, fed_mbps
        facts[SPARE, ue] = min(facts[SPARE, ue], spare)
    if duplex:
        _share(work.miab, 2, work)
        for ue in range(ues):
            if work.miab[ue] != OFF:
                facts[SPARE, ue] = min(facts[SPARE, ue], work.free[2, work.miab[ue]])
                if work.got[2, ue] < work.asked[2, ue]:
                    facts[RATE + way, ue] *= work.got[2, ue] / work.asked[2, ue]
                    if facts[LIMIT + way, ue] != BY_ACCESS or math.isinf(links.needs_mbps[way, ue]):
                        facts[LIMIT + way, ue] = BY_DUPLEX


@inlined
def fill_uplink_alone(links: DrawnLinks, work: Workspace, facts: Floats) -> None:
    for ue in range(len(links.team)):
        facts[ALONE + UP, ue] = ue_up_mbps(links.rules.air, _width(links, work, ue), facts[SINR + UP, ue], 1.0)
