"""A truth that breaks the estimators' assumptions."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

from docking.model.base import generator
from docking.model.coverage import Coverage
from docking.radio.budget import coverage_of, reference_dbm
from docking.radio.port import Truth
from docking.radio.sight import StackIndex, at_height


def with_other_physics(truth: Truth) -> Truth:
    """The same port's rasters under a model that no estimator assumes.

    Loss is 38 + 24 log10(d), plus an unknown gain per cell within 8 dB, plus 26 (1 - exp(-n)) for n stacks
    crossed with edges softened over about 9 m, plus 4 dB of fading.
    """
    port, grid = truth.port, truth.grid
    rng, yard, centres = generator(port.seed, "other physics"), StackIndex(port.stacks), grid.centres()
    gains_db = rng.uniform(-8, 8, len(port.transmitters))
    fading_db = [gaussian_filter(rng.normal(size=grid.shape), 13 / grid.pixel_m).ravel() for _ in gains_db]
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    blur_m = 9 * np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 1, 2)
    blur_weights = np.outer(weights, weights).ravel() / weights.sum() ** 2

    def coverage(height_m: float) -> Coverage:
        levels_dbm = []
        for cell, gain_db, noise in zip(port.transmitters, gains_db, fading_db, strict=True):
            distance_m = np.linalg.norm(at_height(centres, height_m) - cell.xyz_m, axis=1)
            crossed = yard.crossings(at_height(centres + blur_m, height_m), cell.xyz_m)
            loss_db = 38 + 24 * np.log10(np.maximum(distance_m, 1)) + blur_weights @ (26 * (1 - np.exp(-crossed)))
            levels_dbm.append(reference_dbm(cell, port.radio) + gain_db - loss_db + 4 * noise / noise.std())
        return coverage_of(np.array(levels_dbm), port.transmitters, port.radio).reshaped(*grid.shape)

    return replace(truth, ue=coverage(port.radio.ue_height_m), miab=coverage(port.radio.miab_height_m))
