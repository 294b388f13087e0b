"""A study as a whole: its name, headlines and scope, on the Studies page and as an HTML report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dash import html
from dash.development.base_component import Component

from docking.projects.disk import write_whole
from docking.studies.design import SHARES, port_of
from docking.studies.results import StudyResults
from docking.studies.store import Entry
from docking.studies.study import Study
from docking.survey.extent import layout_grid
from docking.views.components import explained, notices, paragraph, section, table
from docking.views.document import html_document, printed
from docking.views.figures import framed
from docking.views.studies import plans, surveys
from docking.views.studies.content import Section, density_sections
from docking.views.wording import about, counted

_FIGURE_HEIGHT_PX = 400


@dataclass(frozen=True)
class Presentation:
    title: str
    purpose: str
    claim: str
    """What the paper reports."""
    headlines: Callable[[StudyResults], list[Component]]
    sections: Callable[[StudyResults], Iterable[Section]]


PRESENTATIONS = {
    "kriging": Presentation(
        "Kriging",
        "How wrong are the maps? Surveys of 1, 2, 5, 10 and 15 % of the pixels, by three PDFs.",
        "SINR and attenuation are within 3 and 2 dB on 90 % of the pixels, from a survey of 15 %.",
        surveys.kriging_headlines,
        surveys.kriging_sections,
    ),
    "obstacles": Presentation(
        "Obstacles",
        "Are the stacks found? Surveys of 5, 10, 15 and 100 % of the pixels, by three PDFs.",
        "Cuboids cover 88–95 % of the obstacles, from a survey of 15 %.",
        surveys.obstacles_headlines,
        surveys.obstacles_sections,
    ),
    "gains": Presentation(
        "Gains",
        "What does a relay (MIAB) add? 1, 2 and 4 fixed sites (FIABs), and teams of 1, 2 and 5 among five devices.",
        "With one fixed site, the three teams gain over 100 %, about 95 % and under 30 %.",
        plans.gains_headlines,
        plans.gains_sections,
    ),
    "solvers": Presentation(
        "Solvers",
        "How long does a snapshot take, and how near the optimum is it? The paper's two GA modes and our default.",
        "The fast GA takes 5–15 s and is near the optimum; the standard one takes up to 100 s.",
        plans.solvers_headlines,
        plans.solvers_sections,
    ),
}


def scope(study: Study) -> str:
    """The ports and seeds that the figures stand on."""
    port = port_of(study)
    grid = layout_grid(port)
    ground = (
        f"{grid.columns * grid.pixel_m:,.0f} × {grid.rows * grid.pixel_m:,.0f} m, {grid.pixel_m:g} m pixels, "
        f"{counted(len(port.stacks), 'stack')}"
    )
    if study.scenario is None:
        return f"{counted(study.seeds, 'benchmark port')} of {ground}."
    return f"Your layout ({ground}, {counted(len(port.sites), 'cell')}), simulated with {counted(study.seeds, 'seed')}."


def cautions(results: StudyResults) -> list[str]:
    words = []
    if results.study.name != "solvers":
        words.append("Simulated ports follow the radio model that our default assumes, so its figures are a best case.")
    if results.study.quick:
        words.append("A quick study has few pixels and short searches, so its figures are only a first look.")
    for problem in results.levels("problem"):
        words.append(f"{counted(len(results.where(problem=problem).rows), 'run')} could not be made. {problem}")
    return words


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
        figures = [
            framed(figure, part.title, "study-chart", id=f"studies-figure-{number}-{index}")
            for index, figure in enumerate(part.figures)
        ]
        blocks.append(section(part.title, paragraph(part.text), *figures, part.table))
    return blocks


def write_study_report(results: StudyResults, out: Path) -> Path:
    path = out / f"{results.study.name}.html"
    write_whole(path, study_report(results).encode())
    return path


def study_report(results: StudyResults) -> str:
    shown = PRESENTATIONS[results.study.name]
    content: list[Any] = [
        paragraph(f"{shown.purpose} {scope(results.study)}"),
        *notices(cautions(results)),
        html.Div(shown.headlines(results), className="tiles"),
    ]
    for part in (*shown.sections(results), *(density_sections(results) if results.study.name in SHARES else ())):
        figures = (printed(figure, _FIGURE_HEIGHT_PX) for figure in part.figures)
        content += [html.H2(part.title), paragraph(part.text), *figures, part.table]
    return html_document(f"{shown.title} study", content)
