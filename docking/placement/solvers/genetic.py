"""The paper's genetic search, on DEAP.

An individual holds each MIAB's column and row, each MIAB's donor, and each UE's server. One integer for each choice
keeps the paper's first two penalties, for not having exactly one server or one donor, at zero.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from deap import base, tools

from docking.model.base import Bools, Floats, Ints
from docking.placement.capacity.sharing import Evaluation, Tables, evaluate
from docking.placement.parking import Parking

POPULATION = 150
_ELITE = 10
_CROSSOVER_FRACTION = 0.8
_TOLERANCE = 1e-6
_LAMBDA_2, _LAMBDA_3 = 1e8, 1e3


@dataclass(frozen=True)
class Mode:
    generations: int
    stall_generations: int


MODES = {"ga": Mode(700, 500), "ga-fast": Mode(100, 50)}


class _Fitness(base.Fitness):
    """Feasible before infeasible, then the paper's f: the lower the better."""

    weights = (1.0, -1.0)


class _Individual(list[int]):
    __slots__ = ("fitness",)

    def __init__(self, values: Iterable[int]) -> None:
        super().__init__(values)
        self.fitness = _Fitness()


def penalised_bps(scores: Evaluation, barred: Ints) -> Floats:
    """The paper's fitness, with a term for the floor. `barred` counts the MIABs on ground that is not allowed."""
    broken = (1e6 * scores.overflow_mbps) ** 2 + barred + scores.clashes + scores.below_floor
    return -1e6 * scores.objective_mbps + _LAMBDA_2 * broken + _LAMBDA_3 * scores.shortfall


class _Coding:
    """Between individuals and the capacity model's genes."""

    def __init__(self, tables: Tables, parking: Parking, start: Ints, movable: list[int]) -> None:
        self.tables, self.parking = tables, parking
        cells, ues = tables.direct_mbps.shape
        self.miabs = miabs = (len(start) - ues) // 2
        self.low = [0] * (3 * miabs + ues)
        self.high = [parking.grid.columns - 1] * miabs + [parking.grid.rows - 1] * miabs
        self.high += [cells - 1] * miabs + [cells + miabs - 1] * ues
        pinned = self.encode(start)
        for miab in set(range(miabs)) - set(movable):
            for gene in (miab, miabs + miab):
                self.low[gene] = self.high[gene] = pinned[gene]

    def encode(self, genes: Ints) -> _Individual:
        rows, columns = np.divmod(self.parking.pixels[genes[: self.miabs]], self.parking.grid.columns)
        return _Individual(np.concatenate([columns, rows, genes[self.miabs :]]).tolist())

    def decode(self, individuals: Sequence[_Individual]) -> tuple[Ints, Bools]:
        """Genes, and which MIABs stand on allowed ground. One that does not borrows the nearest spot's links."""
        values = np.array(individuals)
        columns, rows = values[:, : self.miabs], values[:, self.miabs : 2 * self.miabs]
        genes = np.hstack([self.parking.nearest[rows, columns], values[:, 2 * self.miabs :]])
        return genes, self.parking.allowed[rows, columns]

    def score(self, individuals: Sequence[_Individual]) -> None:
        genes, allowed = self.decode(individuals)
        scores, barred = evaluate(self.tables, genes), (~allowed).sum(axis=1)
        feasible, fitness = (scores.feasible & (barred == 0)).tolist(), penalised_bps(scores, barred).tolist()
        for individual, values in zip(individuals, zip(feasible, fitness, strict=True), strict=True):
            individual.fitness.values = values

    def mutate(self, individual: _Individual) -> None:
        """Redraw a gene or two, and often nudge a MIAB as well."""
        tools.mutUniformInt(individual, self.low, self.high, min(0.5, 2 / len(individual)))
        if random.random() < 0.6:
            miab, reach = random.randrange(self.miabs), (max(self.parking.grid.shape) / 3) ** random.random()
            for gene in (miab, self.miabs + miab):
                moved = individual[gene] + round(random.gauss(0, reach))
                individual[gene] = min(max(moved, self.low[gene]), self.high[gene])


def evolve(
    tables: Tables, parking: Parking, start: Ints, movable: list[int], mode: Mode, rng: np.random.Generator
) -> tuple[Ints | None, list[float]]:
    """The best feasible genes, if any, and their objective after each generation.

    It begins with `start` and random individuals. MIABs that are not `movable` keep their spots.
    """
    coding = _Coding(tables, parking, start, movable)
    drawn = rng.integers(coding.low, coding.high, (POPULATION - 1, len(coding.low)), endpoint=True)
    population = [coding.encode(np.maximum(start, 0)), *map(_Individual, drawn.tolist())]
    coding.score(population)
    history: list[tuple[float, float]] = []
    outer_state = random.getstate()  # DEAP draws from the global generator
    random.seed(int(rng.integers(2**63)))
    try:
        while len(history) < mode.generations and not _stalled(history, mode):
            population = _next_generation(population, coding)
            history.append(max(population, key=lambda individual: individual.fitness.wvalues).fitness.values)
    finally:
        random.setstate(outer_state)
    best = coding.decode(tools.selBest(population, 1))[0][0] if history[-1][0] else None
    return best, [-fitness_bps / 1e6 if feasible else 0.0 for feasible, fitness_bps in history]


def _next_generation(population: list[_Individual], coding: _Coding) -> list[_Individual]:
    children = [_Individual(parent) for parent in tools.selTournament(population, POPULATION - _ELITE, 2)]
    crossed = round(_CROSSOVER_FRACTION * len(children))
    for one, other in zip(children[:crossed:2], children[1:crossed:2], strict=True):
        tools.cxUniform(one, other, 0.5)
    # Crossing equals breeds copies, and a population of copies stops searching: mutate those too.
    seen = set(map(tuple, population))
    for index, child in enumerate(children):
        if index >= crossed or tuple(child) in seen:
            coding.mutate(child)
        seen.add(tuple(child))
    coding.score(children)
    return [*tools.selBest(population, _ELITE), *children]


def _stalled(history: list[tuple[float, float]], mode: Mode) -> bool:
    if len(history) <= mode.stall_generations:
        return False
    (was_feasible, then), (feasible, now) = history[-1 - mode.stall_generations], history[-1]
    return was_feasible == feasible and abs(then - now) <= _TOLERANCE * max(abs(now), 1.0)
