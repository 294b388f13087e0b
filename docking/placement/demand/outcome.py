"""From genes to the plan that users read, and back: rates both ways, chances, and what limits each UE."""

from dataclasses import replace

import numpy as np

from docking.model.base import Floats, Ints
from docking.model.plan import DemandMet, Limit, MiabPlacement, SnapshotPlan, UeService
from docking.placement.capacity.sharing import SLACK
from docking.placement.demand.cells import (
    ALONE,
    BY_ACCESS,
    BY_BACKHAUL,
    BY_DUPLEX,
    DOWN,
    FED_RATE,
    LIMIT,
    OFF,
    RATE,
    SERVER,
    SPARE,
    UP,
)
from docking.placement.demand.draws import DrawnLinks
from docking.placement.demand.scoring import DEMAND, WEAKEST, facts_of, standings
from docking.placement.explain.rates import miab_ids
from docking.placement.problem import Problem

_LIMITS: tuple[Limit, ...] = ("access", "load", "backhaul", "backhaul")
_WAYS = ("downlink", "uplink")


class Outcome:
    """One plan in every draw. Arrays are `[draw, ue]`, after the direction where they have one."""

    def __init__(self, problem: Problem, links: DrawnLinks, genes: Ints, miabs: int) -> None:
        self.links, self.donors = links, genes[miabs : 2 * miabs]
        self.names = (*(cell.cell for cell in problem.world.transmitters), *miab_ids(problem))
        self.facts, self.feeds_mbps = facts_of(links, genes, miabs)
        self.mbps, self.servers = self.facts[RATE : RATE + 2], self.facts[SERVER].astype(np.int64)
        self.cells = np.append(np.arange(len(links.widths)), self.donors)[self.servers]
        """The cell that each UE loads."""
        self.objective = float(standings(links, genes, miabs).objective[0])
        needs_mbps = links.needs_mbps[:, None]
        self.shares = np.divide(self.mbps, needs_mbps, out=np.ones_like(self.mbps), where=needs_mbps > 0)
        """Of each need."""

    def serving(self, ue: int) -> tuple[int, float]:
        """Its likeliest server, and the chance of that."""
        counts = np.bincount(self.servers[:, ue])
        return int(counts.argmax()), float(counts.max() / counts.sum())

    def up_mbps(self, ue: int) -> float | None:
        return float(self.mbps[UP, :, ue].mean()) if self.links.rules.air.up_mhz > 0 else None

    def objectives(self) -> Floats:
        """`[draw]`"""
        objective, team = self.links.rules.objective, self.links.team
        if objective == DEMAND:
            return self.shares.min(axis=0)[:, team].mean(axis=1)
        return self.mbps[DOWN][:, team].min(axis=1) if objective == WEAKEST else self.mbps[DOWN][:, team].sum(axis=1)

    def demand(self, ue: int) -> DemandMet | None:
        if self.links.rules.objective != DEMAND:
            return None
        shares, (down_mbps, up_mbps) = self.shares[..., ue], self.mbps[..., ue].mean(axis=1).tolist()
        met = shares.min(axis=0)
        chance = float(np.mean(met >= 1 - 1e3 * SLACK))
        if chance == 1:
            return DemandMet(down_mbps, up_mbps, 1.0, 1.0, None, None, "Both of its needs are met.")
        way = int(np.bincount(shares.argmin(axis=0), 1 - met).argmax())
        limit, words = self.limit(ue, way, (1 - met) * (shares.argmin(axis=0) == way))
        words = f"Where it falls short: {words}" if chance >= 0.5 else words
        return DemandMet(down_mbps, up_mbps, float(met.mean()), chance, limit, "up" if way == UP else "down", words)

    def limit(self, ue: int, way: int, weights: Floats) -> tuple[Limit, str]:
        """The commonest cause, with the draws weighed so, and its figures in the draws that have it."""
        causes = self.facts[LIMIT + way, :, ue].astype(np.int64) * len(self.names) + self.servers[:, ue]
        commonest = int(np.bincount(causes, weights).argmax())
        (cause, server), draws = divmod(commonest, len(self.names)), (causes == commonest) & (weights > 0)
        cell, relayed = int(self.cells[draws, ue][0]), server >= len(self.links.widths)
        name, donor, link = self.names[server], self.names[cell], _WAYS[way]
        mbps, alone_mbps = (float(self.facts[row + way, draws, ue].mean()) for row in (RATE, ALONE))
        on_cell = self.cells[draws] == cell
        sharing = self.servers[draws] == server if relayed and cause != BY_BACKHAUL else on_cell
        others = round(float(sharing.sum(axis=1).mean())) - 1
        company = "1 other UE" if others == 1 else f"{others} other UEs"
        if cause == BY_DUPLEX:
            words = f"{name} cannot send and receive at once, which leaves it {mbps:.1f} Mbit/s of {link}."
        elif cause == BY_BACKHAUL:
            shared = f", shared with {company}," if others else ""
            words = f"The backhaul between {name} and {donor}{shared} gives it {mbps:.1f} Mbit/s of {link}."
        elif alone_mbps == 0:
            words = f"Its {link} with {name} is too weak to carry anything."
        elif not others:
            words = f"Its {link} with {name} carries {alone_mbps:.1f} Mbit/s, with the cell to itself."
        elif cause == BY_ACCESS and self.links.rules.objective == DEMAND:
            words = f"Its {link} with {name} would carry only {alone_mbps:.1f} Mbit/s, even with the cell to itself."
        else:
            return "load", f"It shares the {link} of {name} with {company}. Alone it would get {alone_mbps:.1f} Mbit/s."
        return _LIMITS[cause], words


