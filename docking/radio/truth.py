"""The radio in a port whose layout is known."""

from dataclasses import dataclass

import numpy as np

from docking.model.base import Bools, Floats
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.settings.groups import RadioSettings
from docking.model.site import Transmitter
from docking.model.stack import Layout
from docking.radio.budget import coverage_of, link_rsrp_dbm
from docking.radio.fading import fading_db
from docking.radio.sight import StackIndex, at_height


@dataclass(frozen=True)
class Port:
    """A layout and its cells under the UMi model."""

    transmitters: tuple[Transmitter, ...]
    stacks: Layout
    radio: RadioSettings
    seed: int = 0
    """Of the fading."""

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        """`[cell, point]`"""
        yard, points = StackIndex(self.stacks), at_height(xy_m, height_m)
        clear_from = {mast: yard.clear(points, mast) for mast in {cell.xyz_m for cell in self.transmitters}}
        rsrp_dbm = np.empty((len(self.transmitters), len(xy_m)))
        for level_dbm, cell in zip(rsrp_dbm, self.transmitters, strict=True):
            level_dbm[:] = link_rsrp_dbm(cell, xy_m, height_m, clear_from[cell.xyz_m], self.radio)
            if self.radio.fading:
                level_dbm -= fading_db(cell, xy_m, clear_from[cell.xyz_m], self.seed)
        return coverage_of(rsrp_dbm, self.transmitters, self.radio)


@dataclass(frozen=True)
class Truth:
    """Stage 1's result. Only simulation and scoring may see it."""

    port: Port
    grid: Grid
    ue: Coverage
    miab: Coverage
    """At UE height and at MIAB height, `[cell, row, column]`."""
    occupied: Bools
    """The raster of pixels whose centre lies in a footprint."""


def ground_truth(port: Port, grid: Grid) -> Truth:
    centres = grid.centres()
    return Truth(
        port=port,
        grid=grid,
        ue=port.at(centres, port.radio.ue_height_m).reshaped(*grid.shape),
        miab=port.at(centres, port.radio.miab_height_m).reshaped(*grid.shape),
        occupied=StackIndex(port.stacks).covers(centres).reshape(grid.shape),
    )
