"""Plans scored over the draws: the objective, what breaks ties in it, and the rules that they break."""

import math
from typing import NamedTuple

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity.cells import (
    DOWN,
    FACTS,
    OFF,
    RATE,
    SPARE,
    UNHEARD,
    UP,
    Workspace,
    attach,
    carry,
    feed,
    fill_uplink_alone,
)
from docking.placement.capacity.draws import OBJECTIVES, DrawnLinks
from docking.placement.capacity.sharing import SLACK
from docking.radio.tracing.tracer import on_every_core

WEAKEST, DEMAND = OBJECTIVES.index("weakest"), OBJECTIVES.index("demand")
_LINKS_A_PART = 100_000
NO_MIABS = np.zeros(0, dtype=np.int64)
"""The genes of a network in which every UE takes its strongest cell."""


class Standings(NamedTuple):
    """One entry for each row of genes."""

    objective: Floats
    worth: Floats
    """What plans are ranked by: the objective, then the other UEs, then the spare capacity, each far below the last."""
    broken: Floats
    """How far it breaks the floor, the least distance and the least RSRP. 0 is feasible."""


def standings(links: DrawnLinks, genes: Ints, miabs: int, draws: int | None = None) -> Standings:
    """Of a population, or of one row as a population of one. `draws` takes only the first so many."""
    population, ues = np.array(genes, ndmin=2), len(links.team)
    parts = min(len(population), 1 + len(population) * ues * (draws or len(links.level)) // _LINKS_A_PART)

    def score(part: Ints) -> Floats:
        return _scored(links, part, miabs, draws, np.zeros((1, FACTS, ues)), explain=False)[0]

    objective, others, spare, broken = np.hstack(on_every_core(score, np.array_split(population, max(parts, 1))))
    worth = 1e8 * objective + 1e2 * others + 1e-2 * spare if links.rules.objective == DEMAND else 1e6 * objective
    return Standings(objective, worth, broken)


def facts_of(links: DrawnLinks, genes: Ints, miabs: int) -> tuple[Floats, Floats]:
    """One plan's facts `[row, draw, ue]`, and each backhaul with the donor to itself `[direction, draw, miab]`."""
    facts = np.zeros((len(links.level), FACTS, len(links.team)))
    _, feeds_mbps = _scored(links, genes, miabs, None, facts, explain=True)
    return facts.transpose(1, 0, 2), feeds_mbps.transpose(1, 0, 2)


def with_floor(links: DrawnLinks) -> DrawnLinks:
    """A planned association cannot follow the draws, so its floor goes by each UE's likeliest cell."""
    genes = likeliest_cells(links) if links.rules.planned else NO_MIABS
    return links._replace(unaided_mbps=facts_of(links, genes, 0)[0][RATE].copy())


def likeliest_cells(links: DrawnLinks) -> Ints:
    return np.log(links.level).mean(axis=0).argmax(axis=1)


def _scored(
    links: DrawnLinks, genes: Ints, miabs: int, draws: int | None, facts: Floats, *, explain: bool
) -> tuple[Floats, Floats]:
    ues, groups, draws = len(links.team), max(len(links.widths), miabs), min(draws or 10**9, len(links.level))
    work = Workspace(
        *np.zeros((2, ues), dtype=np.int64),
        *np.zeros((2, 3, ues)),
        np.zeros((3, groups)),
        np.zeros(groups),
        np.zeros(miabs),
        np.zeros((2, miabs)),
    )  # type: ignore[call-arg]
    population, feeds_mbps = np.array(genes, dtype=np.int64, ndmin=2, order="C"), np.zeros((len(facts), 2, miabs))
    floors_mbps = np.minimum(links.rules.floor_mbps, links.unaided_mbps[:draws].mean(axis=0))
    return _score(links, population, miabs, draws, floors_mbps, work, facts, feeds_mbps, explain), feeds_mbps


@kernel
def _score(
    links: DrawnLinks,
    population: Ints,
    miabs: int,
    draws: int,
    floors_mbps: Floats,
    work: Workspace,
    all_facts: Floats,
    feeds_mbps: Floats,
    explain: bool,
) -> Floats:
    rules, team, needs_mbps, unaided_mbps = links.rules, links.team, links.needs_mbps, links.unaided_mbps
    ues, demand = len(team), rules.objective == DEMAND
    totals, sums, joined = np.zeros((4, len(population))), np.empty((3, ues)), np.empty((miabs, ues), dtype=np.bool_)
    in_team, facts, relays = team.sum(), all_facts[0], work.miab
    for row in range(len(population)):
        genes, spare = population[row], 0.0
        sums[:], joined[:] = 0.0, False
        for draw in range(draws):
            if explain:
                facts = all_facts[draw]
            feed(links, genes, miabs, draw, work)
            relaying = attach(links, genes, miabs, draw, work, facts)
            for way in range(2 if demand or explain else 1):
                carry(links, draw, way, relaying, work, facts)
            if explain:
                fill_uplink_alone(links, work, facts)
                for miab in range(miabs):
                    feeds_mbps[draw, DOWN, miab] = work.feed_mbps[DOWN, miab]
                    feeds_mbps[draw, UP, miab] = work.feed_mbps[UP, miab]
            for ue in range(ues):
                gets = down_mbps = facts[RATE, ue]
                if demand:
                    gets = 1.0
                    for way in range(2):
                        if facts[RATE + way, ue] < needs_mbps[way, ue]:
                            gets = min(gets, facts[RATE + way, ue] / needs_mbps[way, ue])
                    sums[1, ue] += down_mbps < min(rules.floor_mbps, unaided_mbps[draw, ue]) * (1 - SLACK)
                    spare += facts[SPARE, ue] * team[ue]
                sums[0, ue] += gets
                sums[2, ue] += facts[UNHEARD, ue]
                if relays[ue] != OFF:
                    joined[relays[ue], ue] = True

        objective, others, broken = math.inf if rules.objective == WEAKEST else 0.0, 0.0, 0.0
        for ue in range(ues):
            gets = sums[0, ue] / draws
            if not team[ue]:
                others += gets / (ues - in_team)
            else:
                objective = min(objective, gets) if rules.objective == WEAKEST else objective + gets
            if demand:
                broken += max(0.0, sums[1, ue] / draws - (1 - rules.confidence) - SLACK)
            elif gets < floors_mbps[ue] * (1 - SLACK):
                broken += 1 - gets / floors_mbps[ue]
            broken += 2 * sums[2, ue] > draws
            for miab in range(miabs):
                if joined[miab, ue]:
                    east_m = links.ues_m[ue, 0] - links.spots_m[genes[miab], 0]
                    north_m = links.ues_m[ue, 1] - links.spots_m[genes[miab], 1]
                    broken += math.hypot(east_m, north_m) < rules.min_distance_m * (1 - SLACK)
        totals[0, row], totals[1, row] = objective / in_team if demand else objective, others
        totals[2, row], totals[3, row] = spare / (draws * in_team), broken
    return totals
