"""What the earlier days lead us to expect of a day's passes, and what each possible fault would do to that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from docking.maps.calibration.calibrate import Calibration
from docking.maps.calibration.model import as_fitted
from docking.maps.calibration.readings import off_the_blocks
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.model.alert import Alert
from docking.model.base import Bools, Floats, Ints
from docking.model.block import Block
from docking.model.cell import cell_key
from docking.model.fleet import SQUARE_M, FleetTable
from docking.monitoring.forecast import cells_of
from docking.radio.antennas import turned
from docking.radio.faults import change_db
from docking.radio.port import Port

_TURNS_DEG = np.array([-120, -85, -55, -35, -18, 0, 18, 35, 55, 85, 120])
_TURN_RAYS = 0.3
_FAMILIAR_M = 12.0


@dataclass(frozen=True)
class Expectation:
    """Arrays are by the table's entries."""

    table: FleetTable
    calibration: Calibration
    port: Port
    """That day's yard and cells, under the calibration, with nothing broken."""
    blocks: tuple[Block, ...]

    @cached_property
    def cell(self) -> Ints:
        """-1 where the entry names none."""
        return cells_of(self.table, tuple(cell.cell for cell in self.port.transmitters))

    @cached_property
    def _places(self) -> tuple[Floats, Floats, Ints]:
        """The visited squares' positions and heights, and each entry's square."""
        table = self.table
        square = np.unique(table.xy_m // SQUARE_M @ (1, 1j), return_inverse=True)[1]
        _, first, place = np.unique(square + 1j * table.height_m, return_index=True, return_inverse=True)
        xy_m = np.column_stack([np.bincount(place, axis) for axis in table.xy_m.T]) / np.bincount(place)[:, None]
        return off_the_blocks(xy_m, self.blocks), table.height_m[first], place

    @cached_property
    def healthy(self) -> Floats:
        """`[2, entry, cell]`: the level, and its standard deviation."""
        xy_m, heights_m, place = self._places
        found = np.empty((2, len(xy_m), len(self.port.transmitters)))
        for height_m in np.unique(heights_m).tolist():
            coverage = self.port.at(xy_m[heights_m == height_m], height_m)
            found[:, heights_m == height_m] = coverage.rsrp_dbm.T, coverage.sd_db.T
        return found[:, place]

    @cached_property
    def familiar(self) -> Bools:
        """Whether an earlier day had been there."""
        xy_m, _, place = self._places
        return (nearest_m(self.calibration.samples.xy_m, xy_m) <= _FAMILIAR_M)[place]

    @cached_property
    def _turned_db(self) -> Floats:
        """`[cell, turn, square]`. The same rays serve every turn, so their noise cancels."""
        model, cells, (xy_m, heights_m, _) = self.calibration.model, self.port.transmitters, self._places
        fits = {cell_key(fit.surveyed.cell): fit for fit in model.cells}
        scene = replace(model.tracer, effort=_TURN_RAYS * model.tracer.effort).scene(self.port.stacks)
        power = np.ones((len(cells), len(_TURNS_DEG), len(xy_m)))
        for source_m in dict.fromkeys(cell.xyz_m for cell in cells if cell.azimuth_deg is not None):
            own = [number for number, cell in enumerate(cells) if cell.xyz_m == source_m]
            aimed = (as_fitted(cells[n], fit) if (fit := fits.get(cell_key(cells[n].cell))) else cells[n] for n in own)
            variants = [turned(cell, turn_deg, 0) for cell in aimed for turn_deg in _TURNS_DEG]
            for height_m in np.unique(heights_m).tolist():
                at = np.flatnonzero(heights_m == height_m)
                probe = scene.probe(xy_m[at], height_m)
                found = scene.bounced_with_slopes(variants, 0, probe) + scene.direct_per_m2(variants, probe) + 1e-30
                power[np.ix_(np.array(own), np.arange(len(_TURNS_DEG)), at)] = found.reshape(
                    len(own), len(_TURNS_DEG), -1
                )
        return 10 * np.log10(power / power[:, _TURNS_DEG == 0])

    def turned_by(self, clockwise_deg: float) -> Floats:
        """`[entry, cell]`: what each cell gains if it is turned."""
        shares = [np.interp(clockwise_deg, _TURNS_DEG, row) for row in np.eye(len(_TURNS_DEG))]
        return np.transpose(shares @ self._turned_db)[self._places[2]]

    def change_db(self, fault: Alert) -> Floats:
        """`[entry, cell]`: what it does to the readings while it lasts."""
        cells, (xy_m, _, place) = self.port.transmitters, self._places
        if fault.kind == "device_weaker":
            own = np.array([name == fault.subject for name in self.table.devices])[self.table.device]
            return np.broadcast_to(-(fault.size or 0.0) * own[:, None], (len(own), len(cells)))
        if fault.kind == "cell_turned":
            return self.turned_by(fault.size or 0.0) * [
                cell_key(cell.cell) == cell_key(fault.subject) for cell in cells
            ]
        return change_db(fault, cells, self.blocks, xy_m).T[place]

    def during(self, fault: Alert) -> Bools:
        time_s = self.table.time_s
        return (time_s >= fault.since.timestamp()) & (time_s < (fault.ended.timestamp() if fault.ended else np.inf))

    def under(self, faults: Sequence[Alert]) -> Floats:
        """`[entry, cell]`"""
        return self.healthy[0] + sum(self.change_db(fault) * self.during(fault)[:, None] for fault in faults)

    def serving(self, level_dbm: Floats) -> Ints:
        """The cell that each entry names, or else the strongest of `[entry, cell]`."""
        return self.cell if (self.cell >= 0).all() else np.where(self.cell < 0, level_dbm.argmax(axis=1), self.cell)

    def read(self, level_dbm: Floats) -> Floats:
        """What each entry would read at these levels."""
        return level_dbm[np.arange(len(level_dbm)), self.serving(level_dbm)]
