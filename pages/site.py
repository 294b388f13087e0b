"""`/site`: draw the port, and see its coverage follow."""

from dash import html
from dash.development.base_component import Component

from docking.projects.store import Project
from docking.views.components import message_line, page, tile_row
from docking.views.site.map_menu import map_panel
from docking.views.site.panel import radio_panel, tool_panel, upload_panel
from docking.views.site.stage import stage

_HINT = (
    "Pick a tool and draw blocks or stacks and the FIABs, or upload them. Click anything to change it. "
    "Every edit is saved at once, and the coverage follows."
)


def layout(project: Project) -> Component:
    side = [
        tool_panel(),
        message_line("site-problem"),
        html.Div(id="site-notes"),
        map_panel(project),
        upload_panel(),
        radio_panel(project),
    ]
    return page("Site", _HINT, side, [tile_row("site-tiles-row"), stage(project)])
