"""Save what is typed in a setting's control, on any page."""

import re
from typing import Any

from dash import MATCH, Input, Output, callback, ctx

from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.pipeline.checks import check_setting_change
from docking.web.session import SESSION, Session, edit


@callback(
    Output({"type": "setting-message", "key": MATCH}, "children"),
    Input({"type": "setting", "key": MATCH}, "value"),
    SESSION,
    prevent_initial_call=True,
)
def save_setting(value: Any, session: Session) -> str | None:
    key = ctx.outputs_list["id"]["key"]
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d+,\d+\s*", value):
        value = value.replace(",", ".")

    def change(scenario: Scenario) -> Scenario:
        changed = scenario.with_settings(**{key: value})
        check_setting_change(scenario, changed)
        return changed

    try:
        edit(session, change)
    except InputError as error:
        return f"{error} Nothing was changed."
    return None
