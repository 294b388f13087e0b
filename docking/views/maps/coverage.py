"""Where the signal is good enough, and which cell serves where."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative

from docking.maps.result import Z_90
from docking.model.base import Ints
from docking.views import theme
from docking.views.figures import add_classes, map_figure
from docking.views.maps.panels import Shown, with_site
from docking.views.wording import percent, plain
from docking.views.yard import hide_key, in_lanes, judged_ground

_CLASSES = {
    3: ("Covered", theme.BLUE),
    2: ("Probably", theme.GREEN),
    1: ("Probably not", theme.YELLOW),
    0: ("Not covered", theme.VERMILION),
}
_CELL_COLOURS = (*theme.SERIES, *qualitative.Safe)


@dataclass(frozen=True)
class Covered:
    """A layer against a threshold."""

    shown: Shown
    threshold: float

    @property
    def rule(self) -> str:
        return f"{self.shown.quantity.label} of {self.threshold:g} {self.shown.quantity.unit} or more"

    def classes(self) -> Ints:
        """How many of these reach the threshold: the top of the 90 % interval, the prediction, and the bottom."""
        layer = self.shown.layer
        margin = Z_90 * np.sqrt(layer.variance)
        return np.sum([layer.mean + side * margin >= self.threshold for side in (-1, 0, 1)], axis=0)

    def shares(self) -> tuple[float, float, float]:
        """Of the area, or a terminal's lanes: surely covered, predicted to be, and possibly."""
        classes = self.classes()[self.shown.judged]
        return float(np.mean(classes >= 3)), float(np.mean(classes >= 2)), float(np.mean(classes >= 1))

    def true_share(self) -> float | None:
        truth = self.shown.truth
        return None if truth is None else float(np.mean(truth[self.shown.judged] >= self.threshold))


def coverage_map(covered: Covered, fade: bool) -> go.Figure:
    grid = covered.shown.maps.grid
    figure = map_figure(grid, f"Coverage: {covered.rule}")
    add_classes(figure, grid, in_lanes(covered.shown.pipeline.scenario, grid, covered.classes()), _CLASSES)
    return _with_quiet_site(figure, covered.shown, fade)


def best_server_map(shown: Shown, fade: bool) -> go.Figure:
    grid, serving, scenario = shown.maps.grid, shown.coverage.serving, shown.pipeline.scenario
    shares = np.bincount(serving[shown.judged], minlength=len(shown.maps.transmitters)) / shown.judged.sum()
    styles = {
        index: (f"{plain(cell.cell)} ({percent(share)})", _CELL_COLOURS[index % len(_CELL_COLOURS)])
        for index, (cell, share) in enumerate(zip(shown.maps.transmitters, shares, strict=True))
        if share > 0
    }
    figure = map_figure(grid, f"Best server, with its share of the {judged_ground(scenario)}")
    add_classes(figure, grid, in_lanes(scenario, grid, serving), styles)
    return _with_quiet_site(figure, shown, fade)


def _with_quiet_site(figure: go.Figure, shown: Shown, fade: bool) -> go.Figure:
    """The legend keeps to the classes, since the prediction's explains the rest."""
    classes = len(figure.data)
    hide_key(with_site(figure, shown, fade), classes)
    return figure
