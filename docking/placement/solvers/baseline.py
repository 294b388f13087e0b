"""The best association without a MIAB."""

from collections.abc import Sequence

from docking.model.base import Ints, generator
from docking.placement.capacity.scoring import NO_MIABS, likeliest_cells
from docking.placement.capacity.tables import TableBuilder
from docking.placement.solvers import exact
from docking.placement.solvers.annealing import annealed, tidy
from docking.placement.solvers.effort import Effort
from docking.placement.solvers.moves import climbed
from docking.placement.solvers.scan import best_of


def baseline_of(links: TableBuilder, snapshot: int, effort: Effort, hints: Sequence[Ints] = ()) -> Ints:
    """Its genes. A search also starts from the `hints`."""
    settings = links.problem.settings
    if settings.picks_strongest:
        return NO_MIABS
    if settings.objective == "demand":
        drawn = links.drawn(NO_MIABS, snapshot)
        return climbed(drawn, likeliest_cells(drawn), 0, effort.seconds("climbed baseline"))
    tables = links.tables(links.spots(), snapshot)
    pool = [tables.strongest]
    if effort.exact_baseline():
        pool.append(exact.best_baseline(tables))
    elif not effort.out_of_time():
        pool += annealed(tables, [*pool, *hints], effort.seconds("annealed baseline"), generator(snapshot, "baseline"))
    best = best_of(tables, pool)[0]
    return tidy(tables, best) if effort.affords_tidying() else best


def baselines_of(links: TableBuilder) -> list[Ints]:
    """For every snapshot, as a plan finds them."""
    effort, baselines = Effort(links), list[Ints]()
    for snapshot in range(len(links.problem.tracks.snapshots)):
        baselines.append(baseline_of(links, snapshot, effort, baselines[-1:]))
    return baselines
