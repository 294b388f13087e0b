"""Edits to a measured port: the model's difference, laid over what was measured."""

from dataclasses import dataclass

import numpy as np
import shapely

from docking.maps.result import CoverageSource
from docking.model.base import Floats
from docking.model.cell import cell_key
from docking.model.coverage import Coverage
from docking.model.stack import Layout
from docking.radio.budget import sinr_db
from docking.radio.port import Port

_SAME_STACK_OVERLAP = 0.3
_SD_PER_DB = 0.35
"""Assumed: the standard deviation of a modelled change, as a share of its size."""


@dataclass(frozen=True)
class Adjusted:
    """`measured`, whose cells are those of `before`, as it would be under `after`."""

    measured: CoverageSource
    before: Port
    after: Port
    new_cell_sd_db: float

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        measured, before, after = (port.at(xy_m, height_m) for port in (self.measured, self.before, self.after))
        # A cell that was never measured has the model alone to go on.
        rsrp_dbm, sd_db = after.rsrp_dbm.copy(), np.maximum(after.sd_db, self.new_cell_sd_db)
        unexplained_db = np.zeros_like(rsrp_dbm)
        explained_db = sinr_db(measured.rsrp_dbm, self.before.transmitters, self.before.radio)
        earlier = {cell_key(cell.cell): index for index, cell in enumerate(self.before.transmitters)}
        for new, cell in enumerate(self.after.transmitters):
            if (old := earlier.get(cell_key(cell.cell))) is not None:
                change_db = after.rsrp_dbm[new] - before.rsrp_dbm[old]
                rsrp_dbm[new] = measured.rsrp_dbm[old] + change_db
                sd_db[new] = np.hypot(measured.sd_db[old], _SD_PER_DB * change_db)
                # Measured SINR holds interference from outside the port, which an edit does not remove.
                unexplained_db[new] = measured.sinr_db[old] - explained_db[old]
        return Coverage(rsrp_dbm, sinr_db(rsrp_dbm, self.after.transmitters, self.after.radio) + unexplained_db, sd_db)


def edited(inferred: Layout, surveyed: Layout, now: Layout) -> Layout:
    """An inferred yard with the user's edits, which lead from `surveyed` to `now`, made to it."""
    before, after = ({stack.geometry for stack in stacks} for stacks in (surveyed, now))
    removed = tuple(stack for stack in surveyed if stack.geometry not in after)
    return (*apart_from(inferred, removed), *(stack for stack in now if stack.geometry not in before))


def apart_from(inferred: Layout, drawn: Layout) -> Layout:
    """The inferred stacks that are not just another outline of a drawn one."""
    if not drawn:
        return inferred
    ground = shapely.union_all([shapely.make_valid(stack.footprint()) for stack in drawn])
    footprints = [shapely.make_valid(stack.footprint()) for stack in inferred]
    return tuple(
        stack
        for stack, footprint in zip(inferred, footprints, strict=True)
        if footprint.intersection(ground).area < _SAME_STACK_OVERLAP * min(footprint.area, ground.area)
    )
