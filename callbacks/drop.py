"""Files that are dropped on the window or uploaded by a button: sort them, take corrections, and add them."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, set_props
from dash.exceptions import PreventUpdate

from docking.errors import InputError
from docking.export.templates import TEMPLATES
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.decode.source import Source
from docking.ingest.drop import Drop, used_entries
from docking.ingest.importer import ORDER
from docking.ingest.objections import objections_to
from docking.ingest.origin import NEEDS_ORIGIN
from docking.ingest.yard.dates import parse_date
from docking.jobs.workspace import store
from docking.model.scenario import Scenario
from docking.survey.cells import listed
from docking.views.shell import address
from docking.views.upload.adjusting import adjusting_panel, answer_of
from docking.views.upload.drop import NEW, drop_effect, drop_notes, drop_targets, drop_title, file_rows
from docking.views.upload.questions import AUTOMATIC, header_of
from docking.views.wording import for_the_page
from docking.web import drops
from docking.web.session import SESSION, Session, clicked, go_to, new_session, save_edit, start_job, uploaded
from docking.web.starting import unused_name
from docking.web.undoing import edit_undoably

_ANSWERS = {"type": "drop-answer", "entry": ALL, "key": ALL}
_TICKS = {"type": "drop-ticks", "entry": ALL, "key": ALL}
_UPLOADS = {"type": "upload", "kind": ALL}
_BUSY = [(Output("drop-busy", "hidden"), False, True)]


@callback(
    Input("drop-arrived", "data"),
    State("drop", "data"),
    State("drop-dialog", "is_open"),
    State("drop-name", "value"),
    State("route", "data"),
    SESSION,
    prevent_initial_call=True,
    running=_BUSY,
)
def receive(
    arrived: dict[str, Any] | None,
    data: dict[str, Any] | None,
    is_open: bool,
    name: str | None,
    route: str,
    session: Session,
) -> None:
    """More files join those of an open dialog."""
    if not arrived:
        raise PreventUpdate
    set_props("drop-arrived", {"data": None})

    def sources() -> list[Source]:
        drops.check_amount([file["size"] for file in arrived["files"]])
        return [Source(file["name"], base64.b64decode(file["data"])) for file in arrived["files"]]

    _open(sources, None, _shown(route, session), Drop(**data) if data and is_open else None, name)


@callback(Input(_UPLOADS, "contents"), State(_UPLOADS, "filename"), SESSION, running=_BUSY)
def receive_one_kind(contents: list[Any], names: list[Any], session: Session) -> None:
    control = clicked()
    index = [entry["id"] for entry in ctx.inputs_list[0]].index(control)
    files = uploaded(control, contents[index], names[index])

    def sources() -> list[Source]:
        drops.check_amount([len(file.data) for file in files])
        return files

    _open(sources, control["kind"], session["project"])


@callback(Input({"type": "review-log", "digest": ALL}, "n_clicks"), SESSION, running=_BUSY)
def review_log(_: object, session: Session) -> None:
    digest, project_id = clicked()["digest"], session["project"] or ""

    def sources() -> list[Source]:
        logs = (log for log in store().open(project_id).scenario.logs if log.digest == digest)
        return [Source(log.name, store().upload(project_id, digest)) for log in logs]

    _open(sources, "measurements", project_id)


@callback(Input({"type": "upload-template", "kind": ALL}, "n_clicks"))
def send_template(_: object) -> None:
    name, text = TEMPLATES[clicked()["kind"]]
    set_props("download", {"data": dcc.send_string(text, name)})


def _shown(route: str, session: Session) -> str | None:
    """The project that the page shows."""
    return None if route == "home" else session["project"]


def _open(
    sources: Callable[[], list[Source]],
    kind: Kind | None,
    shown: str | None,
    drop: Drop | None = None,
    name: str | None = None,
) -> None:
    drop, problem = drop or drops.new_drop(shown), ""
    is_first, best = not drop.entries, None
    is_named = not is_first and bool(name) and name != unused_name(drops.name_of(drop))
    try:
        drop = drops.with_files(drop, sources(), kind)
        drop, best = drops.offers(drop) if is_first else (drops.aimed_at(drop, drop.project), None)
    except InputError as error:
        problem = for_the_page(error.notice)
    _show(drop, shown, problem)
    if is_first or drop.download:
        targets = drop_targets(shown, best) if drop.entries and not drop.download else []
        set_props("drop-into", {"options": targets, "value": drop.project or NEW})
    set_props("drop-origin", {"value": drop.origin})
    set_props("drop-name", {"value": name if is_named else unused_name(drops.name_of(drop))})
    set_props("drop-dialog", {"is_open": True})


@callback(
    Input(_ANSWERS, "value"),
    Input(_TICKS, "value"),
    Input({"type": "drop-adjust", "entry": ALL}, "n_clicks"),
    Input("drop-origin", "value"),
    Input("drop-into", "value"),
    State(_TICKS, "options"),
    State("drop", "data"),
    State("route", "data"),
    SESSION,
    prevent_initial_call=True,
)
def correct(*values: Any) -> None:
    clicks, origin, into, offered, data, route, session = values[2:]
    if data is None:
        raise PreventUpdate
    before, asked = Drop(**data), ctx.triggered_id
    try:
        drop = _answered(before, ctx.inputs_list[0], origin, into)
    except InputError as error:
        set_props("drop-message", {"children": for_the_page(error.notice)})
        return
    if isinstance(asked, dict) and asked["type"] == "drop-adjust" and any(clicks):
        drop = drop.replace(adjusting=None if drop.adjusting == asked["entry"] else asked["entry"])
    elif isinstance(asked, dict) and asked["type"] == "drop-ticks" and len(ctx.triggered) == 1:
        ticks = offered[[control["id"] for control in ctx.inputs_list[1]].index(asked)]
        drop = _ticked(drop, asked["entry"], asked["key"], ctx.triggered[0]["value"] or [], len(ticks))
    if drop == before:  # the controls have merely appeared
        raise PreventUpdate
    _show(drop, _shown(route, session))


def _ticked(drop: Drop, index: int, key: str, values: list[str], offered: int) -> Drop:
    if key == "forced":
        return drop.with_entry(index, is_forced=bool(values))
    # Ticking every box lifts a filter, and so does unticking the last one.
    return drop.with_options(index, **{key: () if len(values) == offered and key != "layers" else tuple(values)})


def _answered(before: Drop, controls: list[dict[str, Any]], origin: str | None, into: str) -> Drop:
    drop = before.replace(origin=origin or "")
    for control in controls:
        index, key, value = control["id"]["entry"], control["id"]["key"], control.get("value") or ""
        if index < len(drop.entries) and value.strip() != answer_of(before.entries[index], key).strip():
            drop = _with_answer(drop, index, key, value)
    target = None if into == NEW or drop.download else into
    return drop if target == drop.project else drops.aimed_at(drop, target)


def _with_answer(drop: Drop, index: int, key: str, value: str) -> Drop:
    if key == "use":
        return drop.with_use(index, value).replace(adjusting=None if drop.adjusting == index else drop.adjusting)
    if key.startswith("column:"):
        columns = {**drop.entries[index].file.options.columns, key.removeprefix("column:"): header_of(value)}
        return drop.with_options(index, columns={role: name for role, name in columns.items() if name is not None})
    if key == "date":
        return drop.with_options(index, date=parse_date(value or None))
    return drop.with_options(index, **{key: None if value == AUTOMATIC else value.strip()[:200] or None})


def _panel(drop: Drop, before: Scenario) -> Any:
    """An inventory that is held back is drawn as it would stand, since that is what the planner is asked about."""
    if (index := drop.adjusting) is None or drop.entries[index].use not in ORDER:
        return None
    result = drops.imported(drop.with_entry(index, is_forced=True), before)
    parts = drops.parts_of(drop, index)
    return adjusting_panel(index, drop.entries[index], result.outcomes[index], parts, before, result.scenario)


def _show(drop: Drop, shown: str | None, problem: str = "") -> None:
    set_props("drop", {"data": drop.model_dump(mode="json")})
    set_props("drop-name-row", {"hidden": bool(drop.project) or not drop.entries})
    label, can_confirm, effect = "Plan", False, None
    try:
        before = drops.base_of(drop)
        result = drops.imported(drop, before)
        panel = _panel(drop, before)
    except InputError as error:
        problem = problem or for_the_page(error.notice)
    else:
        set_props("drop-title", {"children": drop_title(drop, result)})
        set_props("drop-files", {"children": file_rows(drop, result, panel)})
        set_props("drop-notes", {"children": drop_notes((*result.notices, *objections_to(before, result)))})
        lacks_origin = any(own.problem and own.problem.code == NEEDS_ORIGIN for own in result.outcomes)
        set_props("drop-origin-row", {"hidden": not (lacks_origin or (drop.origin and before.origin is None))})
        can_confirm = bool(used_entries(drop, result))
        effect = drop_effect(drop, result, before, drops.lack_of(result.scenario)) if drop.entries else None
        label = "Open" if drop.download else "Add" if drop.project else "Create"
        label += " and plan" * (can_confirm and drops.next_route(drop, result, shown) == "plan")
    set_props("drop-effect", {"children": effect})
    set_props("drop-confirm", {"children": label, "disabled": not can_confirm})
    set_props("drop-message", {"children": problem})


@callback(
    Input("drop-confirm", "n_clicks"),
    Input("drop-name", "n_submit"),
    Input("drop-cancel", "n_clicks"),
    State(_ANSWERS, "value"),
    State("drop-origin", "value"),
    State("drop-into", "value"),
    State("drop-name", "value"),
    State("drop", "data"),
    State("route", "data"),
    SESSION,
    prevent_initial_call=True,
    running=_BUSY,
)
def finish(*values: Any) -> None:
    origin, into, name, data, route, session = values[4:]
    is_cancelled = clicked() == "drop-cancel"
    if data is None:
        raise PreventUpdate
    drop = Drop(**data)
    if not is_cancelled:
        try:
            # The click may have ended the typing of an answer, whose effect nobody has seen yet.
            if (answered := _answered(drop, ctx.states_list[0], origin, into)) != drop:
                _show(answered, _shown(route, session))
                return
            _apply(drop, name, _shown(route, session), session)
        except InputError as error:
            set_props("drop-message", {"children": for_the_page(error.notice)})
            return
    drops.end(drop)
    set_props("drop", {"data": None})
    set_props("drop-dialog", {"is_open": False})


def _apply(drop: Drop, name: str | None, shown: str | None, session: Session) -> None:
    result = drops.imported(drop)
    if not (used := used_entries(drop, result)):
        raise InputError("None of these files can be used yet.")
    if drop.project is None:
        project = drops.created(drop, (name or "").strip() or unused_name(drops.name_of(drop)))
    else:
        change = partial(drops.with_drop, drop=drop, keep=partial(store().keep_upload, drop.project))
        if drop.project == shown:
            label = f"Added {listed([entry.file.name for entry in used], 2)}."
            project = edit_undoably(session, label, change, result.days)
        else:
            project = save_edit(new_session(store().open(drop.project)), change)
    if (route := drops.next_route(drop, result, shown)) == "plan":
        start_job(project.id, "run", until="plan")
    if route:
        go_to(address(route, project.id))
