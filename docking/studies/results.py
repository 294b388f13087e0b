"""What one run reports, all the rows of a finished study, and how dense a survey they say it takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from docking.export.tables import csv_of
from docking.model.base import Floats, Record
from docking.model.stack import Layout
from docking.obstacles.scores import Reference
from docking.studies.design import RUN_FORMAT, Cell, Run, port_of
from docking.studies.study import Study
from docking.survey.extent import layout_grid


class Row(Record):
    values: dict[str, Cell]
    """A line of the CSV file. None is an empty cell."""
    curves: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    """Equally weighted values for a CDF: one per snapshot, or the percentiles over a map's pixels."""


class StudyOutcome(Record):
    format: int = RUN_FORMAT
    key: str
    rows: tuple[Row, ...] = ()
    stacks: Layout = ()
    """As inferred, to be scored against the same method's result from a full survey."""
    problem: str = ""
    """Why the pipeline refused this configuration, if it did."""
    seconds: float
    """Processor time."""


class StudyResults(Record):
    format: Literal[1] = 1
    study: Study
    rows: tuple[Row, ...]

    def where(self, **labels: Cell) -> "StudyResults":
        """The rows with these values."""
        rows = tuple(row for row in self.rows if labels.items() <= row.values.items())
        return self.model_copy(update={"rows": rows})

    def levels(self, column: str) -> list[Cell]:
        """The values that a column takes, in the order of the rows."""
        return list(dict.fromkeys(row.values[column] for row in self.rows if row.values.get(column) is not None))

    def numbers(self, name: str) -> Floats:
        """A column without its empty cells, or the rows' curves of that name pooled."""
        pooled = (value for row in self.rows for value in row.curves.get(name, [row.values.get(name)]))
        return np.array([value for value in pooled if value is not None], dtype=float)

    def as_csv(self) -> bytes:
        columns = sorted(dict.fromkeys(name for row in self.rows for name in row.values), key="problem".__eq__)
        return csv_of({name: [_rounded(row.values.get(name)) for row in self.rows] for name in columns})


def collect(study: Study, runs: Sequence[Run], outcomes: Mapping[str, StudyOutcome]) -> StudyResults:
    """Label each run's rows. A run that was refused has one row, which says why."""
    against_full = _against_full_surveys(study, runs, outcomes) if study.name == "obstacles" else {}
    rows = []
    for run in runs:
        outcome = outcomes[run.key]
        for row in outcome.rows or [Row(values={"problem": outcome.problem})]:
            rows.append(row.replace(values=run.labels | row.values | against_full.get(run.key, {})))
    return StudyResults(study=study, rows=tuple(rows))


def _against_full_surveys(
    study: Study, runs: Sequence[Run], outcomes: Mapping[str, StudyOutcome]
) -> dict[str, dict[str, Cell]]:
    """Each run's rates with, as the reference, what its method finds on its port when every pixel is measured."""
    grid = layout_grid(port_of(study))
    columns: dict[str, dict[str, Cell]] = {}
    by_port: dict[tuple[Cell, Cell], dict[str, Run]] = {}
    for run in runs:
        if not outcomes[run.key].problem:
            by_port.setdefault((run.labels["seed"], run.labels["method"]), {})[run.key] = run
    for alike in by_port.values():
        full = next((key for key, run in alike.items() if run.labels["share"] == 1), None)
        reference = Reference(outcomes[full].stacks if full else (), grid)
        for key in alike if full else ():
            scores = reference.classify(outcomes[key].stacks)
            columns[key] = {
                "true_positive_rate_vs_full": scores.true_positive_rate,
                "false_positive_rate_vs_full": scores.false_positive_rate,
            }
    return columns


def _rounded(value: Cell) -> Cell:
    return round(value, 5) if isinstance(value, float) else value


@dataclass(frozen=True)
class Density:
    """One share that the study tried."""

    share: float
    points: int
    points_per_km2: float
    p90_db: float
    """The median over the runs."""
    runs_within: int
    runs: int


def densities(results: StudyResults, metric: str, error_db: float, *, method: str, pdf: str) -> list[Density]:
    """Each share's 90th percentile of error, by rising share. A full survey is left out, since it predicts nothing."""
    chosen = results.where(method=method, pdf=pdf)
    chosen, column = (
        (chosen.where(metric=metric), "p90_db") if chosen.levels("metric") else (chosen, f"{metric}_p90_db")
    )
    tried = []
    for share in np.unique(chosen.numbers("share")).tolist():
        runs = chosen.where(share=share)
        p90_db = runs.numbers(column)
        if share < 1 and len(p90_db):
            points, per_km2 = (float(np.median(runs.numbers(name))) for name in ("points", "points_per_km2"))
            within = int((p90_db <= error_db).sum())
            tried.append(Density(share, round(points), per_km2, float(np.median(p90_db)), within, len(p90_db)))
    return tried


def least_density(tried: list[Density], error_db: float) -> Density | None:
    """The lowest share at which, and above which, the median run is within the error. A lucky sparse one is not it."""
    enough = None
    for density in reversed(tried):
        if density.p90_db > error_db:
            break
        enough = density
    return enough
