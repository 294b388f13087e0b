"""The charts behind the maps: the variogram, and held-out samples."""

import numpy as np
import plotly.graph_objects as go

from docking.views import theme
from docking.views.figures import chart, message_figure, thinned
from docking.views.maps.shown import Shown, why_not_validated
from docking.views.wording import plain

_MOST_NAMED_CELLS = len(theme.SERIES)


def variogram_chart(shown: Shown) -> go.Figure:
    variogram = shown.layer.variogram
    if variogram is None:
        traced = "Traced maps have no variogram: what the rays leave unexplained is kriged along the lanes."
        return message_figure(traced if shown.maps.method == "rays" else "There is no variogram without samples.")
    title = "Variogram" if shown.layer.kriged else "Variogram (not used)"
    figure = chart(title, "Distance (m)", "Semivariance (dB²)")
    figure.add_scatter(
        x=variogram.lags_m,
        y=variogram.gamma_db2,
        customdata=variogram.pairs,
        mode="markers",
        name="Samples",
        hovertemplate="%{y:.1f} dB² at %{x:.0f} m, from %{customdata} pairs<extra></extra>",
    )
    lags_m = np.linspace(0, 1.05 * variogram.lags_m[-1] if len(variogram.lags_m) else variogram.length_m, 80)
    name = f"{variogram.model.capitalize()}, {'fitted' if variogram.fitted else 'assumed'}"
    reach = "range" if variogram.model == "spherical" else "length scale"
    facts = (
        f"nugget {variogram.nugget_db2:.1f} dB², sill {variogram.sill_db2:.1f} dB²<br>"
        f"{reach} {variogram.length_m:.0f} m"
    )
    figure.add_scatter(x=lags_m, y=variogram.gamma(lags_m), mode="lines", name=name, hoverinfo="skip")
    figure.add_annotation(text=facts, showarrow=False, xref="paper", yref="paper", x=1, y=0.02, align="right")
    return figure.update_yaxes(rangemode="tozero")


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
