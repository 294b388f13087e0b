"""The dialog for files that are dropped on the window: what each was taken for, and what they will do."""

from collections.abc import Sequence
from typing import Any, cast

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.ingest.columns.vocabulary import POSITION_ROLES, Kind
from docking.ingest.inspection import Inspection
from docking.ingest.limits import MAX_BYTES, MAX_FILES
from docking.ingest.sorting.drop import Drop, used_entries
from docking.ingest.sorting.file_kinds import FileUse, Use
from docking.ingest.sorting.importing import ORDER, FileOutcome, Imported
from docking.model.cell import Cell
from docking.model.scenario import Scenario
from docking.survey.cells import listed
from docking.views.components import aria, button, explained, message_line, notice
from docking.views.upload.preview import content_facts, effect_of, left_out, valid_rows
from docking.views.upload.questions import (
    AUTOMATIC,
    INVENTORY_HELP,
    ORDERS,
    QUESTIONS,
    ROLE_LABELS,
    also_read,
    answer_options,
    beside,
    offered_roles,
    role_options,
    role_value,
)
from docking.views.wording import counted, day, for_the_page

USE_NAMES: dict[Use, str] = {
    "sites": "Fixed sites",
    "blocks": "Blocks",
    "inventory": "Inventory",
    "measurements": "Survey log",
    "layout": "Stacks and buildings",
    "users": "Devices",
    "zones": "Zones",
    "area": "Study area",
    "device_types": "Device types",
    "patterns": "Antenna patterns",
    "project": "Saved project",
    "nothing": "Leave out",
}
_ONE_ROW_IS = {"sites": "cell", "layout": "stack", "zones": "zone", "area": "outline"}
_UNKNOWN = "Docking cannot tell what it holds. Say what it is, or leave it out."
_MOST_SHOWN = 2
"""Warnings of one file that stand open."""


def choose_files(label: str, *, primary: bool = False) -> Component:
    """A button that does what a drop does, on any page. assets/drop.mjs listens for it."""
    symbol = html.I(className="bi bi-upload me-1", **aria(hidden="true"))
    look = "btn-primary" if primary else "btn-outline-secondary"
    return html.Button([symbol, label], type="button", className=f"btn btn-sm {look} choose-files")


def drop_dialog() -> Component:
    limits: dict[str, Any] = {"data-most-files": MAX_FILES, "data-most-bytes": MAX_BYTES}
    origin = dbc.Input(id="drop-origin", size="sm", debounce=True, placeholder="such as 51.9563, 4.0358")
    body = [
        html.Ul(id="drop-files", className="drop-files"),
        beside("Latitude and longitude of x = y = 0", origin, id="drop-origin-row", hidden=True),
        html.Div(id="drop-notes"),
    ]
    target = [
        dbc.RadioItems(id="drop-into", options=[], inline=True),
        beside("Name", dbc.Input(id="drop-name", size="sm", maxLength=100), id="drop-name-row"),
    ]
    footer = [
        html.Div(id="drop-effect", role="status"),
        message_line("drop-message"),
        html.Div(target, className="drop-target"),
        choose_files("Add files"),
        button("Cancel", "drop-cancel"),
        button("Plan", "drop-confirm", primary=True),
    ]
    title = dbc.ModalHeader(html.H2(id="drop-title"), close_button=False)
    parts = [title, dbc.ModalBody(body), dbc.ModalFooter(footer)]
    options: dict[str, Any] = {"fade": False, "backdrop": "static", "keyboard": False, "labelledby": "drop-title"}
    return html.Div(
        [
            dcc.Store("drop-arrived"),
            dcc.Store("drop"),
            html.Div(html.Span("Drop the files anywhere: Docking sorts them"), id="drop-veil", **limits),
            html.Div(html.Span("Reading the files…"), id="drop-busy", role="status", hidden=True),
            dbc.Modal(parts, id="drop-dialog", className="drop", scrollable=True, size="lg", **options),
        ]
    )


