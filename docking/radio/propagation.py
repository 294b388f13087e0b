"""The one interface to propagation. Maps, access links, what-ifs and the editor's preview all ask through it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.stack import Layout


@dataclass(frozen=True)
class PathGain:
    gain_db: Floats
    """Received less sent power. It holds the antenna's pattern, but not its peak gain."""
    sd_db: Floats | float = 0.0
    """The standard deviation of the true gain about that."""


@dataclass(frozen=True, eq=False)
class AccessLinks:
    """From each relay to each device, all with omnidirectional antennas. Positions are `(count, 2)`."""

    relays_m: Floats
    relay_height_m: float
    devices_m: Floats
    device_height_m: float
    frequency_mhz: float
    as_map: bool = False
    """Whether the devices are the pixels of a map, so that a tracer had better start from the relays."""


class Scene(Protocol):
    """One layout, prepared for a model's questions."""

    def path_gain(self, cells: Sequence[Transmitter], xy_m: Floats, height_m: float) -> PathGain:
        """`[cell, point]`"""

    def access_gain(self, links: AccessLinks) -> PathGain:
        """`[device, relay]`"""


class PropagationModel(Protocol):
    """A frozen dataclass of parameters, so that it can be stored with a result."""

    @property
    def name(self) -> str:
        """As it reads in a sentence."""

    @property
    def error_db(self) -> float:
        """The standard deviation to assume for a cell that no survey has checked."""

    @property
    def has_spread(self) -> bool:
        """Whether its scenes give a spread, which a plan must then draw from."""

    def scene(self, layout: Layout, fading_seed: int | None = None) -> Scene:
        """A seed asks for random shadow fading on the cells' links, for a simulated port."""

    def height_gain(self, cell: Transmitter, xy_m: Floats, gain_db: Floats, from_m: float, to_m: float) -> PathGain:
        """`[point]`: how a path gain measured at one height changes at another, where no layout is known."""
