"""Sectors whose feeders are swapped: each is heard where another antenna of its mast points."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from docking.maps.calibration.readings import Places, Visits, grouped
from docking.maps.selection.cross_validation import shares_of_evidence
from docking.model.base import Floats, Ints
from docking.model.cell import Transmitter, masts_of

_APART_DEG, _SQUARE_M = 45.0, 25.0
_CONVINCING = 8.0
"""The log-likelihood that each moved sector must gain."""


def antennas_fed(cells: Sequence[Transmitter], places: Places, visits: Visits, level_dbm: Floats) -> Ints:
    """For each cell, the cell whose antenna it seems to feed. `level_dbm[place, cell]` goes by the table."""
    fed, visits = np.arange(len(cells)), visits.take(visits.named)
    if not len(visits):
        return fed
    logged_dbm, mast = grouped(visits.level_dbm, visits.place), masts_of(cells)
    level_dbm, sectors = level_dbm[: len(logged_dbm)], dict[tuple[int, float], list[int]]()
    for number, cell in enumerate(cells):
        if cell.azimuth_deg is not None:
            sectors.setdefault((mast[number], cell.frequency_mhz), []).append(number)
    for numbers in (np.array(each) for each in sectors.values() if each[1:]):
        place, own = np.nonzero(np.isfinite(logged_dbm[:, numbers]))
        if len(np.unique(own)) < 2:
            continue
        excess_db = logged_dbm[place, numbers[own], None] - level_dbm[place][:, numbers]
        members = (own == np.arange(len(numbers))[:, None]) * shares_of_evidence(places.xy_m[place], _SQUARE_M, 1.0)
        # A wrong antenna leaves a wider spread, whatever the cell's gain.
        middles_db = [np.median(excess_db[row > 0], axis=0) if row.any() else np.zeros(len(numbers)) for row in members]
        count = members.sum(axis=1, keepdims=True)
        costs = count * np.log((members @ abs(excess_db - np.array(middles_db)[own]) + 4) / (count + 1))
        best = linear_sum_assignment(costs - _CONVINCING * np.eye(len(numbers)))[1]
        aims_deg = np.array([cells[number].azimuth_deg for number in numbers])
        if (abs((aims_deg[best] - aims_deg + 180) % 360 - 180) >= _APART_DEG)[best != np.arange(len(best))].all():
            fed[numbers] = numbers[best]
    return fed
