"""The tool panel, on every step: the values that follow the settings."""

from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, no_update

from docking.views.site.in_force import values_in_force
from docking.web.session import REFRESH, SESSION, Session, open_project, reports_to

clientside_callback(ClientsideFunction("drawing", "inForce"), Input("site-in-force", "data"))


@callback(Output("site-in-force", "data"), REFRESH, State("site-in-force", "data"), SESSION)
@reports_to("site-in-force-message")
def show_values_in_force(_: str, shown: dict[str, Any] | None, session: Session) -> Any:
    values = values_in_force(open_project(session).scenario)
    return no_update if values == shown else values
