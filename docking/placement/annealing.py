"""Local search: simulated annealing over spots, donors and servers, and a last pass for the UEs outside the team."""

import math

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.placement.capacity import SLACK, Tables, evaluate, loads_of, score, scratch_for, split
from docking.placement.ground import Ground

_COLD = 1e-4


def anneal(
    tables: Tables,
    ground: Ground,
    genes: Ints,
    movable: list[int],
    work_s: float,
    heat: float,
    rng: np.random.Generator,
) -> Ints:
    """The best feasible genes met on a walk from these, or these if it meets none.

    Only the `movable` MIABs change their spots. `work_s` is counted, not timed, so the result repeats. `heat` is the
    share of the objective that a step may lose at first.
    """
    grid = ground.grid
    lattice = np.array([grid.west_m, grid.south_m, grid.pixel_m])
    moving = np.array(movable, dtype=np.int64)
    return _anneal(tables, ground.nearest, lattice, genes, moving, float(work_s), heat, int(rng.integers(2**31)))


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
def step_seconds(ues: int, miabs: int, relayed: int, draws: int) -> float:
    """A cautious estimate of the time to score one row of genes."""
    return 1e-9 * (350 + ues * (5 + 2 * miabs) + relayed * (25 + draws * (6 + 3 * miabs)))


@kernel
def _pick(count: int) -> int:
    return int(np.random.random() * count)  # noqa: NPY002 (Numba's own generator, seeded in _anneal)


@kernel
def _spot_near(nearest: Ints, lattice: Floats, xy_m: Floats) -> int:
    """A spot in any direction, as likely to be a pixel or two away as across the port."""
    rows, columns = nearest.shape
    reach, turn = (0.7 * max(rows, columns)) ** (_pick(1000) / 1000), _pick(6283) / 1000
    column = int((xy_m[0] - lattice[0]) / lattice[2] + reach * math.cos(turn))
    row = int((xy_m[1] - lattice[1]) / lattice[2] + reach * math.sin(turn))
    return nearest[min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)]


@kernel
def _server_for(direct_mbps: Floats, floors_mbps: Floats, loads: Ints, ue: int) -> int:
    """A random server, most likely one that can keep the UE's floor."""
    server = 0
    for _ in range(8):
        server = _pick(len(loads))
        if server >= len(direct_mbps) or direct_mbps[server, ue] >= floors_mbps[ue] * loads[server]:
            break
    return server


@kernel
def _redeploy(tables: Tables, nearest: Ints, lattice: Floats, genes: Ints, miab: int, moves: bool, member: int) -> None:
    """Give a MIAB a new task: to relay one member of the team, or to take others off that member's cell."""
    cells, ues = tables.direct_mbps.shape
    miabs = (len(genes) - ues) // 2
    servers = genes[2 * miabs :]
    for ue in range(ues):
        if servers[ue] == cells + miab:
            servers[ue] = tables.strongest[ue]
    cell = servers[member] if servers[member] < cells else genes[miabs + servers[member] - cells]
    task, aim = _pick(4), member
    donor = cell if task == 0 else _pick(cells)
    if task < 2:
        servers[member] = cells + miab
    else:
        for ue in range(ues):
            if servers[ue] == cell and ue != member and (task == 2 or _pick(2) == 0):
                servers[ue], aim = cells + miab, ue
    genes[miabs + miab] = donor
    best_mbps = -1.0
    for attempt in range(8 if moves else 0):
        spot = _spot_near(nearest, lattice, tables.ues_m[aim]) if attempt % 2 else _pick(len(tables.spots_m))
        rate_mbps = min(tables.access_mbps[aim, spot], tables.feed_mbps[donor, spot])
        if rate_mbps > best_mbps:
            best_mbps, genes[miab] = rate_mbps, spot


@kernel
def _anneal(
    tables: Tables, nearest: Ints, lattice: Floats, start: Ints, movable: Ints, work_s: float, heat: float, seed: int
) -> Ints:
    np.random.seed(seed)  # noqa: NPY002
    direct_mbps, floors_mbps = tables.direct_mbps, tables.floors_mbps
    (cells, ues), draws = direct_mbps.shape, tables.backhaul_mbps.shape[2]
    miabs, team = (len(start) - ues) // 2, np.nonzero(tables.team)[0]
    loads, rates_mbps, scratch = scratch_for(tables, start)
    best, current, trial = start.copy(), start.copy(), start.copy()
    best_mbps, current_merit, done_s = -1.0, -math.inf, 0.0
    while done_s < work_s:
        objective_mbps, below_floor, overflow_mbps, shortfall, clashes = score(
            tables, trial, loads, rates_mbps, scratch
        )
        broken = below_floor + overflow_mbps + shortfall + clashes > 0
        if not broken and objective_mbps > best_mbps * (1 + SLACK):
            best, best_mbps = trial.copy(), objective_mbps
        merit, scale_mbps = objective_mbps, max(best_mbps, current_merit, 1e-3)
        if tables.weakest:  # the harmonic mean leads across the plateaus of the minimum
            slowness = 0.0
            for member in team:
                slowness += 1 / (rates_mbps[member] + 1e-3)
            merit = 0.7 * objective_mbps + 0.3 * len(team) / slowness
        # A broken rule may be passed through, but must cost more than it can gain.
        merit *= 1 / (1 + 0.02 * broken + below_floor + overflow_mbps / scale_mbps + 0.1 * shortfall + clashes)
        temperature = (
            scale_mbps / (1.0 if tables.weakest else math.sqrt(len(team))) * heat * (_COLD / heat) ** (done_s / work_s)
        )
        accepted = merit >= current_merit + temperature * math.log((1 + _pick(1 << 20)) / (1 << 20))
        if accepted:
            current_merit = merit
        for gene in range(len(start)):
            current[gene] = trial[gene] = trial[gene] if accepted else current[gene]
        relayed = 0
        for miab in range(miabs):
            relayed += loads[cells + miab]
        done_s += step_seconds(ues, miabs, relayed, draws)

        move, ue, miab = _pick(100 if miabs else 60), _pick(ues), _pick(miabs)
        if move < 40:
            trial[2 * miabs + ue] = _server_for(direct_mbps, floors_mbps, loads, ue)
        elif move < 60:  # one UE makes room for another
            other, server = _pick(ues), _server_for(direct_mbps, floors_mbps, loads, ue)
            for _ in range(2 * len(loads)):
                other = other if trial[2 * miabs + other] == server else _pick(ues)
            onward = trial[2 * miabs + ue] if move < 50 else _server_for(direct_mbps, floors_mbps, loads, other)
            trial[2 * miabs + other], trial[2 * miabs + ue] = onward, server
        elif move < 86 and len(movable):
            miab = movable[_pick(len(movable))]
            trial[miab] = _spot_near(nearest, lattice, tables.spots_m[trial[miab]])
            if move >= 82:
                trial[miabs + miab] = _pick(cells)
        elif move < 90:
            trial[miabs + miab] = _pick(cells)
        else:
            moves = False
            for index in movable:
                moves |= index == miab
            _redeploy(tables, nearest, lattice, trial, miab, moves, team[_pick(len(team))])
    return best