def _ranges(values: Floats, expected: Floats) -> list[tuple[float, float] | None]:
    """Of `values[draw, column]`, widened to hold what is expected."""
    if len(values) == 1:
        return [None] * len(expected)
    low, high = np.percentile(values, (10, 90), axis=0)
    return [*zip(np.minimum(low, expected).tolist(), np.maximum(high, expected).tolist(), strict=True)]


def described(
    problem: Problem, links: DrawnLinks, snapshot: int, genes: Ints, miabs: int, baseline: Ints
) -> SnapshotPlan:
    now, before = Outcome(problem, links, genes, miabs), Outcome(problem, links, baseline, 0)
    tracks, cells, demanding = problem.tracks, len(links.widths), links.rules.objective == DEMAND
    expected = np.append(now.mbps[DOWN].mean(axis=0), now.objective)
    ranges = _ranges(np.column_stack([now.mbps[DOWN], now.objectives()]), expected)

    def service(ue: int) -> UeService:
        (server, chance), demand, mbps = now.serving(ue), now.demand(ue), now.mbps[DOWN, :, ue]
        limit, words = (
            (demand.limit or "access", demand.limit_words) if demand else now.limit(ue, DOWN, np.ones(len(mbps)))
        )
        return UeService(
            id=tracks.ues[ue],
            x_m=float(links.ues_m[ue, 0]),
            y_m=float(links.ues_m[ue, 1]),
            team=bool(links.team[ue]),
            serving=now.names[server],
            mbps=float(expected[ue]),
            baseline_mbps=float(before.mbps[DOWN, :, ue].mean()),
            baseline_serving=now.names[before.serving(ue)[0]],
            strongest_mbps=float(links.unaided_mbps[:, ue].mean()),
            range_mbps=ranges[ue],
            limit=limit,
            limit_words=words,
            height_m=float(problem.heights_m[ue]),
            device=tracks.devices[ue] if tracks.devices else "",
            serving_chance=chance,
            up_mbps=now.up_mbps(ue),
            baseline_up_mbps=before.up_mbps(ue),
            needs_down_mbps=float(links.needs_mbps[DOWN, ue]) if demanding else None,
            needs_up_mbps=float(links.needs_mbps[UP, ue]) if demanding else None,
            demand=demand,
            baseline_demand=before.demand(ue),
        )

    return SnapshotPlan(
        snapshot=int(tracks.snapshots[snapshot]),
        miabs=tuple(
            MiabPlacement(
                id=now.names[cells + miab],
                x_m=float(links.spots_m[genes[miab], 0]),
                y_m=float(links.spots_m[genes[miab], 1]),
                height_m=problem.radio.miab_height_m,
                donor=None if donor == OFF else now.names[donor],
                backhaul_mbps=float(now.facts[FED_RATE][now.servers == cells + miab].sum() / len(now.servers)),
            )
            for miab, donor in enumerate(now.donors.tolist())
        ),
        ues=tuple(map(service, range(len(tracks.ues)))),
        objective_mbps=now.objective,
        baseline_objective_mbps=before.objective,
        range_mbps=ranges[-1],
        spare=float(now.facts[SPARE][:, links.team].mean()) if demanding else None,
    )


def genes_in(problem: Problem, plan: SnapshotPlan) -> tuple[Ints, Ints, Ints]:
    """The pixels that the MIABs stand on, and the genes for links drawn for just those pixels. Then the baseline."""
    names = [*(cell.cell for cell in problem.world.transmitters), *(miab.id for miab in plan.miabs)]
    index, ues = {name: n for n, name in enumerate(names)}, () if problem.settings.picks_strongest else plan.ues
    donors = [OFF if miab.donor is None else index[miab.donor] for miab in plan.miabs]
    genes = np.array([*range(len(donors)), *donors, *(index[ue.serving] for ue in ues)], dtype=np.int64)
    pixels = problem.grid.index_of(np.reshape([(miab.x_m, miab.y_m) for miab in plan.miabs], (-1, 2)))
    return pixels, genes, np.array([index[ue.baseline_serving] for ue in ues], dtype=np.int64)


def with_uplink(plan: SnapshotPlan, drawn: SnapshotPlan) -> SnapshotPlan:
    """A plan of the downlink solvers, with the uplink of the same plan as it is `drawn` here."""
    pairs = zip(plan.ues, drawn.ues, strict=True)
    return replace(
        plan, ues=tuple(replace(a, up_mbps=b.up_mbps, baseline_up_mbps=b.baseline_up_mbps) for a, b in pairs)
    )


def as_delivered(plan: SnapshotPlan, true: SnapshotPlan) -> SnapshotPlan:
    """`true` is the same plan in the true port, where UEs that pick their own cell pick again."""
    ues = (
        replace(ue, delivered_mbps=real.mbps, delivered_up_mbps=real.up_mbps, delivered_met=real.met)
        for ue, real in zip(plan.ues, true.ues, strict=True)
    )
    return replace(plan, ues=tuple(ues), delivered_mbps=true.objective_mbps)
