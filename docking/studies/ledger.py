"""The finished runs of a study, one file each, so that it resumes where it stopped."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from docking.projects.disk import write_whole
from docking.studies.design import RUN_FORMAT, Run
from docking.studies.outcome import Outcome


class Ledger:
    """A file is named by a hash of the port, every setting and the methods' revision, so it fits no other run."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "runs"

    def saved(self, runs: Iterable[Run]) -> dict[str, Outcome]:
        """By key. A file that is damaged, or of another format, counts as not run."""
        outcomes = {}
        for key in {run.key for run in runs}:
            with suppress(OSError, ValidationError):
                outcome = Outcome.model_validate_json((self._folder / f"{key}.json").read_bytes())
                if (outcome.format, outcome.key) == (RUN_FORMAT, key):
                    outcomes[key] = outcome
        return outcomes

    def save(self, outcome: Outcome) -> None:
        write_whole(self._folder / f"{outcome.key}.json", outcome.model_dump_json().encode(), durable=False)
