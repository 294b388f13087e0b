"""The calibration's objective, and Gauss-Newton steps that each lower it.

The objective is the parameters' prior, plus each visit's negative log-likelihood times its share of the evidence.
A logged level has Student's distribution about the model's, so that a bad fix or a passing truck cannot bend the fit.
A cell that was not logged has the chance of lying under its ceiling (Tobit). The sectors of a mast share their
shadows, so each is judged given the error of the strongest. A visit that names no cell is a mixture over the likeliest.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from docking.maps.calibration.levels import Linearised
from docking.maps.calibration.parameters import SECTOR_SPREAD, SHARED, SPREAD, Parameters
from docking.maps.calibration.readings import Places, Visits
from docking.maps.selection.cross_validation import shares_of_evidence
from docking.model.base import Bools, Floats, Ints
from docking.survey.silence import HYSTERESIS_DB

_CLUTTER_M, _CLUTTER_ALIKE = 25.0, 0.75
_CLUSTER_M = 75.0
"""Errors within a square of this side may all go one way."""
_CANDIDATES = 3
_BESIDE_DB = 5.0
"""Assumed: how far two devices' readings of one cell at one place differ, but for their offsets."""
_MOST_STEPS, _HALVINGS, _SETTLED = 25, 6, 0.02


@dataclass(frozen=True)
class _Point:
    values: Floats
    cost: float
    precision: Floats
    """Of all but the visits' terms."""
    z: Floats
    """Each term's level or ceiling above the model's, in its own spreads."""
    spread_db: Floats
    anchor_db: Floats
    chance: Floats
    """Of each hypothesis, given its visit."""


