"""Files that are dropped on the window, on any page: sort them, take corrections, and put them into a project."""

import base64
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, set_props
from dash.exceptions import PreventUpdate

from docking.errors import InputError
from docking.ingest.decode.source import Source
from docking.ingest.sorting.drop import Drop, used_entries
from docking.ingest.sorting.file_kinds import FileUse
from docking.ingest.yard.dates import parse_date
from docking.views.shell import address
from docking.views.upload.drop import answer_of, drop_effect, drop_notes, drop_title, file_rows
from docking.views.upload.questions import AUTOMATIC, header_of
from docking.views.wording import for_the_page
from docking.web import drops
from docking.web.session import SESSION, Session, clicked, edit_project, go_to, open_project, start_job
from docking.web.starting import unused_name

_ANSWERS = {"type": "drop-answer", "entry": ALL, "key": ALL}
_BUSY = [(Output("drop-busy", "hidden"), False, True)]


@callback(
    Input("drop-arrived", "data"),
    State("drop", "data"),
    State("drop-dialog", "is_open"),
    State("drop-name", "value"),
    SESSION,
    prevent_initial_call=True,
    running=_BUSY,
)
def receive(
    arrived: dict[str, Any] | None, data: dict[str, Any] | None, is_open: bool, name: str | None, session: Session
) -> None:
    """More files join those of an open dialog."""
    if not arrived:
        raise PreventUpdate
    set_props("drop-arrived", {"data": None})
    is_home, problem = arrived["path"] == address("home"), ""
    drop = Drop(**data) if data and is_open else drops.new_drop(session["project"], into_new=is_home)
    is_named = bool(drop.entries and name) and name != unused_name(drops.name_of(drop))
    try:
        drops.check_amount([file["size"] for file in arrived["files"]])
        sources = [Source(file["name"], base64.b64decode(file["data"])) for file in arrived["files"]]
        drop = drops.with_files(drop, sources)
    except InputError as error:
        problem = str(error)
    # There the last project is offered only its next inventory, which is of no use to a new one.
    if is_home and not is_open and drop.into_new:
        drop = drop.replace(project=None)
    _show(drop, problem)
    here = f"Add to {open_project(session).name}" if is_home and drop.project else "Add to this project"
    options = [{"value": "here", "label": here}, {"value": "new", "label": "Make a new project"}]
    is_asked = drop.project and drop.entries and not drop.download
    set_props("drop-into", {"options": options if is_asked else [], "value": "new" if drop.into_new else "here"})
    set_props("drop-origin", {"value": drop.origin})
    set_props("drop-name", {"value": name if is_named else unused_name(drops.name_of(drop))})
    set_props("drop-dialog", {"is_open": True})


@callback(
    Input(_ANSWERS, "value"),
    Input({"type": "drop-adjust", "entry": ALL}, "n_clicks"),
    Input("drop-origin", "value"),
    Input("drop-into", "value"),
    State("drop", "data"),
    prevent_initial_call=True,
)
def correct(_: object, clicks: list[int | None], origin: str | None, into: str, data: dict[str, Any] | None) -> None:
    if data is None:
        raise PreventUpdate
    before = Drop(**data)
    try:
        drop = _answered(before, ctx.inputs_list[0], origin, into)
    except InputError as error:
        set_props("drop-message", {"children": for_the_page(error.notice)})
        return
    if isinstance(asked := ctx.triggered_id, dict) and asked["type"] == "drop-adjust" and any(clicks):
        drop = drop.replace(adjusting=None if drop.adjusting == asked["entry"] else asked["entry"])
    if drop == before:  # the controls have merely appeared
        raise PreventUpdate
    _show(drop)


def _answered(drop: Drop, controls: list[dict[str, Any]], origin: str | None, into: str) -> Drop:
    entries = list(drop.entries)
    for control in controls:
        index, key, value = control["id"]["entry"], control["id"]["key"], (control.get("value") or "").strip()
        if index < len(entries) and value != answer_of(drop.entries[index], key).strip():
            entries[index] = _with_answer(entries[index], key, control.get("value") or "")
    is_same_use = drop.adjusting is not None and entries[drop.adjusting].use == drop.entries[drop.adjusting].use
    adjusting = drop.adjusting if is_same_use else None
    return drop.replace(entries=entries, origin=origin or "", into_new=into == "new", adjusting=adjusting)


