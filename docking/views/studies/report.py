"""A study as one HTML file that needs no network."""

from pathlib import Path
from typing import Any

from dash import html

from docking.projects.disk import write_whole
from docking.studies.design import SHARES
from docking.studies.results import StudyResults
from docking.views.components import explained, notices
from docking.views.document import html_document, printed
from docking.views.studies.density import density_sections
from docking.views.studies.overview import PRESENTATIONS, cautions, scope

_FIGURE_HEIGHT_PX = 400


def write_study_report(results: StudyResults, out: Path) -> Path:
    path = out / f"{results.study.name}.html"
    write_whole(path, study_report(results).encode())
    return path


def study_report(results: StudyResults) -> str:
    shown = PRESENTATIONS[results.study.name]
    content: list[Any] = [
        html.P(explained(f"{shown.purpose} {scope(results.study)}")),
        *notices(cautions(results)),
        html.Div(shown.headlines(results), className="tiles"),
    ]
    for part in (*shown.sections(results), *(density_sections(results) if results.study.name in SHARES else ())):
        figures = (printed(figure, _FIGURE_HEIGHT_PX) for figure in part.figures)
        content += [html.H2(part.title), html.P(explained(part.text)), *figures, part.table]
    return html_document(f"{shown.title} study", content)
