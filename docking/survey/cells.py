"""Which site each cell of a log belongs to."""

from collections.abc import Sequence

import numpy as np

from docking.model.cell import Cell, cell_key
from docking.model.samples import Samples
from docking.survey.outliers import far_from_rest

UNNAMED_CELL = "cell"
_STRONGEST_SHARE = 0.1


def match_cells(cells: Sequence[str], sites: Sequence[Cell]) -> dict[str, int | None]:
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


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message."""
    shown = ", ".join(name or "(no name)" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
