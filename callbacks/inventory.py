"""`/inventory`: keep the dated inventories, plan on one, and show what changed since the one before."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from docking.comparison.inventories import earlier_pipeline, inventory_change
from docking.errors import InputError
from docking.ingest.yard.dates import parse_date
from docking.ingest.yard.history import add_inventory, choose_inventory, remove_inventory, tie_log
from docking.model.inventory import Inventory
from docking.model.scenario import Scenario
from docking.views import inventory as views
from docking.views.shell import address
from docking.web.session import (
    REFRESH,
    SESSION,
    Session,
    clicked,
    edit,
    go_to,
    open_pipeline,
    open_project,
    reports_to,
    start_job,
)
from docking.web.uploads import Draft

_ANSWERS = ("date", "order", "pattern")

clientside_callback(ClientsideFunction("site", "also"), Input("inventory-shown", "data"))


@callback(
    Output("inventory-shown", "data"), REFRESH, Input("poll", "n_intervals"), State("inventory-shown", "data"), SESSION
)
@reports_to("inventory-problem")
def follow_both_days(refresh: str, _: int, shown: str | None, session: Session) -> str:
    """The shell follows the day that is planned on, so the earlier one's results are looked for here."""
    earlier = earlier_pipeline(open_pipeline(session))
    current = f"{session['editor']}{refresh}{earlier and earlier.stale()}"
    if current == shown:
        raise PreventUpdate
    return current


@callback(
    Output("inventory-notes", "children"),
    Output("inventory-list", "children"),
    Output("inventory-blocks", "hidden"),
    Output("inventory-today", "hidden"),
    Output("inventory-plan", "disabled"),
    REFRESH,
    SESSION,
)
def show_inventories(_: str, session: Session) -> tuple[Any, ...]:
    scenario = open_project(session).scenario
    return (
        views.inventory_notes(scenario),
        views.inventory_list(scenario),
        bool(scenario.blocks),
        not scenario.blocks,
        not scenario.inventories,
    )


@callback(
    Output("inventory-tiles", "children"),
    Output("inventory-change", "children"),
    Output("inventory-earlier-box", "hidden"),
    Input("inventory-shown", "data"),
    SESSION,
)
def show_change(_: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    change, earlier = inventory_change(pipeline), earlier_pipeline(pipeline)
    tiles = views.inventory_tiles(pipeline.scenario, change)
    return tiles, views.change_words(change), not (earlier and earlier.stale())


@callback(
    Input("inventory-plan", "n_clicks"), Input("inventory-earlier", "n_clicks"), SESSION, prevent_initial_call=True
)
@reports_to("inventory-run-message")
def plan(_: int, __: int, session: Session) -> None:
    both_days, project_id, pipeline = clicked() == "inventory-earlier", open_project(session).id, open_pipeline(session)
    if not pipeline.scenario.sites:
        raise InputError("There is no mast. Place or upload them on Site first.")
    if both_days:
        start_job(project_id, "both days")
        return
    if pipeline.stale():
        start_job(project_id, "run", until="plan")
    go_to(address("plan", project_id))


@callback(
    Input({"type": "inventory-action", "action": ALL, "date": ALL}, "n_clicks"),
    State("inventory-deleted", "data"),
    SESSION,
)
@reports_to("inventory-list-message")
def act_on_inventory(_: object, deleted: dict[str, Any] | None, session: Session) -> None:
    asked, note = clicked(), None
    date = parse_date(asked["date"] or None)
    if asked["action"] == "choose":
        edit(session, lambda scenario: choose_inventory(scenario, date))
    elif asked["action"] == "delete" and date:
        before = open_project(session).scenario
        notes, gone = remove_inventory(before, date)[1], before.inventory_on(date)
        assert gone is not None
        edit(session, lambda scenario: remove_inventory(scenario, date)[0])
        tied = [log.digest for log in before.logs if log.inventory_date == date]
        kept = {"inventory": gone.model_dump(mode="json"), "logs": tied, "in_use": gone is before.inventory()}
        set_props("inventory-deleted", {"data": kept})
        note = views.deleted_inventory(gone, notes)
    elif deleted:
        edit(session, lambda scenario: _restored(scenario, deleted))
    set_props("inventory-undo", {"children": note})


def _restored(scenario: Scenario, deleted: dict[str, Any]) -> Scenario:
    inventory, in_use = Inventory(**deleted["inventory"]), scenario.inventory()
    if scenario.inventory_on(inventory.date):
        raise InputError(f"There is a new inventory of {inventory.date}. Delete that one to put another in its place.")
    scenario = add_inventory(scenario, inventory)[0]
    for log in scenario.logs:
        if log.digest in deleted["logs"]:
            scenario = tie_log(scenario, log.digest, inventory.date)
    return choose_inventory(scenario, inventory.date if deleted["in_use"] or in_use is None else in_use.date)


@callback(
    Output("upload-inventory", "hidden"),
    *(Output(f"upload-{name}", "value") for name in _ANSWERS),
    Input("upload-draft", "data"),
    *(Input(f"upload-{name}", "value") for name in _ANSWERS),
    prevent_initial_call=True,
)
@reports_to("upload-inventory-message")
def answer(data: dict[str, Any] | None, date: str | None, order: str, pattern: str | None) -> Any:
    """The upload dialog's questions about an inventory. An answer goes into the draft, which is then read again."""
    if data is None:
        raise PreventUpdate
    draft = Draft(**data)
    if "upload-draft.data" in ctx.triggered_prop_ids:
        options = draft.options
        return draft.kind != "inventory", str(options.date or ""), options.order or "auto", options.pattern or ""
    answered = draft.with_options(
        date=parse_date(date or None),
        order=None if order == "auto" else order,
        pattern=(pattern or "").strip()[:200] or None,
    )
    if answered != draft:
        set_props("upload-draft", {"data": answered.model_dump(mode="json")})
    return no_update
