"""The relay against what else would help."""

from typing import Any

from dash import html

from docking.model.scenario import Scenario
from docking.pipeline.remedies.result import MEASURES, Remedies, Remedy
from docking.views.components import button, paragraph, table
from docking.views.requirement import passing_label
from docking.views.wording import for_the_page, percent


def remedy_table(remedies: Remedies, scenario: Scenario, *, openers: bool = True) -> list[Any]:
    """With `openers`, each remedy that changes something has a button that opens it as a scenario."""
    best = max(remedy.score or 0.0 for remedy in remedies.ranked) or 1.0
    own = f"relay_{remedies.relay_channel}"

    def cells(remedy: Remedy) -> list[Any]:
        if remedy.score is None:
            return [remedy.title, for_the_page(remedy.said), "–", "–", *[""] * openers]
        bar = html.Div(className="remedy-bar", style={"width": f"{100 * remedy.score / best:.0f}%"})
        opener: Any = button(
            "Compare",
            {"type": "plan-remedy", "kind": remedy.kind},
            title=f"Open as a scenario, beside this one: {remedy.title}",
        )
        return [
            [html.Strong(remedy.title), " (this plan)" * (remedy.kind == own)],
            for_the_page(remedy.said),
            [remedies.figure(remedy.score), bar],
            percent(remedy.passing_share),
            *["" if remedy.kind in ("nothing", own) else opener] * openers,
        ]

    header = ["Remedy", "What to do", MEASURES[remedies.objective].capitalize(), passing_label(scenario)]
    note = (
        "All are scored by the same model, on the same errors, and only the relays use a vehicle. Each is the best of "
        "its kind that a short search found. Cost is not counted."
    )
    rows = [cells(remedy) for remedy in (*remedies.ranked, *remedies.unranked)]
    return [table([*header, *["Scenario"] * openers], rows), paragraph(note)]
