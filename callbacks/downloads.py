"""The report and the exports, on any page."""

from dash import ALL, Input, State, callback, dcc, set_props

from docking.errors import InputError
from docking.files.export.outputs import EXPORTS
from docking.jobs.workspace import store
from docking.views.report import plan_report
from docking.views.shell import Status, status_text
from docking.web.session import SESSION, Session, clicked, open_pipeline, open_project


@callback(
    Input({"type": "export", "name": ALL}, "n_clicks"), State({"type": "export-message", "name": ALL}, "id"), SESSION
)
def download(_: list[int | None], lines: list[dict[str, str]], session: Session) -> None:
    name, problem = clicked()["name"], None
    try:
        set_props("download", {"data": dcc.send_bytes(EXPORTS[name](open_pipeline(session)), name)})
    except InputError as error:
        problem = str(error)
    for line in lines:
        set_props(line, {"children": problem if name in line["name"].split() else None})


@callback(Input("report", "n_clicks"), SESSION, prevent_initial_call=True)
def send_report(_: object, session: Session) -> None:
    try:
        clicked()
        project = open_project(session)
        report = plan_report(store().pipeline(project), project.name, project.throughput)
        set_props("download", {"data": dcc.send_bytes(report.encode(), "report.html")})
    except InputError as error:
        set_props("status-text", {"children": status_text(Status({}, str(error), "error"))})
