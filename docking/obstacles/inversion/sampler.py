"""Anneal several chains side by side, refitting the radio model and the prior between rounds; then sample."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from docking.model.base import Floats, Ints
from docking.obstacles.inversion.boxes import COLUMNS
from docking.obstacles.inversion.chain import Target, Walk, advance
from docking.obstacles.inversion.ground import Terrain
from docking.obstacles.inversion.likelihood import Evidence, RadioFit
from docking.obstacles.inversion.prior import YardPrior, learn_prior, vague_prior
from docking.obstacles.inversion.shadows import DEEPEST, add_shadows, known_levels
from docking.progress import Progress, portion

_EDGES_M = 0.25 * 1.5 ** np.arange(13)
"""The widths that a shadow's edge may have."""
_WIDEST_FLIP_M = 15.0
_HOTTEST = 3.0
"""The first temperature, for up to a thousand independent rays."""
_FEWEST_BOXES = 10.0
_FAN_COST_RAYS = 100
"""Setting up one fan takes as long as testing this many rays."""
_SMALL_ROUND = 8_000
"""Boxes times rays per step. A round that costs more is run by fewer chains, and with fewer steps."""


@dataclass(frozen=True)
class Schedule:
    chains: int
    fewest_chains: int
    annealing_rounds: int
    sampling_rounds: int
    steps_per_box: float
    """In each round of each chain."""

    def at_effort(self, effort: float) -> "Schedule":
        """Effort is shared evenly between more chains and longer ones."""
        chains, fewest = (math.ceil(count * math.sqrt(effort)) for count in (self.chains, self.fewest_chains))
        steps_per_box = self.steps_per_box * effort * self.chains / chains
        return Schedule(chains, fewest, self.annealing_rounds, self.sampling_rounds, steps_per_box)


@dataclass(frozen=True)
class Posterior:
    yards: tuple[Floats, ...]
    """Boxes, round by round and chain by chain. They leave out the known stacks."""
    fit: RadioFit
    edge_m: float
    prior: YardPrior
    levels: Ints
    """`[chain, ray]`, at the end."""
    gain_nats: float
    """How much better these yards explain the rays than the known stacks alone."""

    def thinned(self, count: int) -> tuple[Floats, ...]:
        """At most `count` yards, from all chains and rounds."""
        golden = np.arange(len(self.yards)) * (math.sqrt(5) - 1) / 2 % 1
        return tuple(self.yards[index] for index in np.argsort(golden)[:count])


