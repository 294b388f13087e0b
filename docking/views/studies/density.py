"""The answer to "how dense must my survey be for an error of x dB?"."""

from collections.abc import Iterator, Sequence
from itertools import product

from dash.development.base_component import Component

from docking.studies.design import METHODS, PDFS
from docking.studies.results import StudyResults, densities, least_density
from docking.views.components import table
from docking.views.studies.content import METHOD_NAMES, METRIC_NAMES, PDF_NAMES, Section, share_name
from docking.views.wording import counted

QUESTION = "How dense must my survey be?"
MEANING = (
    "The lowest share tried at which, in the median run, 90 % of the unvisited free pixels are within the error. "
    "The ports are simulated with the radio model that our default assumes, so a real port needs more."
)
_USUAL_ERRORS_DB = (1.0, 2.0, 3.0, 5.0, 8.0, 10.0)


def density_table(results: StudyResults, metric: str, error_db: float) -> Component:
    """For one error, by the spread of the points."""
    rows = [[PDF_NAMES[pdf], *_answers(results, metric, error_db, pdf)] for pdf in PDFS]
    return table(["Spread of the points", *METHOD_NAMES.values()], rows)


def density_sections(results: StudyResults) -> Iterator[Section]:
    """For the usual errors, where nobody can type one."""
    for metric, name in METRIC_NAMES.items():
        rows = [
            [f"{error_db:g} dB", PDF_NAMES[pdf], *_answers(results, metric, error_db, pdf)]
            for error_db, pdf in product(_USUAL_ERRORS_DB, PDFS)
        ]
        yield Section(f"{QUESTION} {name}", MEANING, [], table(["Error", "Spread", *METHOD_NAMES.values()], rows))


def _answers(results: StudyResults, metric: str, error_db: float, pdf: str) -> Sequence[str]:
    answers = []
    for method in METHODS:
        tried = densities(results, metric, error_db, method=method, pdf=pdf)
        if enough := least_density(tried, error_db):
            answers.append(
                f"{share_name(enough.share)}{' or less' if enough is tried[0] else ''}: {enough.points:,} points, "
                f"{enough.points_per_km2:,.0f} per km² (met in {enough.runs_within} of {counted(enough.runs, 'run')})"
            )
        elif tried:
            answers.append(f"More than {share_name(tried[-1].share)}, which gives {tried[-1].p90_db:.1f} dB")
        else:
            answers.append("n/a")
    return answers
