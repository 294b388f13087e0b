"""The radio in a port whose layout is known, under any propagation model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docking.model.base import Bools, Floats
from docking.model.cell import Transmitter, masts_of
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.progress import Progress, portion, silent
from docking.radio.budget import coverage_of, reference_dbm
from docking.radio.propagation import PropagationModel, Scene
from docking.radio.sight import StackIndex
from docking.radio.tracing.tracer import Tracer
from docking.radio.umi import Umi


def tracer_of(radio: RadioSettings, seed: int) -> Tracer:
    heights_m = radio.ue_height_m, radio.miab_height_m
    return Tracer(radio.steel_loss_db, radio.steel_scatter, radio.tracing_effort, seed, heights_m)


MODELS: dict[str, Callable[[RadioSettings, int], PropagationModel]] = {"umi": lambda *_: Umi(), "rays": tracer_of}


def model_of(radio: RadioSettings, seed: int = 0) -> PropagationModel:
    """The model that the settings name, before any calibration. With blocks, `auto` has become `rays` by now."""
    return MODELS.get(radio.propagation, MODELS["umi"])(radio, seed)


@dataclass(frozen=True)
class Port:
    """A layout and its cells."""

    transmitters: tuple[Transmitter, ...]
    stacks: Layout
    radio: RadioSettings
    seed: int = 0
    """Of the fading and the rays."""
    model: PropagationModel | None = None
    """None is the one that the settings name."""

    @cached_property
    def scene(self) -> Scene:
        return (self.model or model_of(self.radio, self.seed)).scene(
            self.stacks, self.seed if self.radio.fading else None
        )

    def at(self, xy_m: Floats, height_m: float, progress: Progress = silent) -> Coverage:
        """`[cell, point]`"""
        cells, masts = self.transmitters, masts_of(self.transmitters)
        rsrp_dbm, sd_db = np.empty((2, len(cells), len(xy_m)))
        for done, mast in enumerate(numbers := np.unique(masts)):
            progress(done / len(numbers), f"Mapping at {height_m:g} m, mast {done + 1} of {len(numbers)}")
            own = [cells[index] for index in np.flatnonzero(masts == mast)]
            path = self.scene.path_gain(own, xy_m, height_m)
            rsrp_dbm[masts == mast] = path.gain_db + [[reference_dbm(cell, self.radio)] for cell in own]
            sd_db[masts == mast] = path.sd_db
        return coverage_of(rsrp_dbm, cells, self.radio, sd_db)


@dataclass(frozen=True)
class Ensemble:
    """The same cells in one layout, or in several that are equally likely."""

    ports: tuple[Port, ...]

    def at(self, xy_m: Floats, height_m: float, progress: Progress = silent) -> Coverage:
        """The mean in dB, with a spread that takes in the layouts' differences."""
        count, first = len(self.ports), self.ports[0]
        if count == 1:
            return first.at(xy_m, height_m, progress)
        mean_dbm, squares_db2 = np.zeros((2, len(first.transmitters), len(xy_m)))
        for done, port in enumerate(self.ports):
            own = port.at(xy_m, height_m, portion(progress, done / count, (done + 1) / count))
            mean_dbm += own.rsrp_dbm / count
            squares_db2 += (own.rsrp_dbm**2 + own.sd_db**2) / count
        return coverage_of(mean_dbm, first.transmitters, first.radio, np.sqrt(np.maximum(squares_db2 - mean_dbm**2, 0)))


def mapped(source: Port | Ensemble, grid: Grid, radio: RadioSettings, progress: Progress) -> tuple[Coverage, Coverage]:
    """At UE height and at MIAB height, `[cell, row, column]`."""
    ue = source.at(grid.centres(), radio.ue_height_m, portion(progress, 0, 0.7))
    miab = source.at(grid.centres(), radio.miab_height_m, portion(progress, 0.7, 1))
    return ue.reshaped(*grid.shape), miab.reshaped(*grid.shape)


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


def ground_truth(port: Port, grid: Grid, progress: Progress = silent) -> Truth:
    occupied = StackIndex(port.stacks).covers(grid.centres()).reshape(grid.shape)
    return Truth(port, grid, *mapped(port, grid, port.radio, progress), occupied)
