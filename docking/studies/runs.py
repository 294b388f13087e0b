"""One run of a study: plain JSON in and out, so that any process on any machine can do it."""

import time
from collections import OrderedDict
from typing import Any

from docking.errors import InputError
from docking.pipeline.run import Pipeline
from docking.studies.design import LAST_STAGE, Spec, scenario_of
from docking.studies.measures import MEASURES
from docking.studies.outcome import Outcome

_KEPT_RESULTS = 24
"""The steps of two or three runs."""


class _RecentResults:
    """Lets neighbouring runs share their maps. A key names a step's inputs, so sharing never changes a result."""

    def __init__(self) -> None:
        self._values: OrderedDict[str, object] = OrderedDict()

    def has(self, key: str) -> bool:
        return key in self._values

    def load(self, key: str) -> object | None:
        value = self._values.pop(key, None)
        if value is not None:
            self._values[key] = value
        return value

    def save(self, key: str, value: object) -> None:
        self._values[key] = value
        while len(self._values) > _KEPT_RESULTS:
            self._values.popitem(last=False)


_RECENT = _RecentResults()


def execute_run(spec: Spec) -> dict[str, Any]:
    """An `Outcome` as JSON. A configuration that the port cannot have, such as too few samples, is no failure."""
    started = time.process_time()
    try:
        found = MEASURES[spec["measure"]](Pipeline(scenario_of(spec), _RECENT).run(LAST_STAGE[spec["measure"]]))
    except InputError as error:
        found = {"problem": str(error)}
    return Outcome(key=spec["key"], seconds=time.process_time() - started, **found).model_dump(mode="json")
