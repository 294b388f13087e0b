"""`/`: start, open, rename, duplicate, download and delete projects."""

import re
import secrets
from typing import Any

from dash import ALL, Input, Output, callback, ctx, dcc, set_props

from docking.editing.starting import new_scenario
from docking.examples import EXAMPLES, WEEK
from docking.jobs.workspace import store
from docking.projects.archive import SUFFIX
from docking.projects.project import checked_name
from docking.views.projects import deleted_note, project_list
from docking.views.shell import address
from docking.web.session import SESSION, Session, clicked, go_to, reports_to, start_job
from docking.web.starting import open_example, unused_name


@callback(Output("home-list", "children"), Input("home-changed", "data"))
def list_projects(_: object) -> Any:
    return project_list(
        [(entry, store().pipeline(entry.project) if entry.project else None) for entry in store().list()]
    )


@callback(Input({"type": "home-example", "key": ALL}, "n_clicks"))
@reports_to("home-message")
def plan_example(_: object) -> None:
    if (key := clicked()["key"]) in EXAMPLES:
        project = open_example(key)
        start_job(project.id, "run", until="plan")
        go_to(address("plan", project.id))
    elif key == WEEK:
        project = open_example(key)
        start_job(project.id, "both days")
        go_to(address("today", project.id))


@callback(Input("home-draw", "n_clicks"), prevent_initial_call=True)
@reports_to("home-message")
def draw(_: object) -> None:
    clicked()
    go_to(address("site", store().create(unused_name("My terminal"), new_scenario()).id))


@callback(Input({"type": "home-action", "action": ALL, "project": ALL}, "n_clicks"))
@reports_to("home-list-message")
def act_on_project(_: object) -> None:
    action, project_id = clicked()["action"], clicked()["project"]
    name = next(
        (entry.project.name for entry in store().list() if entry.id == project_id and entry.project), project_id
    )
    if action == "download":
        file_name = (re.sub(r"[^\w-]+", "_", name).strip("_")[:80] or "project") + SUFFIX
        set_props("download", {"data": dcc.send_bytes(store().pack(project_id), file_name)})
        return
    if action == "duplicate":
        store().duplicate(project_id, unused_name(name))
    elif action == "delete":
        store().delete(project_id)
    else:
        store().restore(project_id)
    set_props("home-undo", {"children": deleted_note(project_id, name) if action == "delete" else None})
    set_props("home-changed", {"data": secrets.token_hex(4)})


@callback(Input({"type": "home-name", "project": ALL, "revision": ALL}, "value"), SESSION, prevent_initial_call=True)
@reports_to("home-list-message")
def rename(_: object, session: Session) -> None:
    row, name = ctx.triggered_id, ctx.triggered[0]["value"]
    if row is None or len(ctx.triggered) > 1:  # the list was drawn, and nobody typed
        return
    renamed = store().edit(
        row["project"], lambda project: project.replace(name=checked_name(name)), session["editor"], row["revision"]
    )
    if renamed.id == session["project"]:
        set_props("project-name", {"children": renamed.name})
