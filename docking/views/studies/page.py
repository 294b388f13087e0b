"""The parts of the Studies page that change."""

from typing import Any

import plotly.graph_objects as go
from dash import html
from dash.development.base_component import Component

from docking.studies.results import StudyResults
from docking.studies.store import Entry
from docking.views.components import explained, section, table
from docking.views.figures import graph
from docking.views.studies.overview import PRESENTATIONS
from docking.views.wording import about, counted


def first_step() -> list[Any]:
    rows = [(shown.title, explained(shown.purpose), explained(shown.claim)) for shown in PRESENTATIONS.values()]
    return [
        html.H2("No study yet"),
        html.P("Choose a study and press Start. Switch Quick on to see its figures in about a minute."),
        table(["Study", "What it asks", "What the paper reports"], rows),
    ]


def study_options(entries: dict[str, Entry]) -> list[dict[str, str]]:
    return [{"value": id, "label": _entry_name(entry)} for id, entry in entries.items()]


def _entry_name(entry: Entry) -> str:
    study = entry.study
    title = PRESENTATIONS[study.name].title + (", quick" if study.quick else "")
    return f"{title}: {entry.project_name or 'benchmark ports'}, {counted(study.seeds, 'seed')}"


def forecast(saved: int, runs: int, core_seconds: float, cores: int) -> str:
    if saved == runs:
        return f"All {runs:,} runs are saved already."
    kept = f", of which {saved:,} are saved already" if saved else ""
    return f"{runs:,} runs{kept}: {about(core_seconds * (1 - saved / runs) / cores)} on {counted(cores, 'core')}."


def result_blocks(results: StudyResults) -> list[Any]:
    blocks = []
    for number, part in enumerate(PRESENTATIONS[results.study.name].sections(results)):
        figures = [_drawn(f"{number}-{index}", part.title, figure) for index, figure in enumerate(part.figures)]
        blocks.append(section(part.title, html.P(explained(part.text)), *figures, part.table))
    return blocks


def _drawn(key: str, label: str, figure: go.Figure) -> Component:
    frame = graph(f"studies-figure-{key}", label, "study-chart")
    frame.children.figure = figure
    return frame
