"""The parts that every page is made of."""

import re
from collections.abc import Sequence
from typing import Any, Literal

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.model.notice import Notice
from docking.views.wording import for_the_page

GLOSSARY = {
    "FIAB": "Fixed base station (fixed integrated access and backhaul node)",
    "MIAB": "Relay on a vehicle (mobile integrated access and backhaul node)",
    "UE": "A user's device (user equipment)",
    "RSRP": "Reference signal received power: the level that a phone reports, per resource element",
    "SINR": "Signal to interference and noise ratio",
    "RMSE": "Root mean square error",
    "IoU": "Intersection over union: the ground that both cover, over the ground that either covers",
    "CDF": "Cumulative distribution: the share of cases at or below each value",
    "PDF": "Probability density function: how the points are spread",
    "GA": "Genetic algorithm",
    "CRS": "Coordinate reference system",
}
_TERMS = re.compile(rf"\b({'|'.join(GLOSSARY)})(?=s?\b)")


def aria(**attributes: object) -> dict[str, Any]:
    """`aria(label="Map")` as keyword arguments for an html component."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def explained(said: Notice | str) -> list[Any]:
    """The text, with each abbreviation explaining itself on hover."""
    parts = _TERMS.split(for_the_page(said))
    return [html.Abbr(part, title=GLOSSARY[part]) if part in GLOSSARY else part for part in parts if part]


def paragraph(said: Notice | str, look: str | None = None) -> Component:
    return html.P(explained(said), className=look)


def page(title: str, hint: str, side: Sequence[Any], main: Sequence[Any]) -> Component:
    """Controls on the left, results on the right. The hint is open until the user first folds it away."""
    memory: dict[str, Any] = {"data-hint": title}
    how = html.Details([html.Summary("How this page works"), paragraph(hint)], className="hint", **memory)
    return html.Div(
        [
            html.Aside(html.Div([html.H1(title), how, *side]), className="side", **aria(label="Controls")),
            html.Main(list(main), className="results", tabIndex=0),
        ],
        className="page",
    )


def step_panel(title: str, hint: str, *children: Any) -> Component:
    """A step's whole page, since the map beside it stays from step to step."""
    how = html.Details([html.Summary("How this step works"), paragraph(hint)], className="fold")
    parts = [html.H1(title, className="eyebrow"), *children, how]
    return html.Aside(html.Div(parts), className="side step-panel", tabIndex=0, **aria(label=title))


def results_of(stale: bool, *children: Any) -> Component:
    """Results from before the last edit stay, greyed, until the new ones come."""
    note = html.P("From before your last change. The new result follows the run.", className="stale-note")
    return html.Div([note, html.Div(list(children), className="outdated")] if stale else list(children))


def section(title: str, *children: Any) -> Component:
    return html.Section([html.H2(explained(title)), *children], className="block")


def folded(title: str, *children: Any) -> Component:
    return html.Details([html.Summary(title), *children], className="folded")


def row(*children: Any) -> Component:
    """Figures or cards side by side."""
    return html.Div(list(children), className="figure-row")


def tile_row(component_id: str, tiles: Sequence[Any] | None = None) -> Component:
    """A row of tiles, or in a step's panel a list of them."""
    return html.Div(tiles, id=component_id, className="tiles")


def tile(label: str, value: str = "–", note: Notice | str = "") -> Component:
    """One figure that answers the page's question. The note says how sure it is, or against what."""
    return html.Div(
        [
            html.Div(explained(label), className="tile-label"),
            html.Div(value, className="tile-value", title=value),
            html.Div(explained(note), className="tile-note", title=for_the_page(note)),
        ],
        className="tile",
    )


def button(label: str, component_id: Any, icon: str = "", *, primary: bool = False, **options: Any) -> Component:
    """`icon` names a Bootstrap icon, such as "download"."""
    symbol = [html.I(className=f"bi bi-{icon} me-1", **aria(hidden="true"))] if icon else []
    colour = "primary" if primary else "secondary"
    return dbc.Button([*symbol, label], id=component_id, color=colour, outline=not primary, size="sm", **options)


def buttons(*children: Any) -> Component:
    return html.Div(list(children), className="buttons")


def labelled(label: str, control: Any, help: str = "") -> Component:
    """For a control that is not a setting."""
    return html.Label(
        [html.Span(explained(label), className="control-label"), control], className="control", title=help
    )


def message_line(component_id: Any) -> Component:
    """Where `reports_to` puts the message about bad input. Place it beside the control."""
    return html.Div(id=component_id, className="message", role="alert")


def notice(text: Notice | str, kind: Literal["info", "warning", "error"] = "info") -> Component:
    return html.Div(explained(text), className=f"notice notice-{kind}")


def working(text: str) -> Component:
    return html.P([html.Span(className="spinner-border spinner-border-sm me-2"), text], role="status")


def notices(warnings: Sequence[Notice | str]) -> list[Component]:
    return [notice(warning, "warning") for warning in warnings]


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Component:
    """A small table to read. Large or editable ones are AG Grids."""
    head = html.Thead(html.Tr([html.Th(explained(name), scope="col") for name in header]))
    worded = ([for_the_page(cell) if isinstance(cell, Notice) else cell for cell in cells] for cells in rows)
    body = html.Tbody([html.Tr([html.Td(cell) for cell in cells]) for cells in worded])
    return html.Table([head, body], className="table table-sm facts")
