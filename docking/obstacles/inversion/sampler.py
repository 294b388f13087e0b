"""Anneal several chains side by side, refitting the radio model and the prior between rounds; then sample."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from docking.model.base import Floats, Ints
from docking.model.grid import Grid
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import COLUMNS
from docking.obstacles.inversion.chain import Target, advance
from docking.obstacles.inversion.ground import Gaps, Ground
from docking.obstacles.inversion.likelihood import Evidence, Fit
from docking.obstacles.inversion.prior import YardPrior, learn_prior, vague_prior
from docking.obstacles.inversion.shadows import DEEPEST, add_shadows, known_levels
from docking.progress import Progress

_EDGES_M = 0.25 * 1.5 ** np.arange(13)
"""The widths that a shadow's edge may have."""
_SMALL_WORK = 8_000
"""Boxes times rays touched per step, up to which every chain is kept."""
_STEP_OVERHEAD_RAYS = 400


@dataclass(frozen=True)
class Schedule:
    chains: int
    fewest_chains: int
    """A large yard keeps only its best chains, down to this many."""
    annealing_rounds: int
    sampling_rounds: int
    steps_per_box: float
    """In each round of each chain."""


@dataclass(frozen=True)
class Posterior:
    yards: tuple[Floats, ...]
    """Boxes, round by round and chain by chain. They leave out the known stacks."""
    fit: Fit
    edge_m: float
    prior: YardPrior
    levels: Ints
    """`[chain, ray]`, at the end."""


def sample_yards(
    evidence: Evidence,
    ground: Ground,
    gaps: Gaps,
    domain: Grid,
    known: Layout,
    tier_m: float,
    schedule: Schedule,
    rng: np.random.Generator,
    progress: Progress,
) -> Posterior:
    fans, rays = evidence.rays.fans, np.arange(len(evidence.rays))
    fixed_levels = cache(lambda edge: known_levels(known, fans, _EDGES_M[edge]))

    def levels_of(yards: list[Floats], edge: int) -> Ints:
        levels = np.tile(fixed_levels(edge), (len(yards), 1))
        for boxes, row in zip(yards, levels, strict=True):
            add_shadows(boxes, fans, _EDGES_M[edge], row)
        return levels

    def fitness(table: Floats, levels: Ints) -> Floats:
        return table[rays, np.minimum(levels, DEEPEST)].sum(axis=1, dtype=float)

    ground = ground._replace(gap_sums=gaps.sums([np.empty((0, COLUMNS))]))
    progress(0.0, "Fitting the radio model")
    fit = evidence.first_fit()
    prior = vague = vague_prior(domain, tier_m, float(ground.masts_m[:, 2].max()))
    edge = int(np.abs(_EDGES_M - 0.6 * math.exp(vague.log_width)).argmin())
    yards, kept = [np.empty((0, COLUMNS))] * schedule.chains, []
    table = evidence.table(fit)
    hottest = max(T0, T0 * math.sqrt(len(rays) / 1000 / fit.redundancy))
    rounds = schedule.annealing_rounds + schedule.sampling_rounds

    for number in range(rounds):
        annealing = number < schedule.annealing_rounds
        temperature = hottest ** max(1 - number / (0.85 * schedule.annealing_rounds), 0.0)
        target = Target(fans, table, float(_EDGES_M[edge]), ground, prior, temperature, annealing)
        levels, size = levels_of(yards, edge), max(float(np.mean([len(boxes) for boxes in yards])), 10.0)
        steps, rooms, touches = math.ceil(schedule.steps_per_box * size), [], []
        for chain, boxes in enumerate(yards):
            progress((number + chain / len(yards)) / rounds, "Searching for stacks" if annealing else "Weighing yards")
            yards[chain], room, touched = advance(boxes, levels[chain], target, steps, rng)
            rooms.append(room)
            touches.append(touched)
        if not annealing:
            kept += yards

        fit = evidence.refitted(fit, levels, rng)
        table = evidence.table(fit)
        if number >= schedule.annealing_rounds // 6:
            prior = learn_prior(prior, vague, np.vstack(yards), len(yards), float(np.mean(rooms)), min(number / schedule.annealing_rounds, 1) ** 2, domain)
            ground = ground._replace(gap_sums=gaps.sums(yards))
        if annealing:
            scores = fitness(table, levels)
            if fit.gradual < 0.5 and SHARP[0] < number / schedule.annealing_rounds < SHARP[1]:
                edge = max(edge - 1, SHARP[2]) if edge > SHARP[2] else edge
            else:
                for other in sorted({max(edge - 1, 0), min(edge + 1, len(_EDGES_M) - 1)} - {edge}):
                    if fitness(table, levels_of(yards, other)).mean() > scores.mean():
                        edge = other
                        break
            work = size * (_STEP_OVERHEAD_RAYS + np.mean(touches))
            affordable = max(round(schedule.chains * math.sqrt(_SMALL_WORK / work)), schedule.fewest_chains)
            yards = [yards[chain] for chain in np.sort(np.argsort(-scores)[:affordable])]
        if DEBUG:
            print(
                number,
                f"T{temperature:.1f} n{size:.1f} c{len(yards)} e{_EDGES_M[edge]:.1f} sd{fit.clear_sd_db:.1f}/{fit.blocked_sd_db:.1f} R{fit.redundancy:.1f} m{fit.misfits:.3f}/{fit.unheard_misfits:.2f} g{fit.gradual:.2f} L{math.exp(prior.log_length):.0f}/{prior.log_length_sd:.2f} W{math.exp(prior.log_width):.0f}/{prior.log_width_sd:.2f} dir{math.degrees(prior.direction_rad):.0f}/{math.degrees(prior.direction_sd_rad):.1f} al{prior.along + prior.across:.2f} ex{prior.expected:.0f} tch{np.mean(touches):.0f} ll{fitness(table, levels).mean():.0f}/{fitness(table, levels).std():.0f} pat{fit.propagation.pattern_scale.max():.2f}",
            )
    return Posterior(tuple(kept), fit, float(_EDGES_M[edge]), prior, levels)


DEBUG = False
T0 = 4.0
SHARP=(0.25,0.75,3)
