"""All the rows of a finished study."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from docking.files.export.tables import csv_of
from docking.model.base import Floats, Record
from docking.obstacles.scores import Reference
from docking.studies.design import Cell, Run, port_of
from docking.studies.outcome import Outcome, Row
from docking.studies.study import Study
from docking.survey.extent import layout_grid


class Findings(Record):
    format: Literal[1] = 1
    study: Study
    rows: tuple[Row, ...]

    def where(self, **labels: Cell) -> "Findings":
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


def collect(study: Study, runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> Findings:
    """Label each run's rows. A run that was refused has one row, which says why."""
    against_full = _against_full_surveys(study, runs, outcomes) if study.name == "obstacles" else {}
    rows = []
    for run in runs:
        outcome = outcomes[run.key]
        for row in outcome.rows or [Row(values={"problem": outcome.problem})]:
            rows.append(row.replace(values=run.labels | row.values | against_full.get(run.key, {})))
    return Findings(study=study, rows=tuple(rows))


def _against_full_surveys(
    study: Study, runs: Sequence[Run], outcomes: Mapping[str, Outcome]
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
