"""The fleet's days on the Survey step, each of which can be deleted."""

import datetime
from collections.abc import Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.model.fleet import FleetTable
from docking.views.components import aria, button, labelled, tile
from docking.views.wording import counted, day

MOST_LISTED = 7
_FOR_GOOD = "This is for good: its rows, its score and what was learned from it go, and there is no undo."


def fleet_tiles(days: Sequence[datetime.date]) -> list[Any]:
    span = day(days[0]) if len(days) == 1 else f"From {day(days[0])} to {day(days[-1])}"
    return [tile("The fleet's logs", counted(len(days), "day"), span)]


def fleet_entry(date: datetime.date, table: FleetTable | None) -> Component:
    """`table` is None for a day that cannot be read, which can still be deleted."""
    held = "Cannot be read"
    if table is not None:
        held = f"{counted(int(table.count.sum()), 'row')} from {counted(len(table.devices), 'router')}"
    confirm = button(f"Delete {day(date)} for good", {"type": "survey-forget", "day": date.isoformat()}, "trash")
    asking = html.Details(
        [html.Summary("Delete", **aria(label=f"Delete the fleet's logs of {day(date)}")), html.P(_FOR_GOOD), confirm]
    )
    return html.Div([html.Strong(day(date)), html.Div(held), asking], className="survey-log")


def older_days(days: Sequence[datetime.date]) -> list[Any]:
    """They are read only when chosen."""
    if not days:
        return []
    options = [{"value": date.isoformat(), "label": day(date)} for date in reversed(days)]
    choice = dbc.Select(options, id="survey-fleet-older", size="sm", placeholder="Choose a day")
    return [labelled(counted(len(days), "earlier day"), choice), html.Div(id="survey-fleet-chosen")]
