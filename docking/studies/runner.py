"""Run a study to its end, from wherever it stopped."""

import tempfile
import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.progress import Progress, silent
from docking.projects.disk import write_whole
from docking.studies.design import RUN_FORMAT, Run, runs_of
from docking.studies.pool import MapRuns, local_runs
from docking.studies.results import StudyOutcome, StudyResults, collect
from docking.studies.study import Study, define_study

_RUNS_BEFORE_A_FORECAST = 8


class Ledger:
    """A file is named by a hash of the port, every setting and the methods' revision, so it fits no other run."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "runs"

    def saved(self, runs: Iterable[Run]) -> dict[str, StudyOutcome]:
        """By key. A file that is damaged, or of another format, counts as not run."""
        outcomes = {}
        for key in {run.key for run in runs}:
            with suppress(OSError, ValidationError):
                outcome = StudyOutcome.model_validate_json((self._folder / f"{key}.json").read_bytes())
                if (outcome.format, outcome.key) == (RUN_FORMAT, key):
                    outcomes[key] = outcome
        return outcomes

    def save(self, outcome: StudyOutcome) -> None:
        write_whole(self._folder / f"{outcome.key}.json", outcome.model_dump_json().encode(), durable=False)


def run_study(
    name: str,
    out: Path,
    *,
    quick: bool = False,
    scenario: Scenario | None = None,
    seeds: int | None = None,
    progress: Progress = silent,
    map_runs: MapRuns = local_runs,
) -> StudyResults:
    """Write `out/NAME.csv`, on the benchmark ports or on `scenario`, over so many `seeds`.

    Each run is saved in `out/runs` as it finishes, and a later call does only those that are missing.
    The runs go to new processes, so a script must call this under `if __name__ == "__main__":`.
    """
    results = conduct(define_study(name, quick, scenario, seeds), out, progress, map_runs)
    write_whole(out / f"{name}.csv", results.as_csv())
    return results


def conduct(study: Study, out: Path, progress: Progress, map_runs: MapRuns) -> StudyResults:
    _check_writable(out)
    runs = runs_of(study)
    outcomes = finish_runs(runs, Ledger(out), progress, map_runs)
    if all(outcome.problem for outcome in outcomes.values()):
        raise InputError(f"No run of the study is possible on this port. {outcomes[runs[-1].key].problem}")
    return collect(study, runs, outcomes)


def finish_runs(runs: Sequence[Run], ledger: Ledger, progress: Progress, map_runs: MapRuns) -> dict[str, StudyOutcome]:
    """The outcome of every run by its key: saved, or else made and saved now."""
    specs, outcomes = {run.key: run.spec for run in runs}, ledger.saved(runs)
    earlier, started = len(outcomes), time.monotonic()

    def report() -> None:
        done, left = len(outcomes), len(specs) - len(outcomes)
        step = f"{done:,} of {len(specs):,} runs done" + (f" ({earlier:,} of them earlier)" if earlier else "")
        if done - earlier >= _RUNS_BEFORE_A_FORECAST:
            minutes = round((time.monotonic() - started) / (done - earlier) * left / 60)
            step += f", about {minutes:,} min left" if minutes > 1 else ""
        progress(done / len(specs), step)

    report()
    waiting = [spec for key, spec in specs.items() if key not in outcomes]
    results = map_runs(waiting) if waiting else ()
    try:
        for result in results:
            outcome = StudyOutcome.model_validate(result)
            ledger.save(outcome)
            outcomes[outcome.key] = outcome
            report()
    finally:
        if isinstance(results, Generator):
            results.close()
    return outcomes


def _check_writable(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(f"The study cannot write to {out}: {error.strerror}. Choose another folder.") from None
