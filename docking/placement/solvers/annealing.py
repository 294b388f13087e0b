"""Local search over spots, donors and servers, and a last pass for the UEs outside the team.

What each MIAB is for cannot change in small steps, since the floors break on the way. So the search runs in
episodes: shake the plan, repair it by a short simulated annealing, and keep the result unless it is clearly worse.
"""

import math
from collections.abc import Sequence

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity.sharing import SLACK, Tables, evaluate, loads_of, score, scratch_for, split
from docking.placement.solvers.mutations import PINNED, Freedom, chance, nudge, pick, seed, shake

_HOT, _COLD = 0.025, 0.003
"""The share of the objective that a step may lose, as an episode starts and as it ends."""
_SETBACK = 0.05
"""The most that an episode may lose, at the start of the search."""
_STEPS_PER_UE = 80


def annealed(
    tables: Tables, starts: Sequence[Ints], work_s: float, rng: np.random.Generator, freedom: Freedom = PINNED
) -> list[Ints]:
    """For each start, the best feasible genes met on a walk from it, or the start if the walk meets none.

    `work_s` is counted, not timed, so the result repeats.
    """
    ues, miabs = len(tables.team), len(split(tables, starts[0])[0])
    useful_steps = (4000 * (1 + miabs) + 200 * ues**2) * (1 + miabs)  # more find nothing new
    work_s = min(work_s, useful_steps * _step_seconds(ues, miabs, 2, tables.backhaul_mbps.shape[2]))
    seed(int(rng.integers(2**31)))
    # A walk may give UEs to a MIAB that is off, so each needs some donor.
    return [_anneal(tables, freedom, np.maximum(start, 0), work_s / len(starts)) for start in starts]


def tidy(tables: Tables, genes: Ints) -> Ints:
    """Without lowering the objective, rest the MIABs that add nothing, and give every UE the fairest server."""
    genes, cells = genes.copy(), len(tables.direct_mbps)
    miabs = len(split(tables, genes)[0])
    least_mbps = evaluate(tables, genes).objective_mbps[0] * (1 - SLACK)

    def fairest(options: Ints) -> Ints | None:
        scores = evaluate(tables, options)
        fair = np.where(scores.feasible & (scores.objective_mbps >= least_mbps), np.log1p(scores.rates_mbps).sum(1), -1)
        return options[np.argmax(fair.round(9))] if fair.max() >= 0 else None

    for miab in range(miabs):
        options = np.array([genes, genes])
        _, donors, servers = split(tables, options)
        servers[:] = np.where(
            servers == cells + miab, [tables.strongest, np.full_like(servers[0], donors[0, miab])], servers
        )
        genes = genes if (rested := fairest(options)) is None else rested
    working = np.flatnonzero((loads_of(tables, genes) > 0) | (np.arange(cells + miabs) < cells))
    for _ in range(3):
        before = genes
        for gene in range(2 * miabs, len(genes)):
            options = np.tile(genes, (1 + len(working), 1))
            options[1:, gene] = working
            genes = genes if (moved := fairest(options)) is None else moved
        if np.array_equal(before, genes):
            break
    return genes


@kernel
def _step_seconds(ues: int, miabs: int, relayed: int, draws: int) -> float:
    """A cautious estimate of the time to score one row of genes."""
    return 1e-9 * (450 + ues * (6 + 2 * miabs) + relayed * (25 + draws * (6 + 3 * miabs)))


@kernel
def _merit(tables: Tables, team: Ints, objective_mbps: float, rates_mbps: Floats) -> float:
    if tables.weakest:  # the harmonic mean leads across the plateaus of the minimum
        slowness = 0.0
        for member in team:
            slowness += 1 / (rates_mbps[member] + 1e-3)
        objective_mbps = 0.7 * objective_mbps + 0.3 * len(team) / slowness
    return math.log(objective_mbps + 1e-3)


@kernel
def _needy(rates_mbps: Floats, floors_mbps: Floats) -> int:
    """A random UE that is below its floor."""
    chosen, seen = -1, 0
    for ue in range(len(rates_mbps)):
        if rates_mbps[ue] < floors_mbps[ue] * (1 - SLACK):
            seen += 1
            chosen = ue if pick(seen) == 0 else chosen
    return chosen


@kernel
def _anneal(tables: Tables, freedom: Freedom, start: Ints, work_s: float) -> Ints:
    (cells, ues), draws = tables.direct_mbps.shape, tables.backhaul_mbps.shape[2]
    miabs, team = (len(start) - ues) // 2, np.nonzero(tables.team)[0]
    loads, rates_mbps, scratch = scratch_for(tables, start)
    steps = max(min(_STEPS_PER_UE * ues, int(work_s / _step_seconds(ues, miabs, ues // 3, draws))), 50)
    hot = _HOT / (1.0 if tables.weakest else math.sqrt(len(team)))
    best, home, current = start.copy(), start.copy(), start.copy()
    best_mbps, home_mbps, done_s = -1.0, -1.0, 0.0
    while done_s < work_s:
        trial, to_beat_mbps = home.copy(), home_mbps * (1 - _SETBACK * chance() * (1 - done_s / work_s))
        for _ in range(1 + pick(2) if done_s else 0):
            shake(tables, freedom, trial, team[pick(len(team))])
        current_merit, current_fault, fine, needy = -math.inf, 0.0, 0.1, -1
        for step in range(steps):
            objective_mbps, below_floor, overflow, shortfall, clashes = score(tables, trial, loads, rates_mbps, scratch)
            fault = below_floor + overflow / (1 + objective_mbps) + 0.1 * shortfall + clashes
            if fault > 0:
                fault += 0.02
            elif objective_mbps > to_beat_mbps:
                home, home_mbps, to_beat_mbps = trial.copy(), objective_mbps, objective_mbps
                if objective_mbps > best_mbps * (1 + SLACK):
                    best, best_mbps = home, objective_mbps
            merit = _merit(tables, team, objective_mbps, rates_mbps)
            luck = hot * (_COLD / _HOT) ** (step / steps) * math.log(1 - chance())
            accepted = merit - fine * fault >= current_merit - fine * current_fault + luck
            if accepted:
                current_merit, current_fault = merit, fault
                needy = _needy(rates_mbps, tables.floors_mbps) if below_floor else -1
            for gene in range(len(start)):
                current[gene] = trial[gene] = trial[gene] if accepted else current[gene]
            # The fine for a broken rule rises while one is broken, so the walk keeps to the edge of what is feasible.
            fine = min(fine * (1 + 12 / steps), 100.0) if current_fault else max(fine / (1 + 90 / steps), 0.01)
            relayed = 0
            for miab in range(miabs):
                relayed += loads[cells + miab]
            done_s += _step_seconds(ues, miabs, relayed, draws)
            nudge(tables, freedom, trial, loads, team[pick(len(team))], needy)
    return best
