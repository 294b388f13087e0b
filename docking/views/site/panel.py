"""The site page's side panel."""

from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import html
from pydantic import ValidationError

from docking.editing.fields import MOST_TIERS, number_from, reason_of
from docking.editing.yard_template import YardTemplate
from docking.errors import InputError
from docking.files.columns.vocabulary import Kind
from docking.model.block import MOST_TIERS as MOST_BLOCK_TIERS
from docking.model.limits import MAX_USERS
from docking.model.settings.declare import as_typed, unit_of
from docking.projects.project import Project
from docking.views.components import labelled, message_line, section
from docking.views.forms import settings_form
from docking.views.site.controls import beside, data, number_box
from docking.views.upload.dialog import upload_control
from docking.views.wording import counted


def tool_panel() -> html.Section:
    """The options of the tool in hand, or the values of what is selected. The scripts show one at a time."""
    options: dict[str, list[Any]] = {
        "block": [
            number_box("Rows", "new-rows", 6, 1, 200, 1),
            number_box("Most tiers", "new-most-tiers", 5, 1, MOST_BLOCK_TIERS, 1),
        ],
        "stack": [
            number_box("Tiers", "new-tiers", 3, 1, MOST_TIERS, 1),
            number_box("Angle (°)", "new-angle", 0, -360, 360),
        ],
        "yard": [_yard_form(), message_line("site-yard-message"), html.P(id="site-yard-size")],
        "ue": _device_options("new", "In the priority team"),
        "work": [
            number_box("Devices at once", "work-count", 1, 1, MAX_USERS, 1),
            *_device_options("work", "They are in the team"),
        ],
        "road": [number_box("Road width (m)", "new-width", 15, 0.5, 1000)],
        "ruler": [html.P(id="site-ruler")],
    }
    return html.Section(
        [
            html.H2("Select", id="site-tool-title"),
            html.P(id="site-tool-help"),
            *(html.Div(controls, hidden=True, **data(options=tool)) for tool, controls in options.items()),
            html.Div(id="site-inspector"),
        ],
        className="block",
        id="site-tool-panel",
    )


def _device_options(tool: str, in_team: str) -> list[Any]:
    """The scripts fill in the types, since these change while the page is open."""
    types = html.Select(id=f"site-{tool}-device", className="form-select form-select-sm", **data(types=tool))
    return [labelled("Type", types), dbc.Switch(id=f"site-{tool}-team", value=True, label=in_team)]


def upload_panel() -> Any:
    labels: dict[Kind, str] = {
        "sites": "FIABs",
        "blocks": "Blocks",
        "layout": "Stacks or buildings",
        "users": "UEs",
        "zones": "Zones",
        "area": "Study area",
    }
    controls = (upload_control(kind, label) for kind, label in labels.items())
    return section(
        "Upload",
        html.P("Tables, GeoJSON, KML, GeoPackage, shapefiles or DXF. You see a preview first."),
        *controls,
    )


def radio_panel(project: Project) -> Any:
    return section("Radio", settings_form(project.scenario.settings, "radio", "tier_m"))


def yard_id(key: Any) -> dict[str, Any]:
    return {"type": "site-yard", "key": key}


def _yard_form() -> html.Div:
    controls: list[Any] = []
    for key, field in YardTemplate.model_fields.items():
        if field.annotation is bool:
            controls.append(dbc.Switch(id=yard_id(key), value=field.default, label=field.title))
            continue
        entry: Any = dbc.Input(id=yard_id(key), value=as_typed(field.default), type="text", size="sm", debounce=150)
        if get_origin(field.annotation) is Literal:
            entry = dbc.Select(list(get_args(field.annotation)), field.default, id=yard_id(key), size="sm")
        title = f"{field.title} ({unit_of(field)})" if unit_of(field) else str(field.title)
        controls.append(beside(title, entry, str(field.description)))
    return html.Div(controls, className="site-pairs")


def template_from(typed: dict[str, Any]) -> YardTemplate:
    fields = YardTemplate.model_fields
    values = {
        key: number_from(value or "", str(fields[key].title)) if fields[key].annotation in (int, float) else value
        for key, value in typed.items()
    }
    try:
        return YardTemplate(**values)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        raise InputError(f"{fields[key].title} cannot be {typed[key]}. {reason_of(error)}") from None


def yard_outline(blocks: YardTemplate) -> dict[str, Any]:
    """The blocks to show under the pointer: from the corner, and running east."""
    blocks.check_size()
    stacks = blocks.replace(angle_deg=0, by_bay=False).stacks()
    return {"blocks": blocks.model_dump(), "rings": [stack.rings_m()[0].round(2).tolist() for stack in stacks]}


def yard_size(blocks: YardTemplate) -> str:
    size = f"{blocks.length_m:.1f} × {blocks.width_m:.1f} m"
    held = "room for " * blocks.slotted + counted(blocks.containers, "container")
    return f"{counted(blocks.along * blocks.across, 'block')} of {size}: {held}."
