"""Save what is typed in a setting's control, on any page, and say what the automatic ones come to."""

from typing import Any

from dash import ALL, MATCH, Input, Output, callback, ctx, no_update, set_props

from docking.editing.typed_settings import setting_from
from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.pipeline.checks import check_setting_change
from docking.views.forms import PAPERS_ALONE, choices_for, has_box, in_box, setting_id
from docking.views.in_use import values_in_use
from docking.views.setting_names import setting_title
from docking.views.wording import for_the_page
from docking.web.session import REFRESH, SESSION, Session, edit, open_pipeline, open_project


@callback(
    Output({"type": "setting-message", "key": MATCH}, "children"),
    Output({"type": "setting", "key": MATCH}, "value"),
    Input({"type": "setting", "key": MATCH}, "value"),
    SESSION,
    prevent_initial_call=True,
)
def save_setting(typed: Any, session: Session) -> tuple[str | None, Any]:
    """The control is then set to what is saved, so that it never shows a value that a run would not use."""
    key, problem = ctx.outputs_list[0]["id"]["key"], None

    def change(scenario: Scenario) -> Scenario:
        changed = scenario.with_settings(**{key: setting_from(key, typed, setting_title(key))})
        check_setting_change(scenario, changed)
        return changed

    try:
        project = open_project(session)
    except InputError as error:
        return for_the_page(error.notice), no_update
    try:
        project = edit(session, change)
    except InputError as error:
        problem = f"{for_the_page(error.notice)} Nothing was changed."
    saved = project.scenario.settings.flat()[key]
    if problem and key == "efficiency_table":  # too long to type again
        return problem, no_update
    shown = in_box(key, saved) if has_box(key) else "" if saved is None else saved
    return problem, no_update if shown == typed else shown


@callback(Output({"type": "setting-in-use", "key": ALL}, "children"), REFRESH, SESSION)
def show_in_use(_: str, session: Session) -> list[str | None]:
    keys = [output["id"]["key"] for output in ctx.outputs_list]
    try:
        pipeline = open_pipeline(session)
        words = values_in_use(pipeline)
    except InputError:
        return [None] * len(keys)
    for key in PAPERS_ALONE if "solver" in keys else ():  # they share a fold
        set_props(setting_id(key), {"options": choices_for(key, pipeline.scenario.settings)})
    return [f"In use: {words[key]}." if key in words else None for key in keys]
