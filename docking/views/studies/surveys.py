"""The kriging and obstacles studies."""

from collections.abc import Iterator
from itertools import product

from dash.development.base_component import Component

from docking.studies.design import METHODS, PDFS, Cell
from docking.studies.results import StudyResults
from docking.views.components import table, tile
from docking.views.studies.content import (
    METHOD_NAMES,
    METRIC_NAMES,
    PDF_NAMES,
    Distribution,
    Section,
    cdf_figure,
    middle,
    share_name,
    with_range,
)
from docking.views.wording import HOLES_HINT

_PAPER_P90_DB = {"sinr": {0.15: 3.0, 0.01: 10.0}, "attenuation": {0.15: 2.0, 0.01: 8.0}}
_AS_IN_THE_PAPER: dict[str, Cell] = {"share": 0.15, "pdf": "gaussian"}
_SPREAD = "A cell of the table is the median over the seeds, with the lowest and the highest in brackets."


def kriging_headlines(results: StudyResults) -> list[Component]:
    return [
        tile(
            f"{name}, {METHOD_NAMES[method].lower()}",
            middle(results.where(method=method, metric=metric, **_AS_IN_THE_PAPER).numbers("p90_db"), "dB"),
            f"p90 error at 15 % Gaussian; the paper has {_PAPER_P90_DB[metric][0.15]:g} dB",
        )
        for (metric, name), method in product(METRIC_NAMES.items(), METHODS)
    ]


def kriging_sections(results: StudyResults) -> Iterator[Section]:
    for metric, name in METRIC_NAMES.items():
        rows, paper = results.where(metric=metric), _PAPER_P90_DB[metric]
        marks = {f"paper's p90 at {share_name(share)}": p90_db for share, p90_db in paper.items()}
        curves = _curves(rows, "error_db")
        yield Section(
            f"{name} error",
            "The CDF of the absolute error at device height, over the free pixels that the survey did not visit, all "
            f"seeds pooled. p90 is the error that 90 % of those pixels stay within. {_SPREAD}",
            [cdf_figure(curves, f"{name}: absolute error (dB)", "Pixels (%)", marks=marks, range=[0, 25])],
            _by_share_and_pdf(rows, "p90_db", "dB"),
        )


def obstacles_headlines(results: StudyResults) -> list[Component]:
    rates = (
        ("True positives", "true_positive_rate", "of the true stacks at 15 % Gaussian; the paper has 88–95 %"),
        ("Footprint IoU", "iou", "at 15 % Gaussian, against the true stacks; a walked route gives less"),
    )
    return [
        tile(
            f"{label}, {METHOD_NAMES[method].lower()}",
            middle(100 * results.where(method=method, **_AS_IN_THE_PAPER).numbers(column), "%", 0),
            note,
        )
        for (label, column, note), method in product(rates, METHODS)
    ]


def obstacles_sections(results: StudyResults) -> Iterator[Section]:
    for title, column, meaning, marks in (
        (
            "True positives against the true stacks",
            "true_positive_rate",
            "Of the ground under true stacks, the share that a cuboid covers. As published, h and the radius are not "
            "tuned, since tuning looks at the truth.",
            {"paper": 88.0},
        ),
        (
            "True positives against a full survey's cuboids",
            "true_positive_rate_vs_full",
            "Of the ground that the same method boxes when every pixel is measured, the share that a cuboid covers. "
            "It is 100 % at full sampling by definition, as the paper's figure is. "
            "It does not say whether the cuboids stand on stacks.",
            {"paper": 88.0},
        ),
        ("False positives", "false_positive_rate", "Of the truly free ground, the share that a cuboid covers.", {}),
        (
            "Footprint IoU",
            "iou",
            f"Of the ground that true stacks or cuboids cover, the share that both cover. {HOLES_HINT}",
            {},
        ),
    ):
        limits = {"rangemode": "tozero"} if column == "false_positive_rate" else {"range": [-1, 101]}
        figure = cdf_figure(
            _curves(results, column, 100), "Share of the ground (%)", "Seeds (%)", marks=marks, **limits
        )
        yield Section(title, f"{meaning} {_SPREAD}", [figure], _by_share_and_pdf(results, column, "%", 100))


def _curves(results: StudyResults, column: str, scale: float = 1) -> Iterator[Distribution]:
    # A full survey comes last, so that each share has the same colour in both studies.
    shares = sorted(set(results.numbers("share").tolist()), key=lambda share: (share == 1, -share))
    for method, (colour, share), (dash, pdf) in product(METHODS, enumerate(shares), enumerate(PDFS)):
        if share != 1 or dash == 0:
            name = share_name(share) if share == 1 else f"{share_name(share)} {PDF_NAMES[pdf]}"
            values = scale * results.where(method=method, share=share, pdf=pdf).numbers(column)
            yield Distribution(method, name, values, colour, dash)


def _by_share_and_pdf(results: StudyResults, column: str, unit: str, scale: float = 1) -> Component:
    pairs = list(product(METHODS, PDFS))
    rows = []
    for share in results.levels("share")[::-1]:
        cells = (results.where(share=share, method=method, pdf=pdf).numbers(column) for method, pdf in pairs)
        rows.append([share_name(share), *(with_range(scale * values, unit) for values in cells)])
    return table(["Share", *(f"{METHOD_NAMES[method]}, {PDF_NAMES[pdf]}" for method, pdf in pairs)], rows)
