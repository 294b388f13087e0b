"""The map's own settings: tiles, origin, the site plan under it, and its keys."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from docking.projects.project import Project
from docking.views.components import aria, button, buttons, folded, message_line
from docking.views.site.controls import action, beside, number_box

_KEYS = (
    ("Arrows", "Move the selection; with none, move the map under a crosshair. Shift takes ten steps."),
    ("Enter", "Click at the crosshair. Twice in one place ends an outline."),
    ("Ctrl+arrows", "Resize"),
    ("[ and ]", "Turn by 1°; with Shift, 15°"),
    ("Alt+drag", "Drag a copy"),
    ("Ctrl+A", "Select all"),
    ("+ and −", "Zoom"),
    ("Backspace", "Take back the last corner"),
    ("Esc", "Cancel"),
)


def map_menu(project: Project) -> Any:
    def choice(name: str, labels: dict[str, str]) -> dbc.Select:
        options = [{"value": value, "label": label} for value, label in labels.items()]
        remember: dict[str, Any] = {"persistence": project.id, "persistence_type": "session"}
        return dbc.Select(options, next(iter(labels)), id=f"site-{name}", size="sm", **remember)

    parts = [
        html.Div(id="map-options"),
        beside(
            "Basemap (internet)",
            choice("tiles", {"none": "Off", "street": "Street", "satellite": "Satellite"}),
            "The tile server learns which place you are looking at.",
        ),
        message_line("site-tiles-message"),
        folded(
            "Go to coordinates",
            beside("Given as", choice("place-kind", {"metres": "x, y in m", "degrees": "lat, lon"})),
            beside("Place", dbc.Input(id="site-place-text", size="sm", type="text")),
            buttons(button("Go", "site-go")),
            message_line("site-place-message"),
        ),
        folded(
            "Origin",
            html.P("Where x = y = 0 lies on Earth. Tiles and GeoJSON need it. The drawing keeps its metres."),
            beside("Latitude (°)", dbc.Input(id="site-latitude", size="sm", type="text")),
            beside("Longitude (°)", dbc.Input(id="site-longitude", size="sm", type="text")),
            buttons(action("Set the origin", "set-origin")),
            message_line("site-origin-message"),
        ),
        folded("Site plan image", *_plan_controls()),
        folded("Keys", html.P("\n".join(map(": ".join, _KEYS)), className="site-keys")),
    ]
    icon = html.I(className="bi bi-layers", **aria(hidden="true"))
    head = html.Summary(icon, title="Layers and basemap", **aria(label="Layers and basemap"))
    return html.Details([head, html.Div(parts)], id="map-menu")


def _plan_controls() -> list[Any]:
    opacity = dbc.Input(
        id="site-opacity", type="range", min=0.1, max=1, step=0.05, class_name="form-range border-0 p-0"
    )
    placed = [
        buttons(action("Move, turn or scale", "adjust-plan"), action("Remove", "remove-plan")),
        beside("Opacity", opacity),
        html.P("To set its scale, measure a known distance on it with the ruler."),
        number_box("True length (m)", "true-length", None, 0.01, 100_000),
        buttons(action("Scale to that length", "scale-plan")),
    ]
    return [
        dcc.Upload(button("Choose an image", "site-plan-choose", "image"), id="site-plan-upload"),
        message_line("site-plan-upload-message"),
        html.Div(placed, id="site-plan-controls", hidden=True),
        message_line("site-plan-message"),
    ]
