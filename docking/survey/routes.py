"""Whether a survey followed routes, as a drive does, and which way they run."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from docking.model.samples import Survey

_FEWEST_PLACES, _NEIGHBOURS = 30, 10
_THIN = 0.45
"""A place is on a line if its neighbours spread across it by less than this share of their spread along it."""
_PARALLEL = 0.6


@dataclass(frozen=True)
class Routes:
    direction_deg: float | None
    """Anticlockwise from east, where most of them run parallel, as a terminal's lanes do."""


def routes_of(survey: Survey) -> Routes | None:
    """None for samples that are scattered, or too few to tell."""
    xy_m = survey.samples.xy_m[np.unique(survey.grid.index_of(survey.samples.xy_m), return_index=True)[1]]
    if len(xy_m) < _FEWEST_PLACES:
        return None
    near_m = xy_m[KDTree(xy_m).query(xy_m[:: 1 + len(xy_m) // 300], k=_NEIGHBOURS)[1]]
    _, sizes, axes = np.linalg.svd(near_m - near_m.mean(axis=1, keepdims=True), full_matrices=False)
    if np.median(sizes[:, 1] / sizes[:, 0]) >= _THIN:
        return None
    doubled = np.mean((axes[:, 0] @ (1, 1j)) ** 2)  # a line's two senses then agree
    return Routes(float(np.degrees(np.angle(doubled)) / 2) if abs(doubled) > _PARALLEL else None)
