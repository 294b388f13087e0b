"""A study as one HTML file that needs no network."""

from pathlib import Path
from typing import Any

from dash import html

from docking.projects.disk import write_whole
from docking.studies.design import SHARES
from docking.studies.findings import Findings
from docking.views.components import explained, notices
from docking.views.document import html_document, printed
from docking.views.studies.density import density_sections
from docking.views.studies.overview import PRESENTATIONS, cautions, scope

_FIGURE_HEIGHT_PX = 400


def write_study_report(findings: Findings, out: Path) -> Path:
    path = out / f"{findings.study.name}.html"
    write_whole(path, study_report(findings).encode())
    return path


def study_report(findings: Findings) -> str:
    shown = PRESENTATIONS[findings.study.name]
    content: list[Any] = [
        html.P(explained(f"{shown.purpose} {scope(findings.study)}")),
        *notices(cautions(findings)),
        html.Div(shown.headlines(findings), className="tiles"),
    ]
    for part in (*shown.sections(findings), *(density_sections(findings) if findings.study.name in SHARES else ())):
        figures = (printed(figure, _FIGURE_HEIGHT_PX) for figure in part.figures)
        content += [html.H2(part.title), html.P(explained(part.text)), *figures, part.table]
    return html_document(f"{shown.title} study", content)
