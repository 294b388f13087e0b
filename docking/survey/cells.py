"""Which site each cell of a log belongs to."""

import math
from collections.abc import Sequence

import numpy as np

from docking.model.cell import SAME_MAST_M, Cell, Transmitter, cell_key
from docking.model.notice import Notice, Wording, info
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.survey.outliers import far_from_rest

UNNAMED_CELL = "cell"
_STRONGEST_SHARE = 0.1

Networks = tuple[tuple[Transmitter | None, ...], ...]
"""`[log][cell]`: the survey's cells as each log saw them, or None for one that did not yet stand where it does now.

It is empty where every log saw the same.
"""


def networks_seen(scenario: Scenario) -> tuple[tuple[Transmitter, ...], Networks]:
    """The survey's cells, which are those of the latest log, and what each log saw of them."""
    radio = scenario.settings.radio
    cells = tuple(site.transmitter(radio) for site in scenario.surveyed_sites())

    def seen(sites: Sequence[Cell]) -> tuple[Transmitter | None, ...]:
        then = {cell_key(site.cell): site.transmitter(radio) for site in sites}
        pairs = ((then.get(cell_key(cell.cell)), cell) for cell in cells)
        return tuple(old if old and math.dist(old.xyz_m, new.xyz_m) < SAME_MAST_M else None for old, new in pairs)

    if not scenario.earlier_networks:
        return cells, ()
    networks = tuple(seen(scenario.sites_seen_on(log.day)) for log in scenario.logs)
    return cells, networks if any(network != cells for network in networks) else ()


def match_cells(cells: Sequence[str], sites: Sequence[Cell | Transmitter]) -> dict[str, int | None]:
    """Each cell's index in `sites`, or None. Rows that name no cell belong to the site if there is only one."""
    index_of: dict[str, int | None] = {cell_key(site.cell): index for index, site in enumerate(sites)}
    index_of[""] = 0 if len(sites) == 1 else index_of.get(UNNAMED_CELL)
    return {cell: index_of.get(cell_key(cell)) for cell in cells}


def propose_sites(rows: Samples) -> tuple[Cell, ...]:
    """A guess at each cell's position, for the user to confirm: the middle of its strongest tenth of rows.

    A mast that stands away from the route is drawn towards the route.
    """
    rows = rows.take(~far_from_rest(rows.xy_m))
    spellings: dict[str, list[int]] = {}
    for index, cell in enumerate(rows.cells):
        spellings.setdefault(cell_key(cell or UNNAMED_CELL), []).append(index)
    sites = []
    for indices in spellings.values():
        own = rows.take(np.isin(rows.cell, indices))
        if len(own):
            strong = own.take(own.rsrp_dbm >= np.quantile(own.rsrp_dbm, 1 - _STRONGEST_SHARE))
            x_m, y_m = np.average(strong.xy_m, axis=0, weights=10 ** (strong.rsrp_dbm / 20))
            sites.append(Cell(cell=rows.cells[indices[0]] or UNNAMED_CELL, x_m=x_m, y_m=y_m))
    return tuple(sites)


def some_of(names: Sequence[str | Notice], most: int = 8) -> tuple[str | Notice, ...] | Notice:
    """Names for a notice's field."""
    shown = tuple(name or "(no name)" for name in names[:most])
    more = len(names) - most
    return info("list.more", "{shown} and {more} more", shown=shown, more=more) if more > 0 else shown


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a plain message."""
    return Wording().format_field(some_of(names, most), "")
