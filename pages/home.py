"""`/`: the examples, a start on one's own terminal, and the user's projects."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.examples import EXAMPLES, FIRST_EXAMPLE, WEEK, example
from docking.projects.store import Project
from docking.views.components import aria, button, buttons, message_line
from docking.views.projects import example_card
from docking.views.upload.dialog import choose_files

_PURPOSE = (
    "From each day's inventory: a container terminal's radio coverage, and where to park a mobile relay so that the "
    "machines that matter get their capacity."
)
_FILES = (
    "Sites, blocks, inventories, survey logs, layouts, devices or a saved project; as CSV, Excel, GeoJSON, KML, DXF "
    "or a zip. Docking sorts them, and shows how it read each."
)


def layout(project: Project | None) -> Component:
    own = [
        html.I(className="bi bi-box-arrow-in-down", **aria(hidden="true")),
        html.H2("Your own terminal: drop its files anywhere"),
        html.P(_FILES),
        buttons(choose_files("Choose files"), button("Draw it instead", "home-draw", "pencil")),
        message_line("home-message"),
    ]
    first = example_card(FIRST_EXAMPLE, example(FIRST_EXAMPLE), first=True)
    others = [example_card(key, example(key)) for key in EXAMPLES if key != FIRST_EXAMPLE]
    projects = [
        html.H2("Your projects"),
        html.Div(id="home-undo"),
        message_line("home-list-message"),
        html.Div(id="home-list"),
    ]
    content = [
        html.Header([html.H1("Projects"), html.P(_PURPOSE)]),
        html.Div([first, html.Section(own, className="home-card home-own")], className="home-start"),
        example_card(WEEK, example(WEEK)),
        html.Section(projects, className="home-card"),
        html.H2("More examples"),
        html.Div(others, className="home-examples"),
        dcc.Store(id="home-changed"),
    ]
    return html.Main(html.Div(content), className="home", tabIndex=0)
