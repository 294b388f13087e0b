"""What the page fetches for itself. A Dash callback would add its own round of rendering to every layer and drag."""

from typing import Any

from flask import Flask, Response, abort, request
from plotly.io.json import to_json_plotly

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.views.plan.panel import provisional_panel, trial_panel
from docking.views.sheets.encoding import encoded, encoded_marks
from docking.views.sheets.plan import service_marks
from docking.views.sheets.sheet import Sheet
from docking.views.sheets.showing import Choices
from docking.views.site.in_force import values_in_force
from docking.views.steps import STEPS
from docking.views.wording import for_the_page
from docking.web.pulse import pulse
from docking.web.showing import last_finished, showing
from docking.web.trials import device_trial, spot_trial


def add_map_routes(app: Flask) -> None:
    app.add_url_rule("/_map/trial", "map-trial", _trial)
    app.add_url_rule("/_pulse", "pulse", _pulse)
    app.add_url_rule("/_map/<route>", "map-sheet", _sheet)


def _sheet(route: str) -> Response:
    if route not in STEPS:
        abort(404)
    shown = None
    try:
        project = store().open(request.args.get("project", ""))
        shown = showing(project, route, request.args)
        sheet = STEPS[route].sheet(shown)
    except InputError as error:
        sheet = Sheet(note=for_the_page(error.notice))
    state = {
        "controls": list(shown.choices.controls.values()) if shown else [],
        "revision": shown and project.revision,
        "stale": bool(shown and shown.stale),
        "plan": shown.pipeline.keys.get("plan") if shown and not shown.stale else None,
        "in_force": shown and values_in_force(project.scenario),
        "drawers": list(STEPS[route].drawers),
    }
    return _json(encoded(sheet) | state)


def _trial() -> Response:
    choices, of_devices = Choices(request.args), "devices" in request.args
    try:
        project = store().open(choices.asked.get("project", ""))
        pipeline = store().pipeline(project)
        if of_devices and not pipeline.has("plan"):  # the move is saved, and its run is under way
            pipeline = store().pipeline(last_finished(project) or project)
        found = device_trial(pipeline, project.scenario, choices) if of_devices else spot_trial(pipeline, choices)
    except InputError as error:
        return _json({"error": for_the_page(error.notice)})
    if found is None:
        return _json({})
    planned, tried = found.sides()
    marks = service_marks(pipeline, tried.snapshots[0], links=choices.switch("links", "Links", on=True))
    panel = (provisional_panel if of_devices else trial_panel)(pipeline, planned, tried, len(found.plan.snapshots))
    return _json({"marks": encoded_marks(tuple(marks)), "panel": panel})


def _pulse() -> Response:
    return _json(pulse(request.args.get("project", ""), request.args.get("also", "")))


def _json(answer: dict[str, Any]) -> Response:
    return Response(to_json_plotly(answer), mimetype="application/json", headers={"Cache-Control": "no-store"})
