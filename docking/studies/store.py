"""The dashboard's studies, a folder each."""

import hashlib
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from docking.errors import InputError
from docking.model.base import Record
from docking.progress import Progress
from docking.projects.disk import is_safe_name, saving, write_whole
from docking.studies.design import runs_of
from docking.studies.pool import MapRuns, local_runs
from docking.studies.results import StudyResults
from docking.studies.runner import Ledger, conduct
from docking.studies.study import Study


class Entry(Record):
    format: Literal[1] = 1
    study: Study
    project_name: str = ""
    """Whose layout it runs on, if not on the benchmark ports."""
    started_at: float


def study_id(study: Study) -> str:
    """The number of seeds does not count, so asking for more keeps the runs that there are."""
    return f"study-{hashlib.sha256(study.model_dump_json(exclude={'seeds'}).encode()).hexdigest()[:12]}"


class StudyStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, study: Study, project_name: str = "") -> str:
        entry, id = Entry(study=study, project_name=project_name, started_at=time.time()), study_id(study)
        write_whole(self._path(id) / "study.json", entry.model_dump_json().encode())
        return id

    def open(self, id: str) -> Entry:
        try:
            return Entry.model_validate_json((self._path(id) / "study.json").read_bytes())
        except (OSError, ValidationError):
            raise InputError("That study was deleted or cannot be read. Start it again.") from None

    def entries(self) -> dict[str, Entry]:
        """By id, the newest first."""
        found = {}
        for path in self._folder.glob("*/study.json"):
            with suppress(InputError):
                found[path.parent.name] = self.open(path.parent.name)
        return dict(sorted(found.items(), key=lambda item: -item[1].started_at))

    def run(self, id: str, progress: Progress, map_runs: MapRuns = local_runs) -> None:
        results = conduct(self.open(id).study, self._path(id), progress, map_runs)
        write_whole(self._path(id) / "findings.json", results.model_dump_json().encode())

    def results(self, id: str) -> StudyResults | None:
        """None until the study has finished with the seeds that were last asked for."""
        with suppress(OSError, ValidationError):
            results = StudyResults.model_validate_json((self._path(id) / "findings.json").read_bytes())
            if results.study == self.open(id).study:
                return results
        return None

    def runs_saved(self, study: Study) -> tuple[int, int]:
        """How many, and of how many."""
        runs = runs_of(study)
        return len(Ledger(self._path(study_id(study))).saved(runs)), len({run.key for run in runs})

    def delete(self, id: str) -> None:
        with saving(), suppress(FileNotFoundError):
            shutil.rmtree(self._path(id))

    def _path(self, id: str) -> Path:
        if not is_safe_name(id):
            raise InputError("There is no such study. Choose one from the list, or start one.")
        return self._folder / id
