"""Each cell's level as a function of distance, of the angle off its antenna's axis, and of height."""

from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.cell import Transmitter, antennas_of
from docking.model.coverage import Trend
from docking.model.samples import Survey
from docking.model.settings.groups import RadioSettings
from docking.radio.antennas import off_axis_deg, pattern_loss_db
from docking.radio.budget import reference_dbm
from docking.radio.port import model_of
from docking.radio.umi import typical_loss_db
from docking.survey.routes import routes_of

FADING_CHANGE_DB2 = 4.0
"""Assumed: what any change of height adds."""
# Terms: the level at 100 m against UMi's, dB a decade, the dip under the mast, and the shares of two antenna patterns:
# the standard's, and the broad one that reflections leave of it. Where a drive shows which way the lanes run, also:
# the shares of a clear link's advantage in the mast's lane and cross road, and dB in 200 m across and along the lanes.
_PRIOR = np.array([0.0, -30.0, 0.0, -0.5, -0.3, 0.8, 0.8, -5.0, -1.0])
_SHARED_SD = np.array([25.0, 6.0, 6.0, 0.3, 0.3, 0.2, 0.2, 4.0, 4.0])
_ANTENNA_SD = np.array([6.0, 4.0, 4.0, 0.2, 0.2, 0.15, 0.15, 2.0, 2.0])
_CELL_SD = np.array([3.0, 1.0, 1.0, 0.03, 0.03, 0.02, 0.02, 0.3, 0.3])
_SHADOWING_DB = 7.0
_SHADOW_M = 50.0
"""Samples closer than this share their shadows, and count as about one."""
_FLATTEST_DB_PER_DECADE = -15.0
_GUESSED_POSITION_M = 60.0
_ROAD_REACH_M = np.array([[12.0], [25.0]])


def height_change(
    cell: Transmitter, xy_m: Floats, level_dbm: Floats, from_m: float, to_m: float, radio: RadioSettings
) -> tuple[Floats, Floats]:
    """The model's gain in dB, and its variance."""
    if from_m == to_m:
        return np.zeros(len(xy_m)), np.zeros(len(xy_m))
    change = model_of(radio).height_gain(cell, xy_m, level_dbm - reference_dbm(cell, radio), from_m, to_m)
    return change.gain_db, np.full(len(xy_m), FADING_CHANGE_DB2) + change.sd_db**2


@dataclass(frozen=True)
class Lifted:
    """Levels that hold at one height, carried to any other."""

    levels: Trend
    height_m: float
    transmitters: tuple[Transmitter, ...]
    radio: RadioSettings

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        level_dbm, variance_db2 = self.levels.predict(xy_m, self.height_m)
        changes = [
            height_change(cell, xy_m, level, self.height_m, height_m, self.radio)
            for cell, level in zip(self.transmitters, level_dbm, strict=True)
        ]
        gain_db, added_db2 = np.swapaxes(changes, 0, 1)
        return level_dbm + gain_db, variance_db2 + added_db2


@dataclass(frozen=True)
class DistanceTrend:
    transmitters: tuple[Transmitter, ...]
    radio: RadioSettings
    coefficients: Floats
    """`[cell, term]`"""
    model_variance_db2: Floats
    """Per cell, about its gain."""
    scatter_db2: float
    """Of the samples about the trend."""
    lanes_deg: float | None = None

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        level_dbm = [
            self.gain_db(cell, number, xy_m, height_m) + reference_dbm(cell, self.radio)
            for number, cell in enumerate(self.transmitters)
        ]
        return np.array(level_dbm), np.repeat(self.model_variance_db2[:, None], len(xy_m), axis=1)

    def gain_db(self, cell: Transmitter, number: int | None, xy_m: Floats, height_m: float) -> Floats:
        """The path gain of the cell with this number, which may have been changed. A new one is like their mean."""
        coefficients, radio = (
            self.coefficients.mean(axis=0) if number is None else self.coefficients[number],
            self.radio,
        )
        level_dbm = _anchor_dbm(cell, radio) + _terms(cell, xy_m, radio.ue_height_m, self.lanes_deg) @ coefficients
        level_dbm += height_change(cell, xy_m, level_dbm, radio.ue_height_m, height_m, radio)[0]
        return level_dbm - reference_dbm(cell, radio)


