"""What stage 5 is asked."""

from dataclasses import dataclass

import numpy as np

from docking.model.base import Bools, Floats
from docking.model.block import Block
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.region import Zone
from docking.model.settings.groups import PlanSettings, RadioSettings
from docking.model.stack import Layout
from docking.model.users import Tracks
from docking.radio.propagation import PropagationModel


@dataclass(frozen=True)
class World:
    """The port as the planner believes it to be, or as it is."""

    transmitters: tuple[Transmitter, ...]
    backhaul: Coverage
    """At MIAB height, `[cell, row, column]`."""
    direct: Coverage
    """At the UEs' very positions and heights, `[cell, snapshot, ue]`."""
    yards: tuple[Layout, ...]
    """One layout, or several that are equally likely."""
    model: PropagationModel
    """Of the MIABs' access links."""
    unconfirmed: Bools | None = None
    """The raster of pixels that may well be under a stack, whatever the layouts say."""


@dataclass(frozen=True)
class Problem:
    grid: Grid
    tracks: Tracks
    zones: tuple[Zone, ...]
    radio: RadioSettings
    settings: PlanSettings
    world: World
    blocks: tuple[Block, ...] = ()
    """A vehicle keeps clear of them, however empty they are."""

    @property
    def heights_m(self) -> Floats:
        """`[ue]`"""
        given = self.tracks.height_m
        return np.full(len(self.tracks.ues), self.radio.ue_height_m) if given is None else given
