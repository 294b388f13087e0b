"""A study as one HTML file that needs no network."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from docking.projects.disk import write_whole
from docking.studies.design import SHARES
from docking.studies.findings import Findings
from docking.views import theme
from docking.views.figures import PLOT_CONFIG
from docking.views.studies.content import Section, Table
from docking.views.studies.density import density_sections
from docking.views.studies.overview import PRESENTATIONS, cautions, scope

_STYLE = f"""
body {{ font: 15px/1.45 {theme.FONT}; color: {theme.INK}; max-width: 1100px; margin: 2rem auto; padding: 0 1rem; }}
h2 {{ margin: 2.2rem 0 0.3rem; }}
table {{ border-collapse: collapse; width: 100%; font-size: 14px; margin-top: 0.8rem; }}
th, td {{ text-align: left; padding: 0.25rem 0.6rem; border-bottom: 1px solid {theme.RULE}; }}
.caution {{ border-left: 4px solid {theme.ORANGE}; padding: 0.4rem 0.8rem; background: {theme.GROUND}; }}
"""


def write_study_report(findings: Findings, out: Path) -> Path:
    path = out / f"{findings.study.name}.html"
    write_whole(path, study_report(findings).encode())
    return path


def study_report(findings: Findings) -> str:
    shown = PRESENTATIONS[findings.study.name]
    sections = [*shown.sections(findings), *(density_sections(findings) if findings.study.name in SHARES else ())]
    headlines = [(line.label, line.value, line.note) for line in shown.headlines(findings)]
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
            f"<title>Docking: {shown.title} study</title><style>{_STYLE}</style>",
            f"<script>{get_plotlyjs()}</script></head><body><main><h1>{shown.title} study</h1>",
            f"<p>{escape(shown.purpose)} {escape(scope(findings.study))}</p>",
            *(f'<p class="caution">{escape(caution)}</p>' for caution in cautions(findings)),
            _table(Table(["Figure", "Value", "Of what"], headlines)),
            *(part for number, section in enumerate(sections) for part in _section(number, section)),
            "</main></body></html>",
        ]
    )


def _section(number: int, section: Section) -> Iterable[str]:
    yield f"<h2>{escape(section.title)}</h2><p>{escape(section.text)}</p>"
    for index, figure in enumerate(section.figures):
        yield figure.to_html(
            config=PLOT_CONFIG,
            include_plotlyjs=False,
            full_html=False,
            default_height="400px",
            div_id=f"figure-{number}-{index}",
        )
    if section.table:
        yield _table(section.table)


def _table(table: Table) -> str:
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.header)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in table.rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