def fit_distance_trend(survey: Survey, radio: RadioSettings) -> DistanceTrend:
    """Bayesian regression in which cells borrow from each other, so that one with few samples or none stays sane."""
    samples, cells, terms = survey.samples, survey.transmitters, len(_PRIOR)
    antenna, routes = antennas_of(cells), routes_of(survey)
    lanes_deg = routes.direction_deg if routes else None
    prior = (
        np.kron(np.ones((len(cells), len(cells))), np.diag(_SHARED_SD**2))
        + np.kron(antenna[:, None] == antenna, np.diag(_ANTENNA_SD**2))
        + np.kron(np.eye(len(cells)), np.diag(_CELL_SD**2))
    )
    precision, evidence = np.linalg.inv(prior), np.zeros((len(cells), terms))
    designs = []
    for index, cell in enumerate(cells):
        own = samples.take(samples.cell == index)
        level_dbm = own.rsrp_dbm - _anchor_dbm(cell, radio)
        for height_m in np.unique(own.height_m):
            at = own.height_m == height_m
            level_dbm[at] += height_change(cell, own.xy_m[at], own.rsrp_dbm[at], height_m, radio.ue_height_m, radio)[0]
        design = _terms(cell, own.xy_m, radio.ue_height_m, lanes_deg)
        _, square, crowd = np.unique(own.xy_m // _SHADOW_M @ (1, 1j), return_inverse=True, return_counts=True)
        weighted = design.T / (crowd[square] * _SHADOWING_DB**2)
        block = slice(terms * index, terms * (index + 1))
        precision[block, block] += weighted @ design
        evidence[index] = weighted @ (level_dbm - design @ _PRIOR)
        designs.append((design, level_dbm))
    posterior = np.linalg.inv(precision)
    coefficients = _PRIOR + (posterior @ evidence.ravel()).reshape(-1, terms)
    misses_db, model_variance_db2 = [], []
    for index, (fit, (design, level_dbm)) in enumerate(zip(coefficients, designs, strict=True)):
        typical = design.mean(axis=0) if len(design) else np.eye(terms)[0]
        # A log of the serving cell alone hides the weak samples, and can make the level seem not to fall at all.
        steepening = min(_FLATTEST_DB_PER_DECADE - fit[1], 0.0)
        fit[:2] += steepening * np.array([-typical[1], 1])
        block = slice(terms * index, terms * (index + 1))
        model_variance_db2.append(typical @ posterior[block, block] @ typical)
        misses_db.append(level_dbm - design @ fit)
    squares = np.concatenate(misses_db) ** 2
    scatter_db2 = (squares.sum() + 5 * _SHADOWING_DB**2) / (len(squares) + 5)
    return DistanceTrend(cells, radio, coefficients, np.array(model_variance_db2), float(scatter_db2), lanes_deg)


def _terms(cell: Transmitter, xy_m: Floats, height_m: float, lanes_deg: float | None) -> Floats:
    offset_m = xy_m - (cell.x_m, cell.y_m)
    distance_m = np.hypot(np.hypot(*offset_m.T), max(cell.height_m, 5.0) if cell.located else _GUESSED_POSITION_M)
    sector_db = pattern_loss_db(cell, offset_m, height_m - cell.height_m)
    turn_deg = np.zeros(len(xy_m)) if cell.azimuth_deg is None else off_axis_deg(offset_m, cell.azimuth_deg)
    broad_db = 15 * (1 - np.cos(np.radians(turn_deg)))
    lanes = np.zeros((4, len(xy_m)))
    if lanes_deg is not None and cell.located:
        turned_m = offset_m @ (1, 1j) * np.exp(-1j * np.radians(lanes_deg))
        apart_m = np.abs([turned_m.imag, turned_m.real])
        advantage_db = np.maximum(14 * np.log10(distance_m / 5), 0)
        lanes = np.vstack([np.exp(-((apart_m / _ROAD_REACH_M) ** 2)) * advantage_db, apart_m / 200])
    return np.column_stack(
        [np.ones(len(xy_m)), np.log10(distance_m / 100), np.exp(-distance_m / 60), sector_db, broad_db, *lanes]
    )


def _anchor_dbm(cell: Transmitter, radio: RadioSettings) -> float:
    """The prior's level 100 m out along the axis."""
    return reference_dbm(cell, radio) - typical_loss_db(cell, 100.0, radio.ue_height_m)
