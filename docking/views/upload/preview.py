"""What the files of an upload hold, in words and on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from docking.files.columns.vocabulary import Kind
from docking.files.inspection import Inspection
from docking.files.preview import Preview
from docking.model.base import Floats
from docking.model.scenario import Scenario
from docking.model.site import Site
from docking.survey.cells import match_cells
from docking.survey.outliers import far_from_rest
from docking.views import theme
from docking.views.components import explained
from docking.views.figures import add_rings, add_sites, add_zones, chart, message_figure, thinned
from docking.views.wording import counted
from docking.views.yard import add_layout

KIND_NAMES: dict[Kind, str] = {
    "measurements": "Measurements",
    "sites": "Sites",
    "layout": "Layout",
    "users": "UEs",
    "zones": "Zones",
    "area": "Study area",
    "blocks": "Blocks",
    "inventory": "Inventory",
}


def valid_rows(found: Inspection, sites: Sequence[Site] = ()) -> str:
    """A valid row may still be left out: far from the rest, or of a cell that is none of the sites'."""
    cells = (found.cells or [""]) if found.kind == "measurements" and sites else []
    word = "valid" if found.far_samples or None in match_cells(cells, sites).values() else "used"
    return f"{found.rows_used:,} of {counted(found.rows_read, 'row')} {word}"


def far_note(found: Inspection) -> str:
    if not found.far_samples:
        return ""
    what = "of them" if len(found.rsrp_dbm) == found.rows_used else "of their samples"
    return f"{found.far_samples:,} {what} far from the rest: left out unless you set an area that includes them"


def upload_facts(found: Inspection | None, sites: Sequence[Site] = ()) -> list[Any]:
    if found is None:
        return []
    facts, used = content_facts(found), html.Strong(valid_rows(found, sites))
    dropped = [html.Li(explained(line)) for line in left_out(found)]
    return [html.P([used, *explained(": " + ", ".join(facts) if facts else "")]), html.Ul(dropped) if dropped else None]


def content_facts(found: Inspection) -> list[str]:
    if found.kind in ("blocks", "inventory"):
        return _yard_facts(found.details)
    if found.rsrp_median is None:
        return []
    samples, cells = counted(len(found.rsrp_dbm), "sample"), counted(len(found.cells) or 1, "cell")
    return [samples, cells, f"median RSRP {found.rsrp_median:.0f} dBm"]


def left_out(found: Inspection) -> list[str]:
    dropped = [f"{count:,} dropped: {reason}" for reason, count in found.dropped.items()]
    return [*dropped, *filter(None, [far_note(found)])]


def _yard_facts(details: dict[str, Any]) -> list[str]:
    counts = (("containers", "container"), ("stacks", "filled slot"), ("slots", "slot"), ("blocks", "block"))
    facts = [counted(details[key], noun) for key, noun in counts if key in details]
    facts += [f"read as {details['order'].replace(',', '-')}"] if details.get("order") else []
    return facts + ([f"dated {details['date']}"] if details.get("date") else [])


def effect_of(kind: Kind, before: Scenario) -> str:
    """What confirming would take away."""
    if kind == "measurements":
        return "" if before.logs or not before.sites else "Logs take the place of the simulated survey."
    if kind == "inventory":
        return "The inventories of other days are kept." if before.inventories else ""
    there = {
        "blocks": (before.blocks, "block"),
        "sites": (before.sites, "site"),
        "layout": (before.stacks, "stack"),
        "users": (before.users, "UE position"),
        "zones": (before.zones, "zone"),
        "area": ([before.area] if before.area else [], "study area"),
    }
    things, noun = there[kind]
    return f"This replaces the project's {counted(len(things), noun)}." if things else ""


def points_map(title: str = "") -> go.Figure:
    """Equal axes around whatever is drawn."""
    figure = chart(title, "East (m)", "North (m)").update_layout(dragmode="pan", plot_bgcolor=theme.GROUND)
    return figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False, scaleanchor="x")


def add_points(figure: go.Figure, xy_m: Floats, name: str, **marker: Any) -> None:
    if len(xy_m):
        x_m, y_m = xy_m[thinned(len(xy_m))].astype(np.float32).T
        hover = "x %{x:.0f} m, y %{y:.0f} m<extra></extra>"
        style = theme.SAMPLE_MARKER | marker
        figure.add_scatter(x=x_m, y=y_m, mode="markers", marker=style, name=name, hovertemplate=hover, showlegend=True)


def add_levels(figure: go.Figure, xy_m: Floats, rsrp_dbm: Floats, name: str, size: int = 5) -> None:
    shown, rsrp = thinned(len(xy_m)), theme.QUANTITIES["rsrp"]
    low, high = rsrp.limits or (None, None)
    bar = {"title": {"text": f"{rsrp.label} ({rsrp.unit})", "side": "right"}, "thickness": 12, "outlinewidth": 0}
    scale = {"colorscale": rsrp.colours, "cmin": low, "cmax": high, "colorbar": bar}
    name = f"{name} (1 in {shown.step} shown)" if shown.step > 1 else name
    add_points(figure, xy_m, name, color=rsrp_dbm[shown].astype(np.float32), size=size, **scale)
    figure.data[-1].hovertemplate = "%{marker.color:.0f} dBm<br>x %{x:.0f} m, y %{y:.0f} m<extra></extra>"


def upload_map(preview: Preview) -> go.Figure:
    """In the project's frame where the files fit into it, and otherwise on their own."""
    found, scenario = preview.found, preview.scenario
    if found is None or not len(found.places):
        return message_figure("Nothing to show yet." if found is None else "The file holds nothing to draw.")
    figure = points_map()
    xy_m = found.places.in_frame(scenario.origin) if scenario else found.places.roughly_m()
    if scenario and found.kind == "inventory":
        # The file's own yard, which need not be the one that is planned on.
        scenario = scenario.replace(inventory_date=preview.filed_under)
    if scenario:
        add_layout(figure, scenario, names=True)
        add_zones(figure, scenario.zones)
        rings = [np.array(ring) for polygon in (scenario.area.polygons if scenario.area else ()) for ring in polygon]
        add_rings(figure, rings, "Study area", line={"color": theme.INK, "width": 1})
    if found.kind == "measurements":
        far = far_from_rest(xy_m)
        add_levels(figure, xy_m[~far], found.rsrp_dbm[~far], "Samples")
        add_points(figure, xy_m[far], "Far from the rest", symbol="x", size=6, color=theme.VERMILION)
        # One wild fix would shrink the survey to a dot. The legend shows them on request.
        figure.update_traces(visible="legendonly", selector={"name": "Far from the rest"})
    elif found.kind == "users" or scenario is None:
        add_points(figure, xy_m, KIND_NAMES[found.kind], **(theme.UE_MARKER if found.kind == "users" else {}))
    if scenario and scenario.sites:
        add_sites(figure, scenario.transmitters())
    return figure
