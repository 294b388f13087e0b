"""The steel, each cell's gain and aim, and each device's offset, fitted by tracing and stepping in turn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from docking.maps.calibration.feeders import antennas_fed
from docking.maps.calibration.levels import Levels, Linearised
from docking.maps.calibration.likelihood import Objective
from docking.maps.calibration.memory import Memory
from docking.maps.calibration.parameters import SECTOR_SPREAD, SPREAD, Parameters
from docking.maps.calibration.readings import Places, Pool, Visits
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter, masts_of
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.progress import Progress

_HALVINGS = 2
_WORTH_A_TRACE = 3.0
"""A smaller fall of the objective moves the values too little for their slopes to change."""
_MOST_TERMS = 100_000

YardsOn = Sequence[Sequence[Layout]]


class Fit:
    def __init__(
        self,
        places: Places,
        visits: Visits,
        cells_on: Sequence[tuple[Transmitter, ...]],
        cells: tuple[Transmitter, ...],
        parameters: Parameters,
        radio: RadioSettings,
        rng: np.random.Generator,
        memory: Memory | None = None,
    ) -> None:
        """With a `memory`, its places and visits come first, and the fit goes on from its values."""
        self.places, self._visits, self._cells = places, visits, cells
        self.parameters = parameters
        self.levels = Levels(places, cells_on, self.parameters, radio, memory.model if memory else None)
        self.told = self.values = self.parameters.as_told()
        self._sampled = visits
        if len(visits) * len(cells) > _MOST_TERMS:  # each by its weight, so that a place with few visits keeps them
            chance = np.minimum(visits.days * _MOST_TERMS / len(cells) / np.minimum(visits.days, 1).sum(), 1)
            self._sampled = replace(visits, days=visits.days / chance).take(rng.random(len(visits)) < chance)
        self.fed: Ints = np.arange(len(cells))
        """For each cell, the cell whose antenna it feeds."""
        if memory:
            self.told, self.values, self.fed = memory.told, memory.model.values, memory.fed

    def objective(self, model: Linearised, used: Bools, visits: Visits | None = None) -> Objective:
        """`used` says which places may be seen."""
        visits = visits or self._sampled
        own = masts_of(self._cells), self.parameters, self.told, model.at(model.values)
        return Objective(self.places, visits.take(used[visits.place]), *own)

    def start(self, yards_on: YardsOn, used: Bools, share_of_rays: float) -> Linearised:
        """From the table, but for swapped feeders and the level that all cells share, which small steps may miss."""
        model, own = self.levels.traced(self.values, yards_on, share_of_rays), self.parameters
        visits = self._sampled.take(used[self._sampled.place])
        self.fed = antennas_fed(self._cells, self.places, visits, model.at(self.values))
        if (self.fed != np.arange(own.cells)).any():
            aims = np.array([(cell.azimuth_deg or 0.0, cell.downtilt_deg or 0.0) for cell in self._cells])
            self.told = self.told.copy()
            self.told[own.azimuths], self.told[own.tilts] = ((aims[self.fed] - aims + 180) % 360 - 180).T
            model = self.levels.traced(self.told, yards_on, share_of_rays)
        self.values = self.told.copy()
        self.values[own.gains], spread_db = self.objective(model, used).spread_db(model, self.told)
        self.values[[SPREAD, SECTOR_SPREAD]] = np.log(min(spread_db, 50.0))
        return model

    def descend(
        self, model: Linearised, yards_on: YardsOn, used: Bools, share_of_rays: float, traces: int, progress: Progress
    ) -> Linearised:
        """A step stands only if a new trace with the same rays confirms that it lowers the objective."""
        objective = self.objective(model, used)
        reached = objective.cost(model, self.values)
        for done in range(traces):
            progress(done / traces, "Calibrating the ray tracer")
            model = self.levels.sloped(model, yards_on, share_of_rays / 2)
            step = objective.lowered(model, self.values) - self.values
            if done + 1 == traces or reached - objective.cost(model, self.values + step) < _WORTH_A_TRACE:
                break
            for halved in range(_HALVINGS + 1):
                tried = self.levels.traced(self.values + step / 2**halved, yards_on, share_of_rays)
                if (cost := objective.cost(tried, tried.values)) < reached:
                    break
            else:
                break
            model, self.values, reached = tried, tried.values, cost
        return model

    def settle(self, model: Linearised, used: Bools, finer: Linearised | None = None) -> Linearised:
        """The last, small step goes by the slopes alone, from a `finer` trace at the same values if there is one."""
        model = replace(finer, slopes=model.slopes) if finer else model
        self.values = self.objective(model, used).lowered(model, self.values)
        return model

    def attributed(self, model: Linearised, values: Floats) -> Visits:
        """All visits, each with its likeliest cell, and less its device's offset."""
        visits = self._visits
        if not visits.named.all():
            everywhere = np.ones(len(self.places.day), dtype=bool)
            visits = visits.served_by(self.objective(model, everywhere, visits).serving(model, values))
        offset_db = values[self.parameters.offsets][visits.device, None]
        return replace(visits, level_dbm=visits.level_dbm - offset_db, ceiling_dbm=visits.ceiling_dbm - offset_db)

    def remembered(self, model: Linearised, offsets_db: dict[str, tuple[float, float]]) -> Memory:
        pool = Pool(self.places, self.attributed(model, self.values))
        return Memory.of(self._cells, pool, model.moved_to(self.values), self.told, self.fed, offsets_db)
