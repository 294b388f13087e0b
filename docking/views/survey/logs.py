"""A survey from logs: its files, its samples, and the cells that still need a site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from docking.files.inspection import Inspection
from docking.model.base import Floats
from docking.model.log import Log
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.model.site import Site
from docking.views import theme
from docking.views.components import aria, button, buttons, table, tile
from docking.views.figures import add_sites, map_figure
from docking.views.inventory import inventory_choice
from docking.views.upload.preview import add_levels, add_points, far_note, points_map, valid_rows
from docking.views.wording import counted, percent, plain
from docking.views.yard import add_yard, inventory_tiers, judged_ground, judged_pixels

_LOG_ACTIONS = {"review": "Review", "download": "Download", "remove": "Remove"}
_MOST_LABELS = 20


def log_entry(log: Log, found: Inspection | None, scenario: Scenario) -> html.Div:
    """`found` is None for a log that cannot be read, which can still be corrected or removed."""
    note = ", ".join(filter(None, (valid_rows(found), far_note(found)))) if found else "Cannot be read"
    actions = [
        html.Button(
            label,
            id={"type": "survey-log", "action": action, "digest": log.digest},
            className="btn btn-link btn-sm",
            **aria(label=f"{label} {log.name}"),
        )
        for action, label in _LOG_ACTIONS.items()
    ]
    stood = inventory_choice(scenario, log.digest, log.inventory_date) if scenario.inventories else None
    return html.Div([html.Strong(log.name), html.Div(note), stood, *actions], className="survey-log")


def log_tiles(
    files: Sequence[Inspection], rows: Samples, survey: Survey | None, unmatched: int, scenario: Scenario
) -> list[Any]:
    used, read = sum(found.rows_used for found in files), sum(found.rows_read for found in files)
    cells_note = f"{unmatched} without a site" if unmatched else "each matches a site"
    measured = tile("Pixels measured", note="No map can be made yet")
    if survey is not None:
        pixels, grid = np.unique(survey.grid.index_of(survey.samples.xy_m)), survey.grid
        judged = judged_pixels(scenario, grid).ravel()
        share = f"{percent(judged[pixels].sum() / judged.sum())} of the {judged_ground(scenario)}"
        measured = tile("Pixels measured", f"{len(pixels):,}", f"{share}, at {grid.pixel_m:g} m")
    low, median, high = np.quantile(rows.rsrp_dbm, [0.1, 0.5, 0.9])
    return [
        tile("Valid rows", f"{used:,}", f"of {read:,} in {counted(len(files), 'file')}"),
        measured,
        tile("Cells", f"{len(rows.cells):,}", cells_note if scenario.sites else "No sites yet: upload or confirm them"),
        tile("Median RSRP", f"{median:.0f} dBm", f"80 % lie from {low:.0f} to {high:.0f} dBm"),
    ]


def log_map(scenario: Scenario, rows: Samples, survey: Survey | None, proposed: Sequence[Site]) -> go.Figure:
    """The averages that the maps are made from, over the route. With no survey, the rows as they are."""
    if survey is None:
        figure = points_map("The logs' rows")
        add_levels(figure, rows.xy_m, rows.rsrp_dbm, "Rows")
    else:
        figure, samples = map_figure(survey.grid, "The strongest cell in each measured pixel"), survey.samples
        stood = scenario.inventory_on(scenario.logs[0].inventory_date)
        add_yard(figure, scenario, inventory_tiers(scenario, stood) if stood else None)
        add_points(figure, rows.xy_m[survey.grid.covers(rows.xy_m)], "Route", color="#9aa5af", size=2)
        strongest_first = np.argsort(-samples.rsrp_dbm)
        best = strongest_first[np.unique(survey.grid.index_of(samples.xy_m[strongest_first]), return_index=True)[1]]
        add_levels(figure, samples.xy_m[best], samples.rsrp_dbm[best], "Pixels used", size=6 if scenario.blocks else 8)
    if scenario.sites:
        add_sites(figure, scenario.transmitters())
    if proposed:
        figure.add_scatter(
            x=[site.x_m for site in proposed],
            y=[site.y_m for site in proposed],
            text=[plain(site.cell) for site in proposed],
            mode="markers+text" if len(proposed) <= _MOST_LABELS else "markers",
            textposition="top center",
            marker={**theme.FIAB_MARKER, "color": "white", "line": {"color": theme.INK, "width": 1.5}},
            name="Proposed site",
            hovertemplate="Proposed for %{text}<extra></extra>",
        )
    return figure


def add_next_places(figure: go.Figure, xy_m: Floats) -> None:
    figure.add_scatter(
        x=xy_m[:, 0].tolist(),
        y=xy_m[:, 1].tolist(),
        text=[str(rank) for rank in range(1, len(xy_m) + 1)],
        mode="markers+text",
        textfont={"size": 10, "color": theme.INK},
        marker={"size": 17, "color": theme.YELLOW, "line": {"color": theme.INK, "width": 1}},
        name="Measure next",
        hovertemplate="Place %{text}: x %{x:.0f} m, y %{y:.0f} m<extra></extra>",
    )


def proposal(proposed: Sequence[Site]) -> list[Any]:
    if not proposed:
        return []
    text = (
        f"{counted(len(proposed), 'cell')} without a site. Each proposed position is the middle of that cell's "
        "strongest rows, so a mast away from the route may be far from it. You can move them on the Site page."
    )
    positions = table(["Cell", "x (m)", "y (m)"], [(s.cell, f"{s.x_m:.0f}", f"{s.y_m:.0f}") for s in proposed[:200]])
    return [
        html.P(text),
        buttons(button("Confirm the proposed sites", {"type": "survey-confirm", "what": "sites"}, "check-lg")),
        html.Details([html.Summary("Proposed positions"), positions], className="folded"),
    ]
