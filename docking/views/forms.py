"""Controls for settings, built from their declarations. The shell saves what is typed in them."""

from collections.abc import Sequence
from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.editing.devices import TYPE_SETTINGS
from docking.model.settings import DECLARATIONS, GROUPS, Settings
from docking.model.settings.declare import as_typed, is_advanced, unit_of
from docking.model.users import DeviceType, type_named
from docking.views.components import explained, folded, message_line

_CHOICES = {
    "objective": {
        "total": "The team's total downlink",
        "weakest": "The weakest one's downlink",
        "demand": "Meet the devices' needs",
    },
    "association": {
        "auto": "To suit the objective",
        "planned": "The plan picks the cells",
        "strongest": "Devices pick the strongest cell",
    },
    "relay_channel": {"separate": "A second channel of its own", "shared": "Its donor's channel"},
    "requirement_direction": {"both": "Both ways", "up": "Up", "down": "Down"},
}
_EMPTY = {"requirement_mbps": "as it needs", "tdd_pattern": "such as DDDSU"}
_NO_TYPE = "The first type, at the UE height"


def settings_form(settings: Settings, *names: str, types: Sequence[DeviceType] = ()) -> Component:
    """Controls for settings, named by key or by group, with the advanced ones folded away.

    A setting may stand only once on a page. `types` are offered to those that name a device type.
    """
    keys = [key for name in names for key in (GROUPS[name] if name in GROUPS and name not in DECLARATIONS else [name])]
    values = settings.flat()
    usual = [_control(key, values[key], types) for key in keys if not is_advanced(DECLARATIONS[key])]
    advanced = [_control(key, values[key], types) for key in keys if is_advanced(DECLARATIONS[key])]
    return html.Div([*usual, folded("Advanced", *advanced)] if advanced else usual)


def setting_id(key: str, part: str = "setting") -> dict[str, str]:
    return {"type": part, "key": key}


def _control(key: str, value: Any, types: Sequence[DeviceType]) -> Component:
    declared = DECLARATIONS[key]
    unit = unit_of(declared)
    label = html.Span(
        explained(f"{declared.title} ({unit})" if unit else str(declared.title)), className="control-label"
    )
    if declared.annotation is bool:
        entry = dbc.Switch(id=setting_id(key), value=value, label=label)
    elif key in TYPE_SETTINGS:
        options = [{"value": "", "label": _NO_TYPE}, *({"value": each.name, "label": each.name} for each in types)]
        chosen = type_named(value or "", tuple(types))
        choices = dbc.Select(
            options, chosen.name if chosen else "", id=setting_id(key), size="sm", placeholder=_NO_TYPE
        )
        entry = html.Label([label, choices], className="control")
    elif get_origin(declared.annotation) is Literal:
        words = _CHOICES.get(key, {})
        options = [{"value": each, "label": words.get(each, each)} for each in get_args(declared.annotation)]
        choices = dbc.Select(options, value, id=setting_id(key), size="sm")
        entry = html.Label(
            [label, choices], className="control" if max(map(len, words.values()), default=0) > 12 else "setting"
        )
    else:
        empty = _EMPTY.get(key, "automatic") if declared.default is None else ""
        # Text, since a number box would drop a value out of range before the server could say what is wrong.
        box = dbc.Input(
            id=setting_id(key), value=as_typed(value), type="text", debounce=True, size="sm", placeholder=empty
        )
        entry = html.Label([label, box], className="setting")
    note = html.Div(id=setting_id(key, "setting-note"), className="setting-note")
    return html.Div([entry, message_line(setting_id(key, "setting-message")), note], title=declared.description)
