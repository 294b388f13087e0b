"""What each kind of job does."""

import signal
from collections.abc import Callable
from functools import partial

from docking.pipeline.keys import Stage
from docking.progress import Progress
from docking.projects.failures import log_to_stderr
from docking.projects.running import carry_out
from docking.web import environment
from docking.web.spread import spread_runs
from docking.web.workspace import jobs, store, study_store


def do_job(id: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends its jobs
    log_to_stderr()
    carry_out(jobs(), id, lambda job, progress: _KINDS[job.kind](job.subject, progress, **job.arguments))


def _run(subject: str, progress: Progress, until: Stage = "plan") -> None:
    store().pipeline(store().open(subject)).run(until, progress)


def _tune(subject: str, progress: Progress) -> None:
    store().pipeline(store().open(subject)).tune_peaks(progress)


def _study(subject: str, progress: Progress) -> None:
    if environment.broker_url():
        study_store().run(subject, progress, map_runs=partial(spread_runs, take_part=True))
    else:
        study_store().run(subject, progress)


_KINDS: dict[str, Callable[..., None]] = {"run": _run, "tune": _tune, "study": _study}
