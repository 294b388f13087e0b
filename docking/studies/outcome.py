"""What one run reports."""

from pydantic import Field

from docking.model.base import Record
from docking.model.stack import Layout
from docking.studies.design import RUN_FORMAT, Cell


class Row(Record):
    values: dict[str, Cell]
    """A line of the CSV file. None is an empty cell."""
    curves: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    """Equally weighted values for a CDF: one per snapshot, or the percentiles over a map's pixels."""


class Outcome(Record):
    format: int = RUN_FORMAT
    key: str
    rows: tuple[Row, ...] = ()
    stacks: Layout = ()
    """As inferred, to be scored against the same method's result from a full survey."""
    problem: str = ""
    """Why the pipeline refused this configuration, if it did."""
    seconds: float
    """Processor time."""
