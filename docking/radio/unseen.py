"""Access links through stacks that a survey could not locate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.stack import Layout
from docking.radio.propagation import AccessLinks, PathGain, PropagationModel, Scene

UNSEEN_LOSS_DB = 14.0
"""What a link loses to the stacks that the inferred layouts lack. Tuned on the benchmark terminals."""
_ANY_WAY_M, _ACROSS_LANES_M, _ALONG_LANES = 60.0, 20.0, 0.4


@dataclass(frozen=True)
class AmongUnseenStacks:
    """A `PropagationModel`: another one, whose access links get the spread that a survey shows, and a loss.

    Both set in over the first 60 m. Where the lanes' direction is known, they set in within 20 m across the lanes, and
    only in part along them.
    """

    model: PropagationModel
    error_db: float
    loss_db: float
    lanes_deg: float | None

    has_spread = True

    @property
    def name(self) -> str:
        return f"{self.model.name} with the survey's spread"

    def scene(self, layout: Layout, fading_seed: int | None = None) -> "UnseenScene":
        return UnseenScene(self, self.model.scene(layout, fading_seed))

    def height_gain(self, cell: Transmitter, xy_m: Floats, gain_db: Floats, from_m: float, to_m: float) -> PathGain:
        return self.model.height_gain(cell, xy_m, gain_db, from_m, to_m)


@dataclass(frozen=True)
class UnseenScene:
    model: AmongUnseenStacks
    seen: Scene

    def path_gain(self, cells: Sequence[Transmitter], xy_m: Floats, height_m: float) -> PathGain:
        return self.seen.path_gain(cells, xy_m, height_m)

    def access_gain(self, links: AccessLinks) -> PathGain:
        offset_m = (links.devices_m @ (1, 1j))[:, None] - links.relays_m @ (1, 1j)
        share = np.minimum(abs(offset_m) / _ANY_WAY_M, 1)
        if self.model.lanes_deg is not None:
            across_m = abs((offset_m * np.exp(-1j * math.radians(self.model.lanes_deg))).imag)
            share = np.maximum(np.minimum(across_m / _ACROSS_LANES_M, 1), _ALONG_LANES * share)
        gain_db = self.seen.access_gain(links).gain_db - self.model.loss_db * share
        return PathGain(gain_db, self.model.error_db * np.sqrt(share))