def answer_id(index: int, key: str) -> dict[str, Any]:
    """`key` is "use", an option of reading, or "column:" and a role."""
    return {"type": "drop-answer", "entry": index, "key": key}


def answer_of(entry: FileUse, key: str) -> str:
    """What that control shows."""
    if key == "use":
        return entry.use
    if key.startswith("column:"):
        return role_value(entry.file.options.columns.get(key.removeprefix("column:")))
    return str(getattr(entry.file.options, key) or (AUTOMATIC if key in ("order", *QUESTIONS) else ""))


def file_rows(drop: Drop, result: Imported, headers: tuple[str, ...]) -> list[Component]:
    """`headers` are those of the entry that is being adjusted."""
    sites = result.scenario.surveyed_sites()
    return [
        _file_row(index, entry, outcome, sites, headers if index == drop.adjusting else None)
        for index, (entry, outcome) in enumerate(zip(drop.entries, result.outcomes, strict=True))
    ]


def _file_row(
    index: int, entry: FileUse, outcome: FileOutcome, sites: Sequence[Cell], headers: tuple[str, ...] | None
) -> Component:
    name, layers = entry.file.name, entry.file.options.layers
    is_fixed = bool(entry.problem) or entry.use == "project"
    uses: dict[str, str] = {
        use: label for use, label in USE_NAMES.items() if use != "project" or entry.use == "project"
    }
    select = dbc.Select(answer_options(uses), entry.use, id=answer_id(index, "use"), size="sm", disabled=is_fixed)
    adjust = html.Button(
        "Adjust",
        id={"type": "drop-adjust", "entry": index},
        className="btn btn-link btn-sm",
        disabled=entry.use not in ORDER,
        **aria(label=f"Adjust {name}", expanded=str(headers is not None).lower()),
    )
    state, icon = (
        ("refused", "x-circle-fill")
        if outcome.problem
        else ("unused", "dash-circle")
        if entry.use == "nothing"
        else ("guessed", "question-circle-fill")
        if entry.is_guess
        else ("used", "check-circle-fill")
    )
    said = [html.Strong(name + (f" ({listed(layers, 3)})" if layers else "")), *_verdict(entry, outcome, sites)]
    parts = [
        html.I(className=f"bi bi-{icon}", **aria(hidden="true")),
        html.Div(said),
        html.Label([html.Span(f"Use {name} as", className="visually-hidden"), select]),
        adjust,
        None
        if headers is None
        else html.Div(_questions(index, entry, outcome.found, headers), className="drop-options"),
    ]
    return html.Li(parts, className=state)


def _verdict(entry: FileUse, outcome: FileOutcome, sites: Sequence[Cell]) -> list[Component]:
    if outcome.problem:
        return [html.P(explained(f"Not used. {_under_its_name(outcome.problem, entry)}"), className="drop-problem")]
    if entry.use == "nothing":
        return [html.P(_UNKNOWN if entry.is_guess else "Left out.")]
    found = outcome.found
    facts = _facts(found, sites) if found else [listed(outcome.names, 4)] if outcome.names else []
    facts += [f"on the inventory of {day(outcome.date)}"] if outcome.date else []
    remarks = ["This is a guess from its columns or shapes. Check it."] * entry.is_guess
    remarks += [*(left_out(found) if found else ()), *(_under_its_name(each, entry) for each in outcome.warnings)]
    lines = [html.P(explained(remark), className="drop-remark") for remark in remarks]
    if len(lines) > _MOST_SHOWN + 1:
        more = html.Summary(counted(len(lines) - _MOST_SHOWN, "more note"))
        lines[_MOST_SHOWN:] = [html.Details([more, *lines[_MOST_SHOWN:]])]  # type: ignore[list-item]
    return [html.P(explained(", ".join(facts))), *lines]


