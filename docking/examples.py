"""The example ports that come with Docking. All are synthetic."""

from pathlib import Path

from docking.folders import APP_FOLDER
from docking.model.base import Record
from docking.model.scenario import Scenario

EXAMPLES = ("terminal", "one-fiab", "four-fiabs", "small-yard")
FIRST_EXAMPLE = "terminal"
"""What the dashboard shows first."""
WEEK = "week"
"""The first example's terminal with a fleet. It is not among `EXAMPLES`, since only a project can hold a fleet."""
DEFAULT_EXAMPLE = "four-fiabs"
"""What a run with no input takes."""


class Example(Record):
    format_version: int
    name: str
    summary: str
    scenario: Scenario


def example(key: str) -> Example:
    return Example.model_validate_json((APP_FOLDER / "data" / f"{key}.json").read_bytes())


def example_logs(key: str) -> dict[str, bytes]:
    """The files that the example's scenario refers to, by digest."""
    return {log.digest: (APP_FOLDER / "data" / key / log.name).read_bytes() for log in example(key).scenario.logs}


def example_fleet(key: str) -> list[Path]:
    """Its fleet's logs, one a day, the oldest first."""
    return sorted((APP_FOLDER / "data" / key).glob("simulated-fleet-*.csv.gz"))