class Objective:
    """A term is one cell under one hypothesis: a visit, with one of the cells that may have served it."""

    def __init__(
        self, places: Places, visits: Visits, mast: Ints, parameters: Parameters, told: Floats, level_dbm: Floats
    ) -> None:
        """`told` is the prior's mean. `level_dbm[place, cell]` says which cells may have served unnamed visits."""
        self._parameters, self._told, cells = parameters, told, parameters.cells
        tried = np.where(visits.named, 1, min(_CANDIDATES, cells))
        self._visit, self._first = np.repeat(np.arange(len(visits)), tried), np.cumsum(tried) - tried
        rank = np.arange(len(self._visit)) - self._first[self._visit]
        self._served = np.argsort(-level_dbm, axis=1)[visits.place[self._visit], rank]
        cases = visits.take(self._visit).served_by(self._served)
        # A place is one piece of evidence, which its visits share.
        _, first, spot = np.unique(places.spots()[visits.place], return_index=True, return_inverse=True)
        shares = shares_of_evidence(places.xy_m[visits.place[first]], _CLUTTER_M, _CLUTTER_ALIKE)
        self._share = visits.days * (shares / np.bincount(spot, visits.days))[spot]

        heard = np.isfinite(cases.level_dbm)
        stated_dbm = np.where(heard, cases.level_dbm, cases.ceiling_dbm)
        self._case, cell = case, cell = np.nonzero(np.isfinite(stated_dbm))
        loudest = np.empty(heard.shape, dtype=int)
        for number in np.unique(mast):
            loudest[:, mast == number] = np.where(heard & (mast == number), stated_dbm, -np.inf).argmax(axis=1)[:, None]
        anchor = loudest[case, cell]
        self._beside = heard[case, anchor] & (mast[anchor] == mast[cell]) & (anchor != cell)
        self._anchor = np.searchsorted(case * cells + cell, case * cells + np.where(self._beside, anchor, cell))
        self._stated_dbm, self._silent = stated_dbm[case, cell], ~heard[case, cell]
        self._entry, self._device = cases.place[case] * cells + cell, parameters.offsets.start + cases.device[case]
        self._cluster = np.unique(places.xy_m // _CLUSTER_M @ (1, 1j), return_inverse=True)[1][cases.place[case]]
        self._compared, self._pull = np.zeros((len(told), len(told))), np.zeros(len(told))
        self._compare_devices(visits.take(visits.named))
        self._pull -= self._compared @ told

    def _compare_devices(self, visits: Visits) -> None:
        """Devices that read one cell at one place show their offsets whatever the model, so that adds to the prior."""
        visit, cell = np.nonzero(np.isfinite(visits.level_dbm))
        group, count = visits.place[visit] * self._parameters.cells + cell, self._parameters.devices
        if count == 1 or not len(visit):
            return
        device, level_dbm, own = visits.device[visit], visits.level_dbm[visit, cell], self._parameters.offsets
        members, size = (
            sparse.csr_array((np.ones(len(group)), (group, device)), (group.max() + 1, count)),
            np.bincount(group),
        )
        shared = members.T @ members.multiply(1 / np.maximum(size, 1)[:, None])
        self._compared[own, own] = (np.diag(np.bincount(device, minlength=count)) - shared.toarray()) / _BESIDE_DB**2
        above_db = level_dbm - np.bincount(group, level_dbm)[group] / size[group]
        self._pull[own] = np.bincount(device, above_db, count) / _BESIDE_DB**2

    def cost(self, model: Linearised, values: Floats) -> float:
        return self._at(model, values).cost

    def spread_db(self, model: Linearised, values: Floats) -> tuple[float, float]:
        """The median of the logged levels above the model's, and their spread about that."""
        excess_db = self._excess_db(model, values)[~self._silent & np.isin(self._case, self._first)]
        return float(median_db := np.median(excess_db)), max(1.48 * float(np.median(abs(excess_db - median_db))), 1.0)

    def serving(self, model: Linearised, values: Floats) -> Ints:
        """The likeliest cell of each visit, if it names none."""
        return self._served[np.lexsort((-self._at(model, values).chance, self._visit))[self._first]]

    def _excess_db(self, model: Linearised, values: Floats) -> Floats:
        return self._stated_dbm - model.at(values).ravel()[self._entry] - values[self._device]

    def _at(self, model: Linearised, values: Floats) -> _Point:
        excess_db = self._excess_db(model, values)
        anchor_db = self._beside * excess_db[self._anchor]
        own_db2 = np.exp(2 * values[[SPREAD, SECTOR_SPREAD]])[self._beside.astype(int)]
        # Within the hysteresis either cell may serve, which blurs the ceiling as a uniform error would.
        spread_db = np.sqrt(own_db2 + self._silent * HYSTERESIS_DB**2 / 3)
        z = (excess_db - values[SHARED] * anchor_db) / spread_db
        costs = np.bincount(self._case, surprise(z, spread_db, self._silent), len(self._visit))
        least = np.minimum.reduceat(costs, self._first)
        odds = np.exp(least[self._visit] - costs)
        total, change = np.add.reduceat(odds, self._first), values - self._told
        cost, precision = self._parameters.prior(change)
        cost += self._share @ (least - np.log(total)) + change @ self._compared @ change / 2 - self._pull @ change
        return _Point(
            values, float(cost), precision + self._compared, z, spread_db, anchor_db, odds / total[self._visit]
        )

    def _derivatives(self, model: Linearised, point: _Point) -> tuple[Floats, sparse.csr_array]:
        """The Gauss-Newton matrix, and the readings' gradient `[cluster, parameter]`."""
        values, z, terms = point.values, point.z, np.arange(len(point.z))

        def column(index: Ints | int, entries: Floats) -> sparse.csr_array:
            return sparse.csr_array((entries, (terms, index + 0 * terms)), shape=(len(terms), len(values)))

        levels = model.jacobian()[self._entry] + column(self._device, np.ones(len(terms)))
        levels = levels - levels[self._anchor].multiply(values[SHARED] * self._beside[:, None])
        which = np.where(self._beside, SECTOR_SPREAD, SPREAD)
        widening = column(which, np.exp(2 * values[which]) / point.spread_db**2)
        of_z = sparse.csr_array((levels + column(SHARED, point.anchor_db)).multiply(-1 / point.spread_db[:, None]))
        of_z -= widening.multiply(z[:, None])
        density, below = 3 / 8 * (1 + z**2 / 4) ** -2.5, _below(z)
        slope = np.where(self._silent, -density / below, 5 * z / (4 + z**2))
        # A logged level bends by Fisher's information.
        bend = np.where(self._silent, np.maximum(slope * (slope - 5 * z / (4 + z**2)), 0), 5 / 7)
        weight = (self._share[self._visit] * point.chance)[self._case]
        clusters = sparse.csr_array((weight, (self._cluster, terms)))
        gradients = clusters @ (of_z.multiply(slope[:, None]) + widening.multiply(~self._silent[:, None]))
        return (of_z.T @ of_z.multiply((weight * bend)[:, None])).toarray() + point.precision, gradients

    def lowered(self, model: Linearised, values: Floats) -> Floats:
        """The best values within the reach of this trace's slopes. No step is taken unless it lowers the cost."""
        (least, most), reach = self._parameters.bounds(), self._parameters.reach()
        least, most = np.maximum(least, model.values - reach), np.minimum(most, model.values + reach)
        point = self._at(model, values)
        for _ in range(_MOST_STEPS):
            normal, gradients = self._derivatives(model, point)
            values = point.values
            gradient = gradients.sum(axis=0) + point.precision @ (values - self._told) - self._pull
            free, step = np.where(gradient > 0, values > least, values < most), np.zeros(len(values))
            step[free] = np.linalg.solve(normal[np.ix_(free, free)], -gradient[free])
            tries = (self._at(model, np.clip(values + step / 2**n, least, most)) for n in range(_HALVINGS))
            before, point = point, next((each for each in tries if each.cost < point.cost), point)
            if before.cost - point.cost < _SETTLED:
                break
        return point.values

    def sd(self, model: Linearised, values: Floats) -> Floats:
        """By the objective's curvature, or by how far the clusters disagree (the sandwich), whichever is larger."""
        normal, gradients = self._derivatives(model, point := self._at(model, values))
        covariance = np.linalg.inv(normal)
        sandwich = covariance @ ((gradients.T @ gradients).toarray() + point.precision) @ covariance
        return np.sqrt(np.maximum(np.diag(covariance), np.diag(sandwich)))


def surprise(z: Floats, spread_db: Floats | float, silent: Bools) -> Floats:
    """The negative log-likelihood of a level so many spreads above the model's, or of a cell under such a ceiling."""
    return np.where(silent, -np.log(_below(z)), 2.5 * np.log1p(z**2 / 4) + np.log(spread_db * 8 / 3))


def _below(z: Floats) -> Floats:
    """Student's distribution function for four degrees of freedom, which has a closed form."""
    u = z / np.sqrt(4 + z**2)
    return np.maximum((1 + u) ** 2 * (2 - u) / 4, 1e-12)
