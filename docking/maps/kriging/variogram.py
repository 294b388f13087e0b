"""Empirical variograms and the models fitted to them, both by GSTools."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from scipy.spatial import KDTree

from docking.maps.kriging.neighbourhoods import spacing_m
from docking.model.base import Floats, Ints

ModelName = Literal["spherical", "exponential", "matern"]

_MOST_POINTS = 800
"""Up to this many samples, a variogram takes all their pairs. Beyond, it never takes more pairs than that."""
_CLUSTERS, _CLUSTER_POINTS = 80, 24
_FEWEST_POINTS = 8
_LONGEST_LAG_SPACINGS = 60
_MATERN_SMOOTHNESS = 1.5
_LEAST_SILL_DB2 = 0.05
# Without a nugget, a smooth model turns two close samples that differ into a huge slope.
_LEAST_NUGGET_SHARE = {"spherical": 1e-3, "exponential": 1e-3, "matern": 2e-2}


@dataclass(frozen=True)
class Variogram:
    model: ModelName
    nugget_db2: float
    partial_sill_db2: float
    length_m: float
    """GSTools' length scale, which for the spherical model is the range."""
    lags_m: Floats = field(default_factory=lambda: np.empty(0))
    gamma_db2: Floats = field(default_factory=lambda: np.empty(0))
    pairs: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The empirical variogram, without its empty bins."""
    fitted: bool = True
    """False where the samples allow no fit, so that the parameters are assumed."""

    @property
    def sill_db2(self) -> float:
        return self.nugget_db2 + self.partial_sill_db2

    def covariance(self, distance_m: Floats) -> Floats:
        """As the GSTools model gives it, but in a few passes that overwrite `distance_m`."""
        lag = distance_m
        if self.model == "spherical":
            lag *= 1 / self.length_m
            np.minimum(lag, 1.0, out=lag)
            cubic = np.square(lag)
            cubic -= 3.0
            lag *= cubic
            lag += 2.0
            lag *= self.partial_sill_db2 / 2
            return lag
        if self.model == "exponential":
            lag *= -1 / self.length_m
            np.exp(lag, out=lag)
        else:
            lag *= -np.sqrt(_MATERN_SMOOTHNESS) / self.length_m
            lag = (1 - lag) * np.exp(lag)
        lag *= self.partial_sill_db2
        return lag

    def gamma(self, distance_m: Floats) -> Floats:
        return self.sill_db2 - self.covariance(np.array(distance_m, dtype=float))

    def as_gstools(self) -> Any:
        import gstools  # slow to import

        common = {"dim": 2, "var": self.partial_sill_db2, "len_scale": self.length_m, "nugget": self.nugget_db2}
        if self.model == "matern":
            return gstools.Matern(nu=_MATERN_SMOOTHNESS, **common)
        return (gstools.Spherical if self.model == "spherical" else gstools.Exponential)(**common)


def fit_variogram(xy_m: Floats, values: Floats, model: ModelName, bins: int, rng: np.random.Generator) -> Variogram:
    """Least squares, with bins weighted by their pairs. It ends with a usable model on any samples."""
    diagonal_m = float(np.hypot(*np.ptp(xy_m, axis=0)))
    if len(values) < _FEWEST_POINTS or diagonal_m == 0:
        # Typical shadowing, since a handful of values says little about their own spread.
        return Variogram(model, 4.0, max(float(np.var(values)), 36.0), max(diagonal_m, 100.0), fitted=False)
    # In a large survey only near samples get weight, so the bins are spent on the short lags.
    spacings = _LONGEST_LAG_SPACINGS / (2 if len(values) > _MOST_POINTS else 1)
    longest_m = min(diagonal_m / 2, max(spacings * spacing_m(xy_m), diagonal_m / 100))
    lags_m, gamma_db2, pairs = _empirical(xy_m, values, np.linspace(0, longest_m, bins + 1), rng)
    filled = pairs > 0
    sill_db2 = max(float(np.var(values)), _LEAST_SILL_DB2)
    guess = Variogram(
        model, 0.2 * sill_db2, 0.8 * sill_db2, longest_m, lags_m[filled], gamma_db2[filled], pairs[filled], fitted=False
    )
    if filled.sum() < 3 or not guess.gamma_db2.any():
        return guess
    start = _best_on_a_grid(guess)
    best = min(start, _polished(start), key=_misfit)
    partial_sill_db2 = max(best.partial_sill_db2, _LEAST_SILL_DB2)
    nugget_db2 = max(best.nugget_db2, _LEAST_NUGGET_SHARE[model] * partial_sill_db2)
    return replace(best, nugget_db2=nugget_db2, partial_sill_db2=partial_sill_db2, fitted=True)


def _empirical(xy_m: Floats, values: Floats, edges_m: Floats, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
    """A large survey gives a random part and some clusters, since a thin random part holds hardly any short lags."""
    import gstools

    groups = [np.arange(len(values))]
    if len(values) > _MOST_POINTS:
        scattered = rng.choice(len(values), _MOST_POINTS * 3 // 4, replace=False)
        groups = [scattered, *KDTree(xy_m, balanced_tree=False).query(xy_m[scattered[:_CLUSTERS]], _CLUSTER_POINTS)[1]]
    parts = [gstools.vario_estimate(xy_m[group].T, values[group], edges_m, return_counts=True) for group in groups]
    lags_m, gamma_db2, pairs = zip(*parts, strict=True)
    total = np.sum(pairs, axis=0)
    return lags_m[0], np.sum(np.multiply(gamma_db2, pairs), axis=0) / np.maximum(total, 1), total


def _misfit(variogram: Variogram) -> float:
    return float(variogram.pairs @ (variogram.gamma(variogram.lags_m) - variogram.gamma_db2) ** 2)


def _best_on_a_grid(guess: Variogram) -> Variogram:
    """At a given length the model is linear in nugget and sill, so this search cannot fail."""
    from scipy.optimize import nnls

    root_pairs, trials = np.sqrt(guess.pairs), []
    for length_m in np.geomspace(guess.lags_m[0], 3 * guess.lags_m[-1], 16):
        shape = Variogram(guess.model, 0.0, 1.0, length_m).gamma(guess.lags_m)
        nugget, sill = nnls(np.column_stack([root_pairs, root_pairs * shape]), root_pairs * guess.gamma_db2)[0]
        trials.append(replace(guess, nugget_db2=float(nugget), partial_sill_db2=float(sill), length_m=float(length_m)))
    return min(trials, key=_misfit)


def _polished(start: Variogram) -> Variogram:
    """GSTools' fit, in units of the longest lag and the largest gamma, since its result depends on the units."""
    unit_m, unit_db2 = float(start.lags_m[-1]), float(start.gamma_db2.max())
    model = Variogram(start.model, 0.1, 1.0, 1.0).as_gstools()
    model.set_arg_bounds(len_scale=[start.lags_m[0] / unit_m / 2, 3.01])
    first = {
        "var": max(start.partial_sill_db2 / unit_db2, 1e-3),
        "nugget": max(start.nugget_db2 / unit_db2, 1e-3),
        "len_scale": start.length_m / unit_m,
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model.fit_variogram(
                start.lags_m / unit_m,
                start.gamma_db2 / unit_db2,
                weights=np.sqrt(start.pairs / start.pairs.max()),  # GSTools weighs the residuals, not their squares
                init_guess=first,
                loss="linear",
                max_eval=40,
                **({"nu": False} if start.model == "matern" else {}),
            )
    except (RuntimeError, ValueError):
        return start
    return replace(
        start,
        nugget_db2=float(model.nugget * unit_db2),
        partial_sill_db2=float(model.var * unit_db2),
        length_m=float(model.len_scale * unit_m),
    )
