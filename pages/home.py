"""`/`: the examples and the user's projects."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.examples import EXAMPLES, example
from docking.projects.store import Project
from docking.views.components import button, buttons, message_line, page, row, section
from docking.views.projects import example_card

_HINT = (
    "Open an example to see a finished plan, or start your own port. Then work from left to right along the top: "
    "draw the site, simulate or upload a survey, and press Run. Every edit is saved as you make it."
)


def layout(project: Project | None) -> Component:
    opener = dcc.Upload(button("Open a project file", "home-open-button", "folder2-open"), id="home-open")
    side = [
        section(
            "What Docking does",
            html.P(
                "Survey a container terminal once. Then, from each day's inventory, get its radio coverage, and where "
                "to park a mobile relay so that a priority team gets the most capacity. With a walk test alone, it "
                "infers where the stacks stand."
            ),
        ),
        section(
            "Your own port",
            buttons(
                button("Upload blocks", {"type": "home-new", "route": "inventory"}, "grid-3x3"),
                button("Draw a layout", {"type": "home-new", "route": "site"}, "pencil"),
                button("Upload a walk test", {"type": "home-new", "route": "survey"}, "upload"),
                opener,
            ),
            message_line("home-message"),
        ),
    ]
    main = [
        row(*(example_card(key, example(key)) for key in EXAMPLES)),
        section("Your projects", html.Div(id="home-undo"), message_line("home-list-message"), html.Div(id="home-list")),
        dcc.Store(id="home-changed"),
    ]
    return page("Projects", _HINT, side, main)
