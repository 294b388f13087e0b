"""Coverage above a threshold and the best server, before and after the MIABs."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative

from docking.model.coverage import Coverage
from docking.model.plan import SnapshotPlan
from docking.placement.explain.link_budget import with_miabs
from docking.placement.problem import Problem
from docking.views import theme
from docking.views.figures import add_classes, add_sites, map_figure
from docking.views.wording import percent, plain

_CELL_COLOURS = (theme.BLUE, theme.GREEN, theme.SKY, theme.YELLOW, *qualitative.Safe[3:])
_MIAB_COLOURS = (theme.ORANGE, theme.PURPLE, *qualitative.Antique)


@dataclass(frozen=True)
class CoverageViews:
    before: go.Figure
    after: go.Figure
    summary: str


def coverage_views(
    problem: Problem, now: SnapshotPlan, fixed: Coverage, metric: str, threshold: float
) -> CoverageViews:
    """`fixed` is the cells' coverage at UE height, and `metric` "rsrp" or "sinr". The best server has the most RSRP."""
    names, served = with_miabs(problem, now, fixed)
    cells, inside = len(problem.world.transmitters), problem.grid.inside()
    colours = [*zip(names[:cells], cycle(_CELL_COLOURS)), *zip(names[cells:], cycle(_MIAB_COLOURS))]
    figures, shares = [], []
    for label, coverage in (("Without a MIAB", fixed), (f"With the plan, snapshot {now.snapshot}", served)):
        # A MIAB's channel is its own, so a place keeps the level that it had from the cells.
        levels = [part.of_serving(part.rsrp_dbm if metric == "rsrp" else part.sinr_db) for part in (fixed, coverage)]
        covered = np.maximum(*levels) >= threshold
        shares.append(float(covered[inside].mean()))
        figure = map_figure(problem.grid, f"{label}: {percent(shares[-1], 1)} covered")
        styles = {
            index: (plain(name), colour) for index, (name, colour) in enumerate(colours[: len(coverage.rsrp_dbm)])
        }
        add_classes(figure, problem.grid, np.where(covered, coverage.serving, -1), {**styles, -1: ("Below", "#d9dee3")})
        add_sites(figure, problem.world.transmitters)
        figures.append(figure)
    if working := [miab for miab in now.miabs if miab.donor is not None]:
        x_m, y_m = [miab.x_m for miab in working], [miab.y_m for miab in working]
        figures[1].add_scatter(x=x_m, y=y_m, mode="markers", marker=theme.MIAB_MARKER, name="MIAB")
    level = f"an RSRP of {threshold:g} dBm" if metric == "rsrp" else f"a SINR of {threshold:g} dB"
    summary = (
        f"{percent(shares[0], 1)} of the area has {level} or more without a MIAB, and {percent(shares[1], 1)} with the "
        "plan. Colours show the best server at UE height. A MIAB's coverage is modelled, not measured."
    )
    return CoverageViews(figures[0], figures[1], summary)
