"""`/`: start, open, rename, duplicate, download and delete projects."""

import re
import secrets
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, set_props

from docking.examples import EXAMPLES, example, example_logs
from docking.jobs.workspace import store
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.projects.archive import SUFFIX
from docking.projects.project import MAX_NAME_LENGTH, checked_name
from docking.views.projects import deleted_note, project_list
from docking.views.shell import address
from docking.web.session import SESSION, Session, clicked, go_to, reports_to, start_job, uploaded


@callback(Output("home-list", "children"), Input("home-changed", "data"))
def list_projects(_: object) -> Any:
    return project_list(
        [(entry, store().pipeline(entry.project) if entry.project else None) for entry in store().list()]
    )


@callback(Input({"type": "home-example", "key": ALL}, "n_clicks"))
@reports_to("home-message")
def open_example(_: object) -> None:
    if (key := clicked()["key"]) in EXAMPLES:
        chosen = example(key)
        project = store().create(_unused(chosen.name), chosen.scenario, uploads=example_logs(key))
        start_job(project.id, "run", until="plan")
        go_to(address("plan", project.id))


@callback(Input({"type": "home-new", "route": ALL}, "n_clicks"))
@reports_to("home-message")
def start_project(_: object) -> None:
    route = next((name for name in ("site", "inventory") if name == clicked()["route"]), "survey")
    area = Region.box(0, 0, 1000, 1000) if route == "site" else None
    project = store().create(_unused("My port"), Scenario(area=area))
    go_to(address(route, project.id))


@callback(Input("home-open", "contents"), State("home-open", "filename"), prevent_initial_call=True)
@reports_to("home-message")
def open_file(contents: str | None, file_name: str) -> None:
    (file,) = uploaded("home-open", contents, file_name)
    go_to(address("site", store().unpack(file.data, file.name).id))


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
        store().duplicate(project_id, _unused(name))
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


def _unused(name: str) -> str:
    """The name, numbered if a project has it already."""
    taken = {entry.project.name for entry in store().list() if entry.project}
    stem = re.sub(r" \(\d+\)$", "", name)[: MAX_NAME_LENGTH - 10]
    return next(free for free in (name, *(f"{stem} ({n})" for n in range(2, len(taken) + 3))) if free not in taken)
