"""Each study's name, headlines and sections, and the words that say what was run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from dash.development.base_component import Component

from docking.studies.design import port_of
from docking.studies.results import StudyResults
from docking.studies.study import Study
from docking.survey.extent import layout_grid
from docking.views.studies import plans, surveys
from docking.views.studies.content import Section
from docking.views.wording import counted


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
        "What does a MIAB add? 1, 2 and 4 FIABs, and teams of 1, 2 and 5 among five UEs.",
        "With one FIAB, the three teams gain over 100 %, about 95 % and under 30 %.",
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
    return f"Your layout ({ground}, {counted(len(port.sites), 'FIAB')}), simulated with {counted(study.seeds, 'seed')}."


def cautions(results: StudyResults) -> list[str]:
    words = []
    if results.study.name != "solvers":
        words.append("Simulated ports follow the radio model that our default assumes, so its figures are a best case.")
    if results.study.quick:
        words.append("A quick study has few pixels and short searches, so its figures are only a first look.")
    for problem in results.levels("problem"):
        words.append(f"{counted(len(results.where(problem=problem).rows), 'run')} could not be made. {problem}")
    return words
