"""An earlier form of `outcome.described`."""

from docking.model.base import Ints
from docking.model.plan import SnapshotPlan
from docking.placement.capacity.sharing import Tables
from docking.placement.capacity.tables import Spots, TableBuilder
from docking.placement.explain.outcome import described
from docking.placement.solvers.moves import silence_unused


def describe(links: TableBuilder, spots: Spots, _: Tables, snapshot: int, genes: Ints, baseline: Ints) -> SnapshotPlan:
    return described(links, snapshot, spots.pixels, silence_unused(genes[None], 1, len(links.widths))[0], baseline)
