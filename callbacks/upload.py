"""The upload dialog, on whichever page holds one."""

import datetime
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, set_props
from dash.exceptions import PreventUpdate

from docking.editing.starting import new_scenario
from docking.errors import InputError
from docking.export.templates import TEMPLATES
from docking.ingest.columns.vocabulary import POSITION_ROLES
from docking.ingest.preview import Preview
from docking.ingest.sorting.project_name import project_name
from docking.jobs.workspace import store
from docking.model.scenario import Scenario
from docking.survey.cells import listed
from docking.views.components import notice, notices
from docking.views.shell import address
from docking.views.upload.map import upload_map
from docking.views.upload.preview import KIND_NAMES, effect_of, upload_facts
from docking.views.upload.questions import (
    AUTOMATIC,
    FILTER_LABELS,
    QUESTIONS,
    ROLE_LABELS,
    also_read,
    header_of,
    offered_roles,
    role_options,
    role_value,
)
from docking.views.wording import for_the_page
from docking.web import uploads
from docking.web.session import SESSION, Session, clicked, edit_project, go_to, open_project, reports_to, uploaded
from docking.web.starting import unused_name
from docking.web.uploads import Draft

_UPLOADS, _ROLES, _FILTERS = (
    {"type": "upload", "kind": ALL},
    {"type": "upload-role", "role": ALL},
    {"type": "upload-filter", "key": ALL},
)
_QUESTIONS = {"type": "upload-question", "key": ALL}
_SHAPE_ROLES = ("length", "width", "angle_deg")
_MOST_CHOICES = 500


@callback(Input({"type": "upload-template", "kind": ALL}, "n_clicks"))
def send_template(_: object) -> None:
    name, text = TEMPLATES[clicked()["kind"]]
    set_props("download", {"data": dcc.send_string(text, name)})


@callback(Input(_UPLOADS, "contents"), State(_UPLOADS, "filename"), SESSION)
def receive(contents: list[Any], names: list[Any], session: Session) -> None:
    control = clicked()
    index = [entry["id"] for entry in ctx.inputs_list[0]].index(control)
    problem = None
    try:
        draft = uploads.receive(
            open_project(session), control["kind"], uploaded(control, contents[index], names[index])
        )
        set_props("upload-draft", {"data": draft.model_dump(mode="json")})
    except InputError as error:
        problem = for_the_page(error.notice)
    set_props({"type": "upload-message", "kind": control["kind"]}, {"children": problem})


@callback(
    output={
        "draft": Output("upload-draft", "data"),
        "roles": Output(_ROLES, "value"),
        "also_read": Output("upload-also-read", "children"),
        "crs": Output("upload-crs", "value"),
        "filters": Output(_FILTERS, "value"),
        "layers": Output("upload-layers", "value"),
        "layer_options": Output("upload-layers", "options"),
        "layers_hidden": Output("upload-layers-row", "hidden"),
        "answers": Output(_QUESTIONS, "value"),
        "question_hidden": Output({"type": "upload-question-row", "key": ALL}, "hidden"),
        "role_options": Output(_ROLES, "options"),
        "role_hidden": Output({"type": "upload-role-row", "role": ALL}, "hidden"),
        "filter_options": Output(_FILTERS, "options"),
        "filter_hidden": Output({"type": "upload-filter-row", "key": ALL}, "hidden"),
        "is_open": Output("upload-dialog", "is_open"),
        "title": Output("upload-title", "children"),
        "problem": Output("upload-problem", "children"),
        "facts": Output("upload-facts", "children"),
        "figure": Output("upload-map", "figure"),
        "warnings": Output("upload-warnings", "children"),
        "effect": Output("upload-effect", "children"),
        "message": Output("upload-message", "children"),
        "cannot_confirm": Output("upload-confirm", "disabled"),
        "cannot_start": Output("upload-new", "disabled"),
    },
    inputs={
        "data": Input("upload-draft", "data"),
        "roles": Input(_ROLES, "value"),
        "crs": Input("upload-crs", "value"),
        "filters": Input(_FILTERS, "value"),
        "layers": Input("upload-layers", "value"),
        "answers": Input(_QUESTIONS, "value"),
        "offered": State(_FILTERS, "options"),
        "session": SESSION,
    },
    prevent_initial_call=True,
)
def show(
    data: dict[str, Any] | None,
    roles: list[str],
    crs: str | None,
    filters: list[Any],
    layers: list[str] | None,
    answers: list[str],
    offered: list[Any],
    session: Session,
) -> dict[str, Any]:
    if data is None or data["project"] != session["project"]:
        raise PreventUpdate
    draft, project = Draft(**data), open_project(session)
    if "upload-draft.data" not in ctx.triggered_prop_ids:
        draft = _corrected(draft, roles, crs, filters, offered)
        said = {key: None if answer == AUTOMATIC else answer for key, answer in zip(QUESTIONS, answers, strict=True)}
        draft = draft.with_options(**said)
        if "upload-layers.value" in ctx.triggered_prop_ids:
            draft = draft.with_options(layers=tuple(layers or ()))
    try:
        uploads.hold(draft)
        preview = uploads.preview(project, draft)
    except InputError as error:
        preview = Preview(problem=str(error))
    return {
        **_controls(draft, preview),
        "is_open": True,
        "title": f"{KIND_NAMES[draft.kind]} from {listed([file.name for file in draft.files], 3)}",
        "problem": notice(for_the_page(preview.problem), "error") if preview.problem else None,
        "facts": upload_facts(preview.found, preview.scenario.surveyed_sites() if preview.scenario else ()),
        "figure": upload_map(preview),
        "warnings": notices(preview.warnings),
        "effect": effect_of(draft.kind, project.scenario) if preview.scenario else "",
        "message": None,
        "cannot_confirm": preview.scenario is None,
        "cannot_start": preview.found is None,
    }


