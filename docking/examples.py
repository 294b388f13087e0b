"""The example ports that come with Docking. All are synthetic."""

from docking.folders import APP_FOLDER
from docking.model.base import Record
from docking.model.scenario import Scenario

EXAMPLES = ("one-fiab", "four-fiabs", "small-yard")
DEFAULT_EXAMPLE = "four-fiabs"


class Example(Record):
    format_version: int
    name: str
    summary: str
    scenario: Scenario


def example(key: str) -> Example:
    return Example.model_validate_json((APP_FOLDER / "data" / f"{key}.json").read_bytes())
