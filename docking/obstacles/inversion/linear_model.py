"""The level of a cell at a place, given how many stacks stand in the way: a linear model fitted to the survey.

Each cell has its own coefficients, drawn towards those of all cells, which are drawn loosely towards UMi. So three
samples give a usable model, and a hundred overrule it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from docking.model.base import Floats, Ints
from docking.model.cell import Transmitter
from docking.model.settings.groups import RadioSettings
from docking.obstacles.inversion.shadows import DEEPEST, PER_STACK
from docking.radio.antennas import has_vertical_pattern, pattern_loss_db, sector_loss_db
from docking.radio.budget import reference_dbm
from docking.radio.umi import umi_loss_db

FREEST_PATTERN = 1.5
_ORDERS = np.repeat([1, 2, 3, 4], 2)
_PIVOT_M = 200.0

# Per term: the prior mean, the spread of the cells' common value, and the spread between cells.
_MEAN, _COMMON_SD, _CELL_SD = np.array(
    [
        (0, 30, 5),  # gain
        (1, 0.6, 0.03),  # UMi's loss in line of sight
        (0, 15, 2),  # per decade of distance
        (0, 4, 1),  # above UE height
        (0, 5, 2),  # below the antenna's beam
        (1, 0.3, 0.15),  # the sector's nominal pattern
        *((0, 0.01, 8 / order**1.5) for order in _ORDERS),  # the pattern's departure from that
        (0, 6, 1),  # the first stack's shadow
        (1, 0.6, 0.03),  # UMi's extra loss out of sight
        (0, 8, 1),  # the shadow, per decade of distance
        (0, 3, 0.5),  # the shadow, above UE height
        (1, 4, 0.3),  # the second stack
        (0.5, 2, 0.3),  # the third
    ]
).T
_PATTERN = slice(6, 6 + len(_ORDERS))
_CLEAR, _SHADOW, _FURTHER = slice(0, _PATTERN.stop), slice(_PATTERN.stop, -2), slice(-2, None)

CROSSED = np.clip(np.arange(DEEPEST + 1)[:, None] / PER_STACK - np.arange(3), 0, 1)
"""`[level]`: how much of a first, a second and a third stack the ray crosses."""
_AZIMUTHS_DEG = np.arange(0.0, 360.0, 2.0)
_MOST_POINTS = 500
_FLAT_DB = 0.7


@dataclass(frozen=True)
class LinkTerms:
    """What the model knows of some links before any stack is placed."""

    nominal_dbm: Floats
    terms: Floats
    """`[link, term]`, as if the link crossed one stack."""

    def crossing(self, crossed: Floats) -> Floats:
        """The terms of links that cross these shares `[link, 3]` of three stacks."""
        terms = self.terms.copy()
        terms[:, _SHADOW] *= crossed[:, :1]
        terms[:, _FURTHER] = -crossed[:, 1:]
        return terms


def links_to(cell: Transmitter, xy_m: Floats, height_m: ArrayLike, radio: RadioSettings) -> LinkTerms:
    offset_m = xy_m - (cell.x_m, cell.y_m)
    ground_m, drop_m = np.hypot(*offset_m.T), cell.height_m - np.asarray(height_m)
    clear_db, blocked_db = umi_loss_db(ground_m, cell.height_m, height_m, cell.frequency_mhz, [[True], [False]])
    pivot_db = umi_loss_db(_PIVOT_M, cell.height_m, radio.ue_height_m, cell.frequency_mhz, True)
    decades = np.log10(np.maximum(np.hypot(ground_m, drop_m), 1.0) / _PIVOT_M)
    raised = np.log(np.maximum(height_m, 1.0) / radio.ue_height_m)
    heading = (offset_m[:, 0] + 1j * offset_m[:, 1]) / np.maximum(ground_m, 1e-9)
    turns = np.cumprod(np.broadcast_to(heading, (_ORDERS[-1], len(heading))), axis=0)
    columns = (
        *(1.0, pivot_db - clear_db, -decades, raised, -np.abs(np.arctan2(drop_m, ground_m))),
        -pattern_loss_db(cell, offset_m, -drop_m),
        *(part for turn in turns for part in (turn.real, turn.imag)),
        *(-1.0, clear_db - blocked_db, -decades, -raised, 0.0, 0.0),
    )
    return LinkTerms(
        np.full(len(xy_m), reference_dbm(cell, radio) - pivot_db), np.array(np.broadcast_arrays(*columns)).T
    )


@dataclass(frozen=True)
class LinearModel:
    coefficients: Floats
    """`[cell, term]`"""
    covariance: Floats
    """`[cell, term, term]`"""
    pattern_scale: Floats
    """`[cell]`: how far the pattern is thought to depart from the nominal one, as a share of the most expected."""
    complexity: Floats
    """`[cell]`: the nats that the fit spent on the cell's own coefficients."""
    shallowest_db: float = 6.0
    """A dip of less than this is fading, not a shadow."""
    freest_pattern: float = FREEST_PATTERN
    """The most that `pattern_scale` may grow to."""

    @classmethod
    def nominal(cls, cells: int, pattern_scale: float) -> "LinearModel":
        covariance = np.tile(np.diag(_COMMON_SD**2 + _CELL_SD**2), (cells, 1, 1))
        return cls(np.tile(_MEAN, (cells, 1)), covariance, np.full(cells, pattern_scale), np.zeros(cells))

    def levels(self, links: LinkTerms, cell: Ints | int) -> tuple[Floats, Floats]:
        """The RSRP of each link when clear, and `[link, 3]` what a first, a second and a third stack take from it."""
        coefficients = np.broadcast_to(self.coefficients[cell], links.terms.shape)
        clear_db, first_db = (np.einsum("lt,lt->l", links.terms[:, p], coefficients[:, p]) for p in (_CLEAR, _SHADOW))
        losses_db = np.column_stack(
            [np.maximum(-first_db, self.shallowest_db), np.maximum(coefficients[:, _FURTHER], 0)]
        )
        return links.nominal_dbm + clear_db, losses_db

    def pattern_db(self, links: LinkTerms, cell: int) -> Floats:
        """How far the antenna departs from its nominal pattern on each link."""
        return links.terms[:, _PATTERN] @ self.coefficients[cell, _PATTERN]

    def refitted(self, terms: Floats, excess_db: Floats, precision: Floats, cell: Ints) -> "LinearModel":
        """The posterior given readings in the order of their cells, as dB above their nominal level."""
        cells, size = self.coefficients.shape
        normal, moment = np.zeros((cells, size, size)), np.zeros((cells, size))
        bounds = np.searchsorted(cell, np.arange(cells + 1))
        for index in np.flatnonzero(np.diff(bounds)):
            own = slice(bounds[index], bounds[index + 1])
            weighted = terms[own].T * precision[own]
            normal[index], moment[index] = weighted @ terms[own], weighted @ excess_db[own]

        cell_sd = np.tile(_CELL_SD, (cells, 1))
        cell_sd[:, _PATTERN] *= self.pattern_scale[:, None]
        tie = cell_sd**-2.0
        alone = np.linalg.inv(normal + tie[:, :, None] * np.eye(size))
        pull = alone * tie[:, None, :]
        common_covariance = np.linalg.inv(np.diag(_COMMON_SD**-2.0) + (normal @ pull).sum(axis=0))
        common = common_covariance @ (_MEAN / _COMMON_SD**2 + np.einsum("cst,cs->t", pull, moment))
        coefficients = np.einsum("cst,ct->cs", alone, moment) + pull @ common

        # MacKay's update: a pattern stays flexible only while the data use that freedom.
        departure = (coefficients - common) ** 2 * tie
        settled = 1 - np.einsum("ctt->ct", pull)
        growth = (departure[:, _PATTERN].sum(axis=1) + 0.1) / (settled[:, _PATTERN].sum(axis=1) + 0.1)
        return replace(
            self,
            coefficients=coefficients,
            covariance=alone + pull @ common_covariance @ pull.transpose(0, 2, 1),
            pattern_scale=np.clip(self.pattern_scale * np.sqrt(growth), 0.02, self.freest_pattern),
            complexity=(departure.sum(axis=1) - np.linalg.slogdet(pull)[1]) / 2,
        )


def aimed(cell: Transmitter, xy_m: Floats, pattern_db: Floats) -> Transmitter:
    """The cell with an azimuth, if it has none and its fitted pattern at these points is a sector's.

    A smooth fit cannot follow a sector down to its weak back, and the search would put a stack there.
    """
    if (
        cell.azimuth_deg is not None
        or has_vertical_pattern(cell)
        or len(xy_m) < 10
        or _spread_db(pattern_db) < _FLAT_DB
    ):
        return cell
    some = slice(None, None, len(xy_m) // _MOST_POINTS + 1)
    offset_m = xy_m[some] - (cell.x_m, cell.y_m)
    left_db = [_spread_db(pattern_db[some] + sector_loss_db(offset_m, azimuth)) for azimuth in _AZIMUTHS_DEG]
    if min(left_db) > _spread_db(pattern_db) / 2:
        return cell
    return replace(cell, azimuth_deg=float(_AZIMUTHS_DEG[np.argmin(left_db)]))


def _spread_db(values_db: Floats) -> float:
    return float(np.abs(values_db - np.median(values_db)).mean())