def _corrected(draft: Draft, roles: list[str], crs: str | None, filters: list[Any], offered: list[Any]) -> Draft:
    columns = {
        role: header for role, header in zip(ROLE_LABELS, map(header_of, roles), strict=True) if header is not None
    }
    kept = {key: tuple(values or ()) for key, values in zip(FILTER_LABELS, filters, strict=True)}
    # Ticking every box lifts a filter, and so does unticking the last one.
    for key, ticks in zip(FILTER_LABELS, offered, strict=True):
        if {tick["value"] for tick in ticks or ()} == set(kept[key]) != set(getattr(draft.options, key)):
            kept[key] = ()
    # A filter on the values of one column means nothing in another.
    for role, key in (("cell", "cells"), ("time", "days"), ("technology", "technologies")):
        if columns.get(role) != draft.options.columns.get(role):
            kept[key] = ()
    return draft.with_options(columns=columns, crs=(crs or "").strip() or None, **kept)


def _controls(draft: Draft, preview: Preview) -> dict[str, Any]:
    options, found = draft.options, preview.found
    offered = offered_roles(draft.kind, found, options)

    def automatic(role: str) -> str:
        if found is None or role in options.columns:
            return "Automatic"
        return f"{found.columns[role][:60]} (found)" if role in found.columns else "None found"

    def is_offered(role: str) -> bool:
        """A feature's geometry gives its position, and an outline its size."""
        needs_table = role in POSITION_ROLES or (role in _SHAPE_ROLES and not (found and "length" in found.columns))
        return role in offered and bool(draft.headers) and (draft.has_table or not needs_table)

    def ticks(key: str) -> list[dict[str, str]]:
        counts = found.choices.get(key, {}) if found else {}
        commonest = sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_CHOICES]
        values = sorted({*commonest, *getattr(options, key)}, key=lambda value: (len(value), value))
        return [{"value": v, "label": f"{v} ({counts[v]:,})" if v in counts else v} for v in values]

    choices = {key: ticks(key) for key in FILTER_LABELS}
    # A file that cannot be read may need an answer to be.
    in_grid = found.in_map_grid if found else bool(options.crs or draft.layers)
    is_asked = {
        "size_unit": in_grid,
        "north": in_grid and draft.kind in ("sites", "layout", "blocks"),
        "drawing_unit": draft.has_drawing,
    }
    return {
        "layers": list(options.layers or (found.layers if found and draft.layers else ())),
        "layer_options": [{"value": name, "label": f"{name[:60]} ({content})"} for name, content in draft.layers],
        "layers_hidden": not draft.layers,
        "answers": [getattr(options, key) or AUTOMATIC for key in QUESTIONS],
        "question_hidden": [not (is_asked[key] or getattr(options, key)) for key in QUESTIONS],
        "draft": draft.model_dump(mode="json"),
        "also_read": also_read(found),
        "crs": options.crs or "",
        "roles": [role_value(options.columns.get(role)) for role in ROLE_LABELS],
        "role_options": [role_options(draft.headers, automatic(role)) for role in ROLE_LABELS],
        "role_hidden": [not is_offered(role) for role in ROLE_LABELS],
        "filters": [list(getattr(options, key)) or [tick["value"] for tick in choices[key]] for key in FILTER_LABELS],
        "filter_options": list(choices.values()),
        "filter_hidden": [len(values) < 2 and not getattr(options, key) for key, values in choices.items()],
    }


def _changed(preview: Preview) -> Scenario:
    if preview.scenario is None:
        raise InputError(for_the_page(preview.problem))
    return preview.scenario


@callback(
    Input("upload-confirm", "n_clicks"),
    Input("upload-new", "n_clicks"),
    Input("upload-cancel", "n_clicks"),
    State("upload-draft", "data"),
    SESSION,
    prevent_initial_call=True,
)
@reports_to("upload-message")
def finish(_confirm: int, _new: int, _cancel: int, data: dict[str, Any] | None, session: Session) -> None:
    choice = clicked()
    if data is None:
        raise PreventUpdate
    draft = Draft(**data)
    if choice != "upload-cancel":
        uploads.hold(draft)
    if choice == "upload-confirm":
        edit_project(session, lambda old: uploads.with_upload(old, draft, _changed(uploads.preview(old, draft))))
    elif choice == "upload-new":
        _start_project(draft, session)
    store().end_preview(draft.project, draft.id)
    set_props("upload-dialog", {"is_open": False})
    # A store outlives its page, and would open the dialog again on the next.
    set_props("upload-draft", {"data": None})


def _start_project(draft: Draft, session: Session) -> None:
    old = open_project(session)
    scenario = _changed(uploads.preview(old, draft, new_scenario()))
    name = project_name([file.name for file in draft.files], datetime.date.today())
    new = store().create(unused_name(name), new_scenario())
    for file in draft.files:
        store().keep_upload(new.id, store().upload(old.id, file.digest))
    in_new = Session(project=new.id, revision=new.revision, editor=session["editor"])
    edit_project(in_new, lambda project: uploads.with_upload(project, draft, scenario))
    go_to(address("survey" if draft.kind == "measurements" else "site", new.id))
