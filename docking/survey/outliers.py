"""Fixes that lie far from the rest: a cold GPS, or another cell with the same name."""

import numpy as np

from docking.model.base import Bools, Floats

_MAIN_SHARE = 0.8
_SMALLEST_GAP_M = 250.0
_GAP_OVER_RADIUS = 0.6
_SAME_PLACE_M = 5.0


def far_from_rest(xy_m: Floats) -> Bools:
    """The points beyond a wide empty ring around the main body of the survey.

    Places count rather than rows, so that an hour of standing still does not become the main body.
    """
    if not len(xy_m):
        return np.zeros(0, dtype=bool)
    steps = np.round((xy_m - np.median(xy_m, axis=0)) / _SAME_PLACE_M)
    _, first, place_of = np.unique(steps[:, 0] + 1j * steps[:, 1], return_index=True, return_inverse=True)
    radii_m = np.linalg.norm(xy_m[first] - np.median(xy_m[first], axis=0), axis=1)
    outer_m = np.sort(radii_m)[int(np.ceil(_MAIN_SHARE * len(first))) - 1 :]
    gaps = np.flatnonzero(np.diff(outer_m) > np.maximum(_SMALLEST_GAP_M, _GAP_OVER_RADIUS * outer_m[:-1]))
    return radii_m[place_of] > (outer_m[gaps[0]] if len(gaps) else np.inf)