def _facts(found: Inspection, sites: Sequence[Cell]) -> list[str]:
    if found.kind == "measurements":
        return [valid_rows(found, sites), *content_facts(found)[1:]]
    if found.kind == "users":
        return [valid_rows(found)]
    return content_facts(found) or [counted(found.rows_used, _ONE_ROW_IS[found.kind])]


def _under_its_name(message: str, entry: FileUse) -> str:
    name = entry.file.name
    if message.startswith((f"{name}: ", f"{name}, ")):
        rest = message[len(name) + 2 :]
        return _in_the_dialog(rest[:1].upper() + rest[1:])
    return _in_the_dialog(f"It{message[len(name) :]}" if message.startswith(f"{name} ") else message)


def _in_the_dialog(message: str) -> str:
    """The origin is asked for right here, and a file's options are under Adjust."""
    return for_the_page(message.replace(" (--origin LAT,LON)", "").replace("(--crs)", "under Adjust"))


def _questions(index: int, entry: FileUse, found: Inspection | None, headers: tuple[str, ...]) -> list[Component]:
    def typed(label: str, key: str, **options: Any) -> Component:
        control = dbc.Input(answer_id(index, key), value=answer_of(entry, key), size="sm", debounce=True, **options)
        return beside(label, control, title=INVENTORY_HELP.get(key))

    def chosen(label: str, key: str, options: list[dict[str, str]]) -> Component:
        control = dbc.Select(options, answer_of(entry, key), id=answer_id(index, key), size="sm")
        return beside(label, control, title=INVENTORY_HELP.get(key))

    def column(role: str) -> Component:
        is_open = found is None or role in entry.file.options.columns
        its = found.columns.get(role) if found else None
        automatic = "Automatic" if is_open else f"{its[:60]} (found)" if its else "None found"
        return chosen(ROLE_LABELS[role], f"column:{role}", role_options(headers, automatic))

    def is_asked(key: str) -> bool:
        """A file that cannot be read may need any answer to be."""
        if found is None or getattr(entry.file.options, key):
            return True
        return entry.file.name.lower().endswith(".dxf") if key == "drawing_unit" else found.in_map_grid

    kind = cast(Kind, entry.use)
    if entry.use == "inventory":
        reading = [typed("Date", "date", type="date"), chosen("Order", "order", ORDERS), typed("Pattern", "pattern")]
    else:
        reading = [typed("CRS of x, y", "crs", placeholder="such as EPSG:32651")]
        reading += [chosen(label, key, answer_options(its)) for key, (label, its) in QUESTIONS.items() if is_asked(key)]
    offered = offered_roles(kind, found, entry.file.options)
    # A feature's geometry gives its position.
    has_geometry = found is not None and found.columns.keys().isdisjoint(POSITION_ROLES)
    roles = [role for role in offered if headers and not (has_geometry and role in POSITION_ROLES)]
    return [*reading, *map(column, roles), html.P(also_read(found), className="drop-remark")]


def drop_title(drop: Drop, result: Imported) -> str:
    names, used = ({entry.file.name for entry in entries} for entries in (drop.entries, used_entries(drop, result)))
    if not names:
        return "These files cannot be taken"
    return counted(len(names), "file") + (f", {len(names - used)} not used" if names - used else "")


def drop_notes(result: Imported) -> list[Component]:
    return [notice(_in_the_dialog(note), "warning") for note in result.notes]


def drop_effect(drop: Drop, result: Imported, before: Scenario, lack: str) -> list[Any]:
    """What confirming would take away, and what would then be planned on."""
    uses = {entry.use for entry in used_entries(drop, result)}
    if not uses:
        return ["None of these files can be used yet."]
    lines = [effect_of(kind, before) for kind in ORDER if kind in uses and kind != "inventory"]
    replaces = [html.Strong(f"{line} ") for line in lines if line]
    inventory = result.scenario.inventory()
    planned = (
        f"The plan will be on the inventory of {day(inventory.date)}." if inventory and "inventory" in uses else ""
    )
    return [*replaces, *explained(_in_the_dialog(lack) or planned)]
