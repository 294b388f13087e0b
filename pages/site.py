"""`/site`: draw the port, and see its coverage follow."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.projects.store import Project
from docking.views.components import step_panel, tile_row
from docking.views.folds import folds
from docking.views.site.panel import upload_panel

_HINT = (
    "Pick a tool and draw the yard and the masts, or drop your files on the window. Click anything to change it; "
    "Shift adds more. Drag it to move it, or its handles to resize and turn it. Darker is higher, and a blue edge "
    "marks a block's bay 1. Every edit is saved at once, and the coverage follows."
)


def layout(project: Project) -> Component:
    summary = [tile_row("site-tiles-row"), html.Div(id="site-notes"), dcc.Store(id="site-shown")]
    return step_panel("Site", _HINT, *summary, upload_panel(), folds(project.scenario, "radio"))
