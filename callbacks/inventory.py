"""`/inventory`: keep the dated inventories, plan on one, and show what changed since the one before."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx
from dash.exceptions import PreventUpdate

from docking.comparison.inventories import earlier_pipeline, inventory_change
from docking.errors import InputError
from docking.ingest.yard.dates import parse_date
from docking.ingest.yard.history import choose_inventory, remove_inventory, surveyed_dates, with_inventory
from docking.jobs.workspace import store
from docking.projects.project import Project
from docking.views import inventory as views
from docking.views.shell import address
from docking.views.wording import day, for_the_page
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
from docking.web.undoing import edit_undoably

_MOST_LISTED = 7

clientside_callback(ClientsideFunction("site", "also"), Input("inventory-shown", "data"))


@callback(Output("inventory-shown", "data"), REFRESH, Input("pulse", "data"), State("inventory-shown", "data"), SESSION)
@reports_to("inventory-problem")
def follow_both_days(refresh: str, _: str, shown: str | None, session: Session) -> str:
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
    scenario = (project := open_project(session)).scenario
    return (
        views.inventory_notes(scenario),
        _inventory_list(project),
        bool(scenario.blocks),
        not scenario.blocks,
        not scenario.inventories,
    )


def _inventory_list(project: Project) -> Any:
    """Only the latest days, and those in use, are read."""
    scenario, folder = project.scenario, store().folder_of(project.id)
    days, journal = folder.days(scenario), folder.journal
    newest_first = list(days)
    shown = {*newest_first[:_MOST_LISTED], *surveyed_dates(scenario), scenario.inventory_date}
    listed = [
        views.ListedDay(date, scenario.inventory_on(date) or journal.inventory(date), journal.earlier(date))
        for date in newest_first
        if date in shown or not days[date]
    ]
    return views.inventory_list(scenario, listed, [date for date in newest_first if days[date] and date not in shown])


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
    return tiles, views.change_words(pipeline.scenario, change), not (earlier and earlier.stale())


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


@callback(Input({"type": "inventory-action", "action": ALL, "date": ALL}, "n_clicks"), SESSION)
@reports_to("inventory-list-message")
def act_on_inventory(_: object, session: Session) -> None:
    action, date = clicked()["action"], parse_date(clicked()["date"])
    assert date is not None
    if action == "choose":
        edit(session, lambda scenario: choose_inventory(scenario, date), [date])
    elif action == "delete":
        notes = remove_inventory(store().open(open_project(session).id, [date]).scenario, date)[1]
        label = " ".join((f"Deleted the inventory of {day(date)}.", *map(for_the_page, notes)))
        edit_undoably(session, label, lambda old: old.replace(scenario=remove_inventory(old.scenario, date)[0]), [date])
    else:
        earlier = store().folder_of(open_project(session).id).journal.earlier(date)
        if not (stored := earlier[int(action.removeprefix("back-")) :]):
            raise InputError("That day has been changed meanwhile. Reload the page.")
        edit(session, lambda old: with_inventory(old, stored[0].with_keys(old.renamed_blocks)), [date])


@callback(Input({"type": "inventory-older", "count": ALL}, "value"), SESSION)
@reports_to("inventory-list-message")
def use_older(_: object, session: Session) -> None:
    clicked()
    if date := parse_date(ctx.triggered[0]["value"]):
        edit(session, lambda scenario: choose_inventory(scenario, date), [date])
