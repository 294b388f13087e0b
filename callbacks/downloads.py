"""The report and the exports, on any page."""

from dash import ALL, Input, State, callback, dcc, set_props

from docking.editing.anchoring import anchors, origin_putting, pasted_place
from docking.errors import InputError
from docking.export.folder import REPORT
from docking.export.names import download_name
from docking.export.outputs import EXPORTS, NotOnEarth
from docking.jobs.workspace import store
from docking.model.scenario import Scenario
from docking.views.exports import anchor_options
from docking.views.report import plan_report
from docking.views.wording import for_the_page
from docking.web.session import SESSION, Session, clicked, edit, open_project


@callback(Input({"type": "export", "name": ALL}, "n_clicks"), SESSION, prevent_initial_call=True)
def export(_: object, session: Session) -> None:
    _send(clicked()["name"], session)


@callback(Input("report", "n_clicks"), SESSION, prevent_initial_call=True)
def send_report(_: object, session: Session) -> None:
    clicked()
    _send(REPORT, session)


@callback(
    Input("export-confirm", "n_clicks"),
    Input("export-place", "n_submit"),
    State("export-place", "value"),
    State("export-anchor", "value"),
    State("export-wanted", "data"),
    SESSION,
    prevent_initial_call=True,
)
def save_place(_: object, __: object, typed: str | None, anchor: str, name: str, session: Session) -> None:
    clicked()

    def placed(scenario: Scenario) -> Scenario:
        if scenario.origin is not None or anchor not in (points := anchors(scenario)):
            raise InputError("The drawing has changed meanwhile. Close this, and export again.")
        return scenario.replace(origin=origin_putting(points[anchor], pasted_place(typed or "")))

    try:
        edit(session, placed)
    except InputError as error:
        set_props("export-problem", {"children": for_the_page(error.notice)})
        return
    set_props("export-dialog", {"is_open": False})
    _send(name, session, "The place is saved. ")


@callback(Input("export-close", "n_clicks"), prevent_initial_call=True)
def close(_: object) -> None:
    clicked()
    set_props("export-dialog", {"is_open": False})


def _send(name: str, session: Session, done: str = "") -> None:
    try:
        project = open_project(session)
        pipeline = store().pipeline(project)
        data = (
            plan_report(pipeline, project.name, project.throughput).encode()
            if name == REPORT
            else EXPORTS[name](pipeline)
        )
        set_props("download", {"data": dcc.send_bytes(data, download_name(project.name, name))})
    except NotOnEarth:
        options = anchor_options(anchors(project.scenario))
        set_props("export-anchor", {"options": options, "value": options[0]["value"]})
        set_props("export-place", {"value": ""})
        set_props("export-wanted", {"data": name})
        _open_dialog("Where is this terminal?", None)
    except InputError as error:
        _open_dialog("There is no file yet", done + for_the_page(error.notice))


def _open_dialog(title: str, refusal: str | None) -> None:
    set_props("export-title", {"children": title})
    set_props("export-problem", {"children": refusal})
    for part in ("export-question", "export-answer"):
        set_props(part, {"hidden": refusal is not None})
    set_props("export-dialog", {"is_open": True})
