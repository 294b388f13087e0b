"""Controls for settings, built from their declarations. The shell saves what is typed in them."""

from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.model.settings import DECLARATIONS, GROUPS, Settings
from docking.model.settings.declare import as_typed, is_advanced, unit_of
from docking.views.components import explained, folded, message_line


def settings_form(settings: Settings, *names: str) -> Component:
    """Controls for settings, named by key or by group, with the advanced ones folded away.

    A setting may stand only once on a page.
    """
    keys = [key for name in names for key in (GROUPS[name] if name in GROUPS and name not in DECLARATIONS else [name])]
    values = settings.flat()
    usual = [_control(key, values[key]) for key in keys if not is_advanced(DECLARATIONS[key])]
    advanced = [_control(key, values[key]) for key in keys if is_advanced(DECLARATIONS[key])]
    return html.Div([*usual, folded("Advanced", *advanced)] if advanced else usual)


def setting_id(key: str, part: str = "setting") -> dict[str, str]:
    return {"type": part, "key": key}


def _control(key: str, value: Any) -> Component:
    declared = DECLARATIONS[key]
    unit = unit_of(declared)
    label = html.Span(
        explained(f"{declared.title} ({unit})" if unit else str(declared.title)), className="control-label"
    )
    if declared.annotation is bool:
        entry = dbc.Switch(id=setting_id(key), value=value, label=label)
    elif get_origin(declared.annotation) is Literal:
        choices = dbc.Select(list(get_args(declared.annotation)), value, id=setting_id(key), size="sm")
        entry = html.Label([label, choices], className="setting")
    else:
        empty = "automatic" if declared.default is None else ""
        # Text, since a number box would drop a value out of range before the server could say what is wrong.
        box = dbc.Input(
            id=setting_id(key), value=as_typed(value), type="text", debounce=True, size="sm", placeholder=empty
        )
        entry = html.Label([label, box], className="setting")
    note = html.Div(id=setting_id(key, "setting-note"), className="setting-note")
    return html.Div([entry, message_line(setting_id(key, "setting-message")), note], title=declared.description)
