"""`/maps`: where the requirement holds, and how far to trust the maps."""

from typing import Any

from dash import Output, callback, html

from docking.model.requirement import requirement_of
from docking.views.components import results_of
from docking.views.maps.facts import map_notes, map_tiles
from docking.views.maps.shown import Shown
from docking.views.requirement import sentence
from docking.views.terminal import calibration_section
from docking.web.session import REFRESH, SESSION, Session, open_project, reports_to
from docking.web.showing import showing


@callback(Output("maps-answer", "children"), REFRESH, SESSION)
@reports_to("site-problem")
def show_answer(_: str, session: Session) -> Any:
    shown = showing(open_project(session), "maps")
    pipeline = shown.pipeline
    levels = Shown.of(pipeline, "rsrp", "ue", "chosen")
    asked = sentence(requirement_of(pipeline.scenario))
    return results_of(
        shown.stale,
        html.P(f"Required: {asked[0].lower()}{asked[1:]}", id="requirement-sentence", className="lead-sentence"),
        html.Div(map_tiles(levels), id="maps-tiles", className="tiles"),
        calibration_section(pipeline),
        *map_notes(levels),
    )