def _with_answer(entry: FileUse, key: str, value: str) -> FileUse:
    options = entry.file.options
    if key == "use":  # the roles of one kind mean nothing to another
        return entry.replace(use=value, is_guess=False, file=entry.file.replace(options=options.replace(columns={})))
    if key.startswith("column:"):
        columns = {**options.columns, key.removeprefix("column:"): header_of(value)}
        options = options.replace(columns={role: header for role, header in columns.items() if header is not None})
    elif key == "date":
        options = options.replace(date=parse_date(value or None))
    else:
        options = options.replace(**{key: None if value == AUTOMATIC else value.strip()[:200] or None})
    return entry.replace(file=entry.file.replace(options=options))


def _show(drop: Drop, problem: str = "") -> None:
    set_props("drop", {"data": drop.model_dump(mode="json")})
    set_props("drop-name-row", {"hidden": not (drop.into_new and drop.entries)})
    label, can_confirm, effect = "Plan", False, None
    try:
        before = drops.base_of(drop)
        result = drops.imported(drop, before)
        headers = () if drop.adjusting is None else drops.headers_of(drop, drop.adjusting)
    except InputError as error:
        problem = problem or str(error)
    else:
        set_props("drop-title", {"children": drop_title(drop, result)})
        set_props("drop-files", {"children": file_rows(drop, result, headers)})
        set_props("drop-notes", {"children": drop_notes(result)})
        is_asked = result.lacks_origin or (bool(drop.origin) and before.origin is None)
        set_props("drop-origin-row", {"hidden": not is_asked})
        can_confirm = bool(used_entries(drop, result))
        effect = drop_effect(drop, result, before, drops.lack_of(result.scenario)) if drop.entries else None
        label = "Open" if drop.download else "Create" if drop.into_new else "Add"
        label += " and plan" * (drops.next_route(drop, result) == "plan")
    set_props("drop-effect", {"children": effect})
    set_props("drop-confirm", {"children": label, "disabled": not can_confirm})
    set_props("drop-message", {"children": for_the_page(problem)})


@callback(
    Input("drop-confirm", "n_clicks"),
    Input("drop-name", "n_submit"),
    Input("drop-cancel", "n_clicks"),
    State(_ANSWERS, "value"),
    State("drop-origin", "value"),
    State("drop-into", "value"),
    State("drop-name", "value"),
    State("drop", "data"),
    SESSION,
    prevent_initial_call=True,
    running=_BUSY,
)
def finish(*values: Any) -> None:
    origin, into, name, data, session = values[4:]
    is_cancelled = clicked() == "drop-cancel"
    if data is None:
        raise PreventUpdate
    drop = Drop(**data)
    if not is_cancelled:
        try:
            # The click may have ended the typing of an answer, whose effect nobody has seen yet.
            if (answered := _answered(drop, ctx.states_list[0], origin, into)) != drop:
                _show(answered)
                return
            _apply(drop, name, session)
        except InputError as error:
            set_props("drop-message", {"children": for_the_page(error.notice)})
            return
    drops.end(drop)
    set_props("drop", {"data": None})
    set_props("drop-dialog", {"is_open": False})


def _apply(drop: Drop, name: str | None, session: Session) -> None:
    result = drops.imported(drop)
    if not used_entries(drop, result):
        raise InputError("None of these files can be used yet.")
    if drop.into_new:
        project = drops.created(drop, (name or "").strip() or unused_name(drops.name_of(drop)))
    elif drop.project != open_project(session).id:
        raise InputError("Another project has been opened meanwhile. Cancel, and drop the files again.")
    else:
        drops.keep_files(drop, open_project(session).id)
        project = edit_project(session, lambda old: drops.with_drop(old, drop))
    if (route := drops.next_route(drop, result)) == "plan":
        start_job(project.id, "run", until="plan")
    if route:
        go_to(address(route, project.id))
