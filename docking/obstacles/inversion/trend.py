"""The fitted radio model, averaged over the plausible yards."""

from dataclasses import dataclass

import numpy as np

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.model.cell import Transmitter
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.obstacles.inversion.linear_model import CROSSED, LinearModel, links_to
from docking.obstacles.inversion.rays import ray_origins
from docking.obstacles.inversion.shadows import DEEPEST, PER_STACK, add_shadows, known_levels, sort_into_fans

_BATCH = 50_000
_NEGLIGIBLE, _OPEN = 0.3, 0.5


@kernel
def _tally(levels: Ints, counts: Ints) -> None:
    for ray in range(len(levels)):
        counts[ray, min(levels[ray], DEEPEST)] += 1


@dataclass(frozen=True)
class EnsembleTrend:
    """A `Trend`."""

    corner_m: Floats
    """What the positions below count from."""
    transmitters: tuple[Transmitter, ...]
    radio: RadioSettings
    propagation: LinearModel
    known: Layout
    yards: tuple[Floats, ...]
    edge_m: float
    """The width of a shadow's edge, from diffraction and from errors of position."""
    gradual: float
    """The share of places on that edge that lose part of the shadow's depth, rather than all or none."""

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """RSRP in dBm, and its variance in dB² from doubt about the yard and the fit, both `[cell, point]`."""
        mean_dbm, variance = np.empty((2, len(self.transmitters), len(xy_m)))
        xy_m = xy_m - self.corner_m
        masts_m, mast_of = ray_origins(self.transmitters)
        for start in range(0, len(xy_m), _BATCH):
            batch = slice(start, start + _BATCH)
            for mast, mast_m in enumerate(masts_m):
                shares = self._level_shares(mast_m, xy_m[batch], height_m)
                for cell in np.flatnonzero(mast_of == mast).tolist():
                    mean_dbm[cell, batch], variance[cell, batch] = self._moments(cell, xy_m[batch], height_m, shares)
        return mean_dbm, variance

    def _level_shares(self, mast_m: Floats, xy_m: Floats, height_m: float) -> Floats:
        """`[point, level]`: the share of the yards that give that level."""
        fans, order = sort_into_fans(np.array([[*mast_m, height_m]]), np.zeros(len(xy_m), dtype=int), xy_m)
        fixed = known_levels(self.known, fans, self.edge_m)
        counts = np.zeros((len(xy_m), DEEPEST + 1), dtype=np.int16)
        for boxes in self.yards:
            levels = fixed.copy()
            add_shadows(np.array(boxes), fans, self.edge_m, levels)
            _tally(levels, counts)
        shares = np.empty(counts.shape)
        shares[order] = counts / len(self.yards)
        return shares

    def _moments(self, cell: int, xy_m: Floats, height_m: float, shares: Floats) -> tuple[Floats, Floats]:
        links = links_to(self.transmitters[cell], xy_m, height_m, self.radio)
        clear_dbm, losses_db = self.propagation.levels(links, cell)
        crossed = shares @ CROSSED
        crossed[:, 0] += _lean(shares[:, 0], shares[:, PER_STACK:].sum(axis=1))
        loss_db = np.einsum("ps,ps->p", crossed, losses_db)
        between_yards = np.einsum("pl,pl->p", shares, (losses_db @ CROSSED.T - loss_db[:, None]) ** 2)
        on_edges = (1 - self.gradual) * np.einsum("ps,ps->p", shares @ (CROSSED * (1 - CROSSED)), losses_db**2)
        terms = links.crossing(crossed)
        of_fit = np.einsum("pt,pt->p", terms @ self.propagation.covariance[cell], terms)
        return clear_dbm - loss_db, between_yards + on_edges + of_fit


def _lean(clear: Floats, blocked: Floats) -> Floats:
    """The change to the chance of a shadow that sides with a large majority of yards.

    A link is clear or blocked, so the plain mean would be a few dB wrong wherever one yard in ten disagrees. Leaning
    costs a few percent of RMSE, and the variance is taken about the result.
    """
    minority = np.interp(np.minimum(clear, blocked), (0, _NEGLIGIBLE, _OPEN), (0, _NEGLIGIBLE, 0))
    return np.sign(blocked - clear) * minority
