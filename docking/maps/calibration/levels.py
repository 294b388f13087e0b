"""The tracer's levels at a survey's places, and their slopes by every parameter: one trace gives them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from docking.maps.calibration.parameters import LOSS, SCATTER, Parameters
from docking.maps.calibration.readings import Places
from docking.model.base import Floats, Ints
from docking.model.cell import Transmitter
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.radio.antennas import turned
from docking.radio.budget import reference_dbm

_DB = 10 / np.log(10)


@dataclass(frozen=True)
class Linearised:
    """A trace at `values`, carried to other values by its slopes. Arrays end in `[place, cell]`."""

    parameters: Parameters
    values: Floats
    traced_dbm: Floats
    between_yards_db2: Floats
    slopes: Floats
    """By loss, scatter, azimuth and tilt."""

    def moved_to(self, values: Floats) -> "Linearised":
        change, own = values - self.values, self.parameters
        steps = change[LOSS], change[SCATTER], change[own.azimuths], change[own.tilts]
        traced_dbm = self.traced_dbm + sum(slope * step for slope, step in zip(self.slopes, steps, strict=True))
        return replace(self, values=values, traced_dbm=traced_dbm)

    def at(self, values: Floats) -> Floats:
        return self.moved_to(values).traced_dbm + values[self.parameters.gains]

    def jacobian(self) -> sparse.csr_array:
        """`[place * cells + cell, parameter]`"""
        own, cell, size = self.parameters, np.arange(self.parameters.cells), self.traced_dbm.size
        entries = np.stack([*self.slopes, np.ones_like(self.traced_dbm)], axis=-1).ravel()
        index = np.broadcast_arrays(
            LOSS, SCATTER, *(part.start + cell for part in (own.azimuths, own.tilts, own.gains))
        )
        columns = np.tile(np.transpose(index).ravel(), len(self.traced_dbm))
        return sparse.csr_array((entries, columns, 5 * np.arange(size + 1)), shape=(size, len(self.values)))


class Levels:
    def __init__(
        self,
        places: Places,
        cells_on: Sequence[tuple[Transmitter, ...]],
        parameters: Parameters,
        radio: RadioSettings,
        kept: Linearised | None,
    ) -> None:
        """`cells_on` has the cells of each day. A cell's errors are the same through its changes.

        The first places may be `kept` from earlier days, which are not traced again.
        """
        self._kept, self._days = kept, np.unique(places.day[places.day >= 0])
        self._places, self._cells_on, self._parameters = places, cells_on, parameters
        references_dbm = np.array([[reference_dbm(cell, radio) for cell in cells] for cells in cells_on])
        self._reference_dbm = references_dbm[places.day]

    def _by_source(
        self, values: Floats, which: Ints
    ) -> Iterator[tuple[list[Transmitter], tuple[Ints, ...], Floats, float]]:
        """For each day, mast and height: the cells as aimed, their index `[place, cell]` in `which`, and the places."""
        places, aims = self._places, (values[self._parameters.azimuths], values[self._parameters.tilts])
        for day, height_m in sorted(set(zip(places.day[which].tolist(), places.height_m[which].tolist(), strict=True))):
            at = np.flatnonzero((places.day[which] == day) & (places.height_m[which] == height_m))
            aimed = [turned(*each) for each in zip(self._cells_on[day], *aims, strict=True)]
            for source_m in dict.fromkeys(cell.xyz_m for cell in aimed):
                numbers = [number for number, cell in enumerate(aimed) if cell.xyz_m == source_m]
                yield (
                    [aimed[number] for number in numbers],
                    np.ix_(at, np.array(numbers)),
                    places.xy_m[which[at]],
                    height_m,
                )

    def _traced_dbm(self, values: Floats, layout: Layout, which: Ints, share_of_rays: float) -> Floats:
        tracer = self._parameters.tracer_at(values)
        scene = replace(tracer, effort=share_of_rays * tracer.effort, heights_m=()).scene(layout)
        level_dbm = self._reference_dbm[which]
        for cells, own, xy_m, height_m in self._by_source(values, which):
            level_dbm[own] += scene.path_gain(cells, xy_m, height_m).gain_db.T
        return level_dbm

    def in_yard(self, values: Floats, layout: Layout, which: Ints, share_of_rays: float) -> Floats:
        """`[place, cell]`, of these places."""
        return self._traced_dbm(values, layout, which, share_of_rays) + values[self._parameters.gains]

    def traced(self, values: Floats, yards_on: Sequence[Sequence[Layout]], share_of_rays: float) -> Linearised:
        """With no slopes yet. Each day has its layout, or several that are equally likely."""
        traced_dbm, between_db2 = np.empty((2, *self._reference_dbm.shape))
        for day in self._days:
            which = np.flatnonzero(self._places.day == day)
            levels_dbm = np.array([self._traced_dbm(values, each, which, share_of_rays) for each in yards_on[day]])
            traced_dbm[which], between_db2[which] = levels_dbm.mean(axis=0), levels_dbm.var(axis=0)
        slopes = np.zeros((4, *traced_dbm.shape))
        if self._kept:
            own = slice(len(self._kept.traced_dbm))
            traced_dbm[own], between_db2[own], slopes[:, own] = (
                self._kept.moved_to(values).traced_dbm,
                0.0,
                self._kept.slopes,
            )
        return Linearised(self._parameters, values, traced_dbm, between_db2, slopes)

    def sloped(self, model: Linearised, yards_on: Sequence[Sequence[Layout]], share_of_rays: float) -> Linearised:
        # Slopes from the levels' own rays would share their noise, and the fit would chase it.
        tracer, slopes = self._parameters.tracer_at(model.values), model.slopes * (self._places.day < 0)[:, None]
        tracer = replace(tracer, effort=share_of_rays * tracer.effort, seed=tracer.seed + 1)
        for day in self._days:
            which, yards = np.flatnonzero(self._places.day == day), yards_on[day][:2]
            for scene in map(tracer.scene, yards):
                for cells, (at, numbers), xy_m, height_m in self._by_source(model.values, which):
                    variants = [turned(cell, *step) for step in ((0, 0), (1, 0), (0, 1)) for cell in cells]
                    probe = scene.probe(xy_m, height_m)
                    power = scene.bounced_with_slopes(variants, len(cells), probe)
                    power[: len(variants)] += scene.direct_per_m2(variants, probe) + 1e-30
                    nominal, aside, lower, bounces, scatter = power.reshape(5, len(cells), -1).transpose(0, 2, 1)
                    found = -bounces / nominal, _DB * scatter / nominal, *(_DB * np.log([aside, lower] / nominal))
                    slopes[:, which[at], numbers] += np.divide(found, len(yards))
        return replace(model, slopes=slopes)
