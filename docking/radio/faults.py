"""What the fault behind an alert does to the levels."""

from collections.abc import Sequence

import numpy as np

from docking.model.alert import Alert
from docking.model.base import Floats
from docking.model.block import LANE_REACH_M, Block
from docking.model.cell import Transmitter, cell_key
from docking.radio.antennas import turned

SILENT_DB = 100.0
"""Maps are finite, so a silent cell is this much weaker."""


def with_faults(cell: Transmitter, faults: Sequence[Alert]) -> Transmitter:
    """As it is aimed now."""
    own = (each for each in faults if each.kind == "cell_turned" and cell_key(each.subject) == cell_key(cell.cell))
    return turned(cell, clockwise_deg, 0) if (clockwise_deg := sum(each.size or 0.0 for each in own)) else cell


def change_db(fault: Alert, cells: Sequence[Transmitter], blocks: Sequence[Block], xy_m: Floats) -> Floats:
    """`[cell, point]`, but for a turn, which must be traced, and a device's fault, which is not the network's."""
    change, size = np.zeros((len(cells), len(xy_m))), SILENT_DB if fault.size is None else fault.size
    if fault.kind in ("cell_silent", "cell_weaker"):
        change[[cell_key(cell.cell) == cell_key(fault.subject) for cell in cells]] = -size
    for block in (each for each in blocks if fault.kind == "area_changed" and each.name == fault.subject):
        outside_m = abs((xy_m - (block.x_m, block.y_m)) @ block.axes().T) - (block.length_m / 2, block.width_m / 2)
        change[:, outside_m.max(axis=1) <= LANE_REACH_M] = size
    return change
