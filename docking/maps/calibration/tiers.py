"""How high the blocks are stacked where no inventory says: plausible yards, drawn towards a survey.

The method is the ensemble smoother with multiple data assimilation (Emerick and Reynolds, 2013), applied block by block
with the readings that a block can affect.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from docking.maps.trends.censoring import pull_of_silence
from docking.model.base import Bools, Floats
from docking.model.block import USUAL_TIERS, Block
from docking.model.stack import Stack
from docking.model.yard import Yard

# Assumed: the mean fill, and its spread between blocks, along a block, and from one 40 ft slot to the next.
_FILL, _BETWEEN_BLOCKS, _ALONG, _RAGGED = 0.62, 0.22, 0.2, 0.16
_SMOOTH_BAYS = 2.5
_SQUARE_M = 15.0
_NEAR_M, _BESIDE_PATH_M = 25.0, 25.0
_UNEXPLAINED_DB = 4.5
_MOST_SQUARES = 600


class TierEnsemble:
    def __init__(
        self,
        blocks: tuple[Block, ...],
        buildings: tuple[Stack, ...],
        tier_m: float,
        members: int,
        rng: np.random.Generator,
    ) -> None:
        self._blocks, self._buildings, self._tier_m, self._rng = blocks, buildings, tier_m, rng
        self._fill, self._ragged = [], []
        """Per block, `[member, bay]` and `[member, bay, row]`, as shares of its most tiers."""
        for block in blocks:
            pairs = (block.bays + 1) // 2
            waves = gaussian_filter1d(rng.normal(size=(members, pairs + 12)), _SMOOTH_BAYS / 2, axis=1)[:, 6:-6]
            fill = (
                _BETWEEN_BLOCKS * rng.normal(size=(members, 1))
                + _ALONG * np.sqrt(np.sqrt(np.pi) * _SMOOTH_BAYS) * waves
            )
            self._fill.append(_FILL + (fill - fill.mean(axis=0) * (members > 1)).repeat(2, axis=1)[:, : block.bays])
            self._ragged.append(
                _RAGGED * rng.normal(size=(members, pairs, block.rows)).repeat(2, axis=1)[:, : block.bays]
            )

    def yards(self, count: int | None = None) -> tuple[Yard, ...]:
        heights_m = []
        for block, fill, ragged in zip(self._blocks, self._fill, self._ragged, strict=True):
            tiers = np.round((block.tiers or USUAL_TIERS) * np.clip(fill[:count, :, None] + ragged[:count], 0, 1))
            heights_m.append(self._tier_m * tiers.reshape(len(tiers), -1))
        return tuple(Yard(self._blocks, own, self._buildings) for own in np.hstack(heights_m))

    def assimilate(
        self, masts_m: Floats, xy_m: Floats, stated_dbm: Floats, silent: Bools, levels_dbm: Floats, share: float
    ) -> None:
        """Move each member towards the readings, given its own `levels_dbm[member, reading]`.

        A `silent` reading states its ceiling. The shares of all the steps that use a reading add up to 1.
        """
        members, mean_dbm = len(levels_dbm), levels_dbm.mean(axis=0)
        spread_db = np.hypot(levels_dbm.std(axis=0), _UNEXPLAINED_DB)
        step_db, pull = pull_of_silence(stated_dbm - mean_dbm, spread_db)
        residual_db = np.where(silent, step_db, stated_dbm - mean_dbm)
        weight = np.where(silent, pull, 1.0) * 6 / (5 + (residual_db / spread_db) ** 2)  # Student's, against outliers
        # The sectors of a mast share their shadows, and so do neighbouring places: each square counts once.
        keys = np.column_stack([masts_m, xy_m // _SQUARE_M])
        _, first, square = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        square = square.ravel()
        total = np.bincount(square, weight) + 1e-9
        average = sparse.csr_array((weight / total[square], (square, np.arange(len(square)))))
        anomalies_db, innovation_db = average @ (levels_dbm - mean_dbm).T, average @ residual_db
        precision = share * np.minimum(total, 1) / _UNEXPLAINED_DB**2
        for block, fill in zip(self._blocks, self._fill, strict=True):
            say = precision * _relevance(block, masts_m[first], xy_m[first])
            near = np.argsort(-say)[:_MOST_SQUARES]
            weighted = anomalies_db[near].T * say[near]
            # The ensemble transform: the mean takes Kalman's step, and the spread shrinks to match.
            sizes, axes = np.linalg.eigh(weighted @ anomalies_db[near] + (members - 1) * np.eye(members))
            step = axes @ (axes.T @ (weighted @ innovation_db[near]) / sizes)
            shrink = axes * np.sqrt((members - 1) / sizes) @ axes.T
            mean = fill.mean(axis=0)
            fill[:] = mean + (shrink + step) @ (fill - mean)


def _relevance(block: Block, masts_m: Floats, xy_m: Floats) -> Floats:
    """1 for a reading beside the block, and fading with distance, more slowly where the block is in its way."""
    half_m = np.array([block.length_m, block.width_m]) / 2
    start_m, end_m = ((points - (block.x_m, block.y_m)) @ block.axes().T for points in (masts_m, xy_m))
    on_path_m = end_m + np.linspace(0, 1, 12)[:, None, None] * (start_m - end_m)
    apart_m = np.linalg.norm(np.maximum(abs(on_path_m) - half_m, 0), axis=-1)
    return np.maximum(
        np.exp(-((apart_m[0] / _NEAR_M) ** 2)), 0.5 * np.exp(-((apart_m.min(axis=0) / _BESIDE_PATH_M) ** 2))
    )


def as_drawn(guessed: tuple[Yard, ...], tier_m: float) -> tuple[Yard, ...]:
    """With each block that has a fullness stacked to it. Where all have one, a single yard is left."""
    blocks, buildings = guessed[0].blocks, guessed[0].buildings
    tiers = [np.full(block.slots, np.nan) if (own := block.drawn_tiers()) is None else own.ravel() for block in blocks]
    drawn_m = tier_m * np.concatenate(tiers)
    unknown = np.isnan(drawn_m)
    kept = guessed if unknown.any() else guessed[:1]
    return tuple(Yard(blocks, np.where(unknown, yard.heights_m, drawn_m), buildings) for yard in kept)


def likeliest(yards: list[Yard]) -> Yard:
    """The median height of each slot, with the chance that it holds a stack at all."""
    heights_m = np.sort([yard.heights_m for yard in yards], axis=0)
    return Yard(yards[0].blocks, heights_m[len(yards) // 2], yards[0].buildings, (heights_m > 0).mean(axis=0))
