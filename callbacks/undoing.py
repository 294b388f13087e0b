"""The note on every page that undoes a removal."""

from typing import Any

from dash import Input, State, callback, set_props

from docking.web.session import SESSION, Session, clicked, reports_to
from docking.web.undoing import undo


@callback(
    Input("undo-button", "n_clicks"),
    Input("undo-close", "n_clicks"),
    State("undo-offered", "data"),
    SESSION,
    prevent_initial_call=True,
)
@reports_to("undo-message")
def act(_: int, __: int, offered: list[Any] | None, session: Session) -> None:
    if clicked() == "undo-button" and offered:
        undo(session, *offered)
    else:
        set_props("undo-note", {"hidden": True})
