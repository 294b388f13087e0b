"""Controls that the editor's scripts read and answer, with no callback of their own."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from docking.views.components import explained


def data(**attributes: object) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items()}


def action(label: str, name: str, *, primary: bool = False) -> html.Button:
    look = "primary" if primary else "outline-secondary"
    return html.Button(label, id=f"site-{name}", className=f"btn btn-sm btn-{look}", **data(action=name))


def beside(label: str, control: Any, help: str = "", *, wide: bool = False) -> html.Label:
    """Laid out as a setting is."""
    look = "setting site-wide" if wide else "setting"
    return html.Label([html.Span(explained(label), className="control-label"), control], className=look, title=help)


def number_box(label: str, name: str, value: float | None, low: float, high: float, step: Any = "any") -> html.Label:
    return beside(
        label, dbc.Input(id=f"site-{name}", type="number", value=value, min=low, max=high, step=step, size="sm")
    )
