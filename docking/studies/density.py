"""How dense must a survey be?"""

from dataclasses import dataclass

import numpy as np

from docking.studies.findings import Findings


@dataclass(frozen=True)
class Density:
    """One share that the study tried."""

    share: float
    points: int
    points_per_km2: float
    p90_db: float
    """The median over the runs."""
    runs_within: int
    runs: int


def densities(findings: Findings, metric: str, error_db: float, *, method: str, pdf: str) -> list[Density]:
    """Each share's 90th percentile of error, by rising share. A full survey is left out, since it predicts nothing."""
    chosen = findings.where(method=method, pdf=pdf)
    chosen, column = (
        (chosen.where(metric=metric), "p90_db") if chosen.levels("metric") else (chosen, f"{metric}_p90_db")
    )
    tried = []
    for share in np.unique(chosen.numbers("share")).tolist():
        runs = chosen.where(share=share)
        p90_db = runs.numbers(column)
        if share < 1 and len(p90_db):
            points, per_km2 = (float(np.median(runs.numbers(name))) for name in ("points", "points_per_km2"))
            within = int((p90_db <= error_db).sum())
            tried.append(Density(share, round(points), per_km2, float(np.median(p90_db)), within, len(p90_db)))
    return tried


def least_density(tried: list[Density], error_db: float) -> Density | None:
    """The lowest share at which, and above which, the median run is within the error. A lucky sparse one is not it."""
    enough = None
    for density in reversed(tried):
        if density.p90_db > error_db:
            break
        enough = density
    return enough
