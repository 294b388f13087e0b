"""What a calibration keeps for the next: each place's readings as one, with the trace that they were made under.

It has a row for each pixel that was ever visited, so a year's memory is no larger than a week's.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from docking.maps.calibration.levels import Linearised
from docking.maps.calibration.parameters import Parameters
from docking.maps.calibration.readings import Places, Pool, Visits, stacked
from docking.model.base import Floats, Ints
from docking.model.cell import SAME_MAST_M, Transmitter, cell_key

_MOST_DAYS = 4.0
"""A place's memory weighs as so many days at most: what stays put lasts, and what a restacking undoes fades."""
_DRIFT_DB, _NEW_DEVICE_DB = 0.3, 4.0
_MOST_ROWS = 100


@dataclass(frozen=True)
class Memory:
    cells: tuple[Transmitter, ...]
    places: Places
    """Their day is -1."""
    visits: Visits
    """One for each place, by a device with no offset."""
    model: Linearised
    """At the fitted values."""
    told: Floats
    fed: Ints
    offsets_db: dict[str, tuple[float, float]]
    """Of every device so far, with its standard deviation."""

    @classmethod
    def of(
        cls,
        cells: tuple[Transmitter, ...],
        pool: Pool,
        model: Linearised,
        told: Floats,
        fed: Ints,
        offsets_db: dict[str, tuple[float, float]],
    ) -> "Memory":
        number, heard, nothing = np.arange(len(pool.days)), pool.rows > 0, np.zeros_like(pool.rows)
        stated_dbm = np.where(heard, pool.stated_dbm, np.nan), np.where(heard, np.nan, pool.stated_dbm)
        weights = np.minimum(pool.days, _MOST_DAYS), *stated_dbm, np.minimum(pool.rows, _MOST_ROWS)
        traced_dbm, *slopes = map(pool.of_places, (model.traced_dbm, *model.slopes))
        model = Linearised(model.parameters, model.values, traced_dbm, nothing, np.array(slopes))
        places, visits = (
            replace(pool.places, day=0 * number - 1),
            Visits(number, 0 * number, number >= 0, *weights, nothing),
        )
        return cls(cells, places, visits, model, told, fed, offsets_db)

    def of_devices(self, names: list[str]) -> tuple[tuple[float, float], ...]:
        """What is believed of these devices' offsets today, and then of its own, which has none."""
        known = (self.offsets_db.get(name, (0.0, _NEW_DEVICE_DB)) for name in names)
        return *((mean_db, math.hypot(sd_db, _DRIFT_DB)) for mean_db, sd_db in known), (0.0, 1e-3)

    def before(self, places: Places, visits: Visits, devices: int) -> tuple[Places, Visits]:
        """Its own, and then those of a new day with so many devices."""
        own = replace(self.visits, device=np.full(len(self.visits), devices))
        return stacked(self.places, places), stacked(own, replace(visits, place=visits.place + len(own)))

    def carried_to(self, cells: tuple[Transmitter, ...], parameters: Parameters) -> "Memory":
        """For today's cells and devices. It knows nothing of a cell that is new or has moved."""
        earlier = {cell_key(cell.cell): number for number, cell in enumerate(self.cells)}
        old = np.array([earlier.get(cell_key(cell.cell), -1) for cell in cells])
        old[
            [math.dist(self.cells[n].xyz_m, cell.xyz_m) >= SAME_MAST_M for n, cell in zip(old, cells, strict=True)]
        ] = -1

        def columns(values: Floats, unknown: float) -> Floats:
            return np.where(old >= 0, values[..., old], unknown)

        def vector(values: Floats) -> Floats:
            then, carried = self.model.parameters, parameters.as_told()
            carried[: then.gains.start] = values[: then.gains.start]
            for part in ("gains", "azimuths", "tilts"):
                carried[getattr(parameters, part)] = columns(values[getattr(then, part)], 0.0)
            return carried

        visits, model = self.visits, self.model
        visits = replace(
            visits,
            level_dbm=columns(visits.level_dbm, np.nan),
            ceiling_dbm=columns(visits.ceiling_dbm, np.nan),
            rows=columns(visits.rows, 0.0),
            carried_db=columns(visits.carried_db, 0.0),
        )
        traced = columns(model.traced_dbm, -150.0), visits.carried_db
        model = Linearised(parameters, vector(model.values), *traced, columns(model.slopes, 0.0))
        fed = self.fed if np.array_equal(old, np.arange(len(self.cells))) else np.arange(len(cells))
        return replace(self, cells=cells, visits=visits, model=model, told=vector(self.told), fed=fed)