class _Chains:
    """The yards of all chains, and what they share."""

    def __init__(self, evidence: Evidence, fit: RadioFit, terrain: Terrain, tier_m: float, schedule: Schedule) -> None:
        self._evidence, self._terrain, self._schedule = evidence, terrain, schedule
        self._fans = evidence.rays.fans
        self.fit, self._table = fit, evidence.table(fit)
        self.prior = self._vague = vague_prior(terrain.grid, tier_m, float(terrain.masts_m[:, 2].max()))
        self.yards: list[Floats] = [np.empty((0, COLUMNS))] * schedule.chains
        self._ground = terrain.ground(self.yards)
        self._known_levels = cache(lambda edge: known_levels(terrain.known, self._fans, float(_EDGES_M[edge])))
        # Soft edges at first let a box feel its way to a shadow.
        self._edge = int(np.abs(_EDGES_M - 0.6 * math.exp(self.prior.log_width)).argmin())
        self.levels = self._levels_at(self._edge)
        self._walks: list[Walk] = []
        self._thrift = 1.0

    @property
    def edge_m(self) -> float:
        return float(_EDGES_M[self._edge])

    @property
    def _size(self) -> float:
        return max(float(np.mean([len(boxes) for boxes in self.yards])), _FEWEST_BOXES)

    def walk(self, temperature: float, annealing: bool, rng: np.random.Generator, progress: Progress) -> None:
        target = Target(self._fans, self._table, self.edge_m, self._ground, self.prior, temperature, annealing)
        steps = math.ceil(self._schedule.steps_per_box * self._size * self._thrift)
        self._walks = []
        for chain, boxes in enumerate(self.yards):
            progress(chain / len(self.yards), "Searching for stacks" if annealing else "Sampling plausible yards")
            self._walks.append(advance(boxes, self.levels[chain], target, steps, rng))
        self.yards = [walk.boxes for walk in self._walks]

    def refit(self, rng: np.random.Generator) -> None:
        self.fit = self._evidence.refitted(self.fit, self.levels, rng)
        self._table = self._evidence.table(self.fit)

    def learn(self, settled: float) -> None:
        room = float(np.mean([walk.room for walk in self._walks]))
        self.prior = learn_prior(self.prior, self._vague, self.yards, room, settled, self._terrain.grid)
        self._ground = self._terrain.ground(self.yards)

    def economise(self) -> None:
        """Keep only the best chains of a large yard, and shorten their rounds if even they cost too much."""
        rays = _FAN_COST_RAYS * len(self._fans.origins) + np.mean([walk.rays_per_step for walk in self._walks])
        affordable = self._schedule.chains * math.sqrt(_SMALL_ROUND / (self._size * rays))
        kept = np.sort(np.argsort(-self._fitness(self.levels))[: max(round(affordable), self._schedule.fewest_chains)])
        self.yards, self.levels = [self.yards[chain] for chain in kept], self.levels[kept]
        self._thrift = min(affordable / len(kept), 1.0)

    def adapt_edge(self, temperature: float) -> None:
        """Step to a sharper or a softer edge if that fits better.

        Boxes settle into the edge that they have. So unless rays truly fade across it, the sharper gets a handicap,
        and the width is held to what errors of position can cause: more would only excuse boxes that fit badly.
        """
        handicap = self._size * temperature * max(1 - 2 * self.fit.gradual, 0)
        widest_m = min(_WIDEST_FLIP_M, math.exp(self.prior.log_width) / 2) if self.fit.gradual < 0.2 else math.inf
        if self.edge_m > widest_m:
            handicap = math.inf
        for step in (-1, 1):
            if 0 <= self._edge + step < len(_EDGES_M) and (step < 0 or _EDGES_M[self._edge + step] <= widest_m):
                levels = self._levels_at(self._edge + step)
                if self._fitness(levels).mean() - step * handicap > self._fitness(self.levels).mean():
                    self._edge, self.levels = self._edge + step, levels
                    return

    def gain_nats(self) -> float:
        return float(self._fitness(self.levels).mean() - self._fitness(self._known_levels(self._edge)[None])[0])

    def _levels_at(self, edge: int) -> Ints:
        levels = np.tile(self._known_levels(edge), (len(self.yards), 1))
        for boxes, row in zip(self.yards, levels, strict=True):
            add_shadows(boxes, self._fans, _EDGES_M[edge], row)
        return levels

    def _fitness(self, levels: Ints) -> Floats:
        return self._table[np.arange(levels.shape[1]), np.minimum(levels, DEEPEST)].sum(axis=1, dtype=float)


def sample_yards(
    evidence: Evidence,
    fit: RadioFit,
    terrain: Terrain,
    tier_m: float,
    schedule: Schedule,
    rng: np.random.Generator,
    progress: Progress,
) -> Posterior:
    chains, kept = _Chains(evidence, fit, terrain, tier_m, schedule), list[Floats]()
    hottest = _HOTTEST * math.sqrt(max(len(evidence.rays) / fit.redundancy / 1000, 1))
    rounds = schedule.annealing_rounds + schedule.sampling_rounds
    for number in range(rounds):
        done = min(number / schedule.annealing_rounds, 1.0)
        temperature = hottest ** max(1 - done / 0.85, 0.0)
        chains.walk(temperature, done < 1, rng, portion(progress, number / rounds, (number + 1) / rounds))
        if done >= 0.4:
            chains.fit = chains.fit.with_patterns(free=True)
        chains.refit(rng)
        if done >= 0.15:
            chains.learn(settled=done**2)
        if done < 1:
            chains.economise()
            chains.adapt_edge(temperature)
        else:
            kept += chains.yards
    return Posterior(tuple(kept), chains.fit, chains.edge_m, chains.prior, chains.levels, chains.gain_nats())
