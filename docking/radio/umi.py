"""3GPP's urban micro model (TR 38.901, UMi street canyon): a link is either in line of sight or out of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from docking.model.base import Bools, Floats, generator
from docking.model.cell import Transmitter
from docking.model.stack import Layout
from docking.radio.antennas import pattern_loss_db
from docking.radio.propagation import AccessLinks, PathGain
from docking.radio.sight import StackIndex, at_height

VALID_MHZ = (500.0, 100_000.0)
VALID_HEIGHTS_M = (1.5, 22.5)
"""Table 7.4.1-1's range for a device. For a mast it gives only 10 m, so masts are held to this range too."""
WIDEST_SHARE = 0.1
"""Of the centre frequency: the widest channel that TR 38.901's scope covers."""
LIGHT_M_PER_S = 299_792_458
LOS_SD_DB, NLOS_SD_DB = 4.0, 7.82
_LOS_DISTANCE_M, _NLOS_DISTANCE_M = 10.0, 13.0
_MODES = 256
_CHANCE_OF_CLEARING = 0.2
"""Assumed: that a blocked link is clear at another height. It widens the spread, but no plan counts on it."""
_BOTH = np.array([[True], [False]])


@dataclass(frozen=True)
class Umi:
    """A `PropagationModel`."""

    name = "the 3GPP UMi model"
    error_db = NLOS_SD_DB
    has_spread = False

    def scene(self, layout: Layout, fading_seed: int | None = None) -> "UmiScene":
        return UmiScene(StackIndex(layout), fading_seed)

    def height_gain(self, cell: Transmitter, xy_m: Floats, gain_db: Floats, from_m: float, to_m: float) -> PathGain:
        """A clear link's change for a gain near a clear link's, else a blocked one's."""
        (clear, blocked), (clear_to, blocked_to) = (
            _gain_db(cell, xy_m, height_m, _BOTH) for height_m in (from_m, to_m)
        )
        # Without the site's position there is no telling, and the blocked link's change does not depend on it.
        share = np.clip((gain_db - blocked) / np.maximum(clear - blocked, 1.0), 0, 1) * cell.located
        changing = 1 - share if to_m > from_m else share
        return PathGain(
            share * (clear_to - clear) + (1 - share) * (blocked_to - blocked),
            np.sqrt(changing * _CHANCE_OF_CLEARING) * (clear_to - blocked_to),
        )


@dataclass(frozen=True)
class UmiScene:
    stacks: StackIndex
    fading_seed: int | None

    def path_gain(self, cells: Sequence[Transmitter], xy_m: Floats, height_m: float) -> PathGain:
        points, gain_db = at_height(xy_m, height_m), np.empty((len(cells), len(xy_m)))
        clear_from = {start: self.stacks.clear(points, start) for start in {cell.xyz_m for cell in cells}}
        for row, cell in zip(gain_db, cells, strict=True):
            row[:] = _gain_db(cell, xy_m, height_m, clear_from[cell.xyz_m])
            if self.fading_seed is not None:
                row -= fading_db(cell, xy_m, clear_from[cell.xyz_m], self.fading_seed)
        return PathGain(gain_db)

    def access_gain(self, links: AccessLinks) -> PathGain:
        devices_m, relays_m, (clear_db, blocked_db) = _whatever_the_layout(links)
        return PathGain(np.where(self.stacks.clear_between(devices_m, relays_m), clear_db, blocked_db))


@lru_cache(maxsize=1)
def _whatever_the_layout(links: AccessLinks) -> tuple[Floats, Floats, Floats]:
    """The links' ends, and their gains if clear and if blocked. Each layout of an ensemble asks for them in turn."""
    ground_m, heights_m = cdist(links.devices_m, links.relays_m), (links.relay_height_m, links.device_height_m)
    gains_db = -umi_loss_db(ground_m, *heights_m, links.frequency_mhz, _BOTH[..., None])
    return at_height(links.devices_m, links.device_height_m), at_height(links.relays_m, links.relay_height_m), gains_db


def _gain_db(cell: Transmitter, xy_m: Floats, height_m: float, clear: ArrayLike) -> Floats:
    offset_m = xy_m - (cell.x_m, cell.y_m)
    loss_db = umi_loss_db(np.hypot(*offset_m.T), cell.height_m, height_m, cell.frequency_mhz, clear)
    return -pattern_loss_db(cell, offset_m, height_m - cell.height_m) - loss_db


def typical_loss_db(cell: Transmitter, ground_m: float, height_m: float) -> float:
    """Midway between a clear and a blocked link."""
    return float(umi_loss_db(ground_m, cell.height_m, height_m, cell.frequency_mhz, _BOTH).mean())


def umi_loss_db(
    ground_distance_m: ArrayLike, tx_height_m: float, rx_height_m: ArrayLike, frequency_mhz: float, clear: ArrayLike
) -> Floats:
    """Table 7.4.1-1. Where the link is not `clear`, the larger of the LoS and NLoS formulas."""
    ground_m, rx_m = np.asarray(ground_distance_m, dtype=float), np.asarray(rx_height_m, dtype=float)
    rise_m = tx_height_m - rx_m
    log_distance = np.log10(np.maximum(ground_m**2 + rise_m**2, 1.0)) / 2
    log_ghz = np.log10(frequency_mhz / 1000)
    # Heights count from an environment 1 m high; the formula has no answer at or below that.
    breakpoint_m = 4 * max(tx_height_m - 1, 0.05) * np.maximum(rx_m - 1, 0.05) * frequency_mhz * 1e6 / LIGHT_M_PER_S
    far_db = 40 * log_distance - 9.5 * np.log10(breakpoint_m**2 + rise_m**2)
    los_db = 32.4 + 20 * log_ghz + np.where(ground_m <= breakpoint_m, 21 * log_distance, far_db)
    nlos_db = 22.4 + 35.3 * log_distance + 21.3 * log_ghz - 0.3 * (rx_m - 1.5)
    return np.where(clear, los_db, np.maximum(los_db, nlos_db))


def fading_db(transmitter: Transmitter, xy_m: Floats, clear: Bools, seed: int) -> Floats:
    """The loss added at each point. It depends on the cell's name and the place, so a what-if keeps it."""
    import gstools  # slow to import, and fading is off by default

    rng = generator(seed, f"fading {transmitter.cell}")
    loss_db = np.zeros(len(xy_m))
    for where, sd_db, distance_m in ((clear, LOS_SD_DB, _LOS_DISTANCE_M), (~clear, NLOS_SD_DB, _NLOS_DISTANCE_M)):
        model = gstools.Exponential(dim=2, var=sd_db**2, len_scale=distance_m)
        field = gstools.SRF(model, mode_no=_MODES, seed=int(rng.integers(2**31)))
        if where.any():
            loss_db[where] = field(xy_m[where].T)
    return loss_db
