"""The radio in a port whose layout is known, under any propagation model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docking.model.base import Bools, Floats
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.settings.groups import RadioSettings
from docking.model.site import Transmitter
from docking.model.stack import Layout
from docking.radio.budget import coverage_of, reference_dbm
from docking.radio.propagation import PropagationModel, Scene
from docking.radio.sight import StackIndex
from docking.radio.umi import Umi

MODELS: dict[str, Callable[[RadioSettings], PropagationModel]] = {"umi": lambda radio: Umi()}


def model_of(radio: RadioSettings) -> PropagationModel:
    """The model that the settings name, before any calibration."""
    return MODELS["umi"](radio)


@dataclass(frozen=True)
class Port:
    """A layout and its cells."""

    transmitters: tuple[Transmitter, ...]
    stacks: Layout
    radio: RadioSettings
    seed: int = 0
    """Of the fading."""
    model: PropagationModel | None = None
    """None is the one that the settings name."""

    @cached_property
    def scene(self) -> Scene:
        return (self.model or model_of(self.radio)).scene(self.stacks, self.seed if self.radio.fading else None)

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        """`[cell, point]`"""
        path = self.scene.path_gain(self.transmitters, xy_m, height_m)
        rsrp_dbm = path.gain_db + np.array([reference_dbm(cell, self.radio) for cell in self.transmitters])[:, None]
        return coverage_of(rsrp_dbm, self.transmitters, self.radio, np.zeros_like(rsrp_dbm) + path.sd_db)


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
