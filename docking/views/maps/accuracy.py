"""How good the maps are: against held-out samples, and against the truth where it is known."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from docking.views import theme
from docking.views.figures import add_raster, add_sites, chart, map_figure, message_figure, thinned
from docking.views.maps.panels import Shown, add_points, with_site
from docking.views.wording import plain
from docking.views.yard import add_yard, hide_key

_ERROR = replace(theme.QUANTITIES["difference"], label="Error")
_MOST_NAMED_CELLS = len(theme.SERIES)


def why_not_validated(shown: Shown) -> str:
    if shown.maps.method == "layout":
        return "Nothing was measured, so nothing checks these maps."
    return "There are too few samples to hold any out, so the error is unknown."


def held_out_chart(shown: Shown) -> go.Figure:
    validation, survey = shown.maps.validation, shown.pipeline.survey
    if validation is None or survey is None:
        return message_figure(why_not_validated(shown))
    figure = chart("Held-out samples: predicted against measured", "Measured RSRP (dBm)", "Predicted RSRP (dBm)")
    some = thinned(len(validation.cell))
    cell, pairs_dbm = validation.cell[some], np.array([validation.measured_dbm, validation.predicted_dbm])[:, some]
    groups = {plain(each.cell): cell == index for index, each in enumerate(survey.transmitters)}
    for name, own in groups.items() if len(groups) <= _MOST_NAMED_CELLS else [("All cells", cell >= 0)]:
        measured_dbm, predicted_dbm = pairs_dbm[:, own].astype(np.float32)
        figure.add_scatter(
            x=measured_dbm,
            y=predicted_dbm,
            mode="markers",
            marker={"size": 4, "opacity": 0.6},
            name=name,
            hovertemplate="measured %{x:.1f} dBm<br>predicted %{y:.1f} dBm<extra></extra>",
        )
    ends = [pairs_dbm.min() - 2, pairs_dbm.max() + 2]
    line = {"color": theme.INK, "width": 1}
    figure.add_scatter(x=ends, y=ends, mode="lines", line=line, name="Exact", hoverinfo="skip")
    figure.update_layout(legend_itemsizing="constant").update_xaxes(range=ends, constrain="domain")
    return figure.update_yaxes(range=ends, scaleanchor="x", constrain="domain")


def error_map(shown: Shown) -> go.Figure:
    """Against the truth in a simulated survey. With a field log, the held-out samples' errors stand in."""
    grid, validation = shown.maps.grid, shown.maps.validation
    if shown.errors_db is not None:
        figure = map_figure(grid, f"Predicted less true: {plain(shown.label)}")
        add_raster(figure, grid, shown.errors_db, _ERROR)
        return with_site(figure, shown, fade=False)
    if validation is None:
        return message_figure(why_not_validated(shown))
    figure = map_figure(grid, "Held-out samples: predicted less measured RSRP")
    if shown.pipeline.scenario.blocks:
        add_yard(figure, shown.pipeline.scenario, None)
        hide_key(figure, 0)
    add_points(figure, validation.xy_m, validation.errors_db, _ERROR)
    add_sites(figure, shown.maps.transmitters)
    return figure
