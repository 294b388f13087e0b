"""Job records on disk, which outlive pages and servers. Together they are the queue.

A job is submitted by a callback, handed over to the job manager, claimed by the process that the manager starts,
and begun when its turn comes. A subject, which is a project or a study, has one job at a time.
"""

import datetime
import secrets
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import psutil
from pydantic import ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError

from docking.errors import InputError, explain
from docking.jobs.processes import Process
from docking.model.base import Record
from docking.model.notice import Notice, as_notice, refusal
from docking.projects.disk import StorageError, is_safe_name, locked, move, saving, write_whole

MAX_WAITING = 50
SILENCE_S = 60
"""How long a job may go unheard of, where no process on this machine answers for it."""

_KILLED = refusal(
    "job.killed",
    "The job's process was stopped before it finished: it may have run out of memory, or the server or worker "
    "was shut down. What was finished is kept. Run it again; if memory is short, use larger pixels.",
)
_NOT_STARTED = refusal("job.not_started", "The job never started, since its page was closed at once. Run it again.")

State = Literal["queued", "running", "done", "failed", "cancelled"]


def failure_of(error: Exception) -> Notice:
    return error.notice if isinstance(error, InputError) else as_notice(explain(error))


def _packed(value: Any) -> Any:
    """A notice as JSON with its template, so that whoever reads the record can word it."""
    if isinstance(value, Notice):
        return vars(value) | {"fields": {name: _packed(each) for name, each in value.fields.items()}}
    if isinstance(value, tuple):
        return [_packed(each) for each in value]
    if isinstance(value, datetime.date):
        return {"date": value.isoformat()[:10]}
    value = value.item() if hasattr(value, "item") else value  # NumPy's scalars
    return value if isinstance(value, int | float | None) else str(value)


def _unpacked(value: Any) -> Any:
    match value:
        case {"date": text}:
            return datetime.date.fromisoformat(text)
        case {"fields": fields}:
            return Notice(**value | {"fields": {name: _unpacked(each) for name, each in fields.items()}})
    return tuple(map(_unpacked, value)) if isinstance(value, list) else value


class Job(Record):
    model_config = ConfigDict(ser_json_inf_nan="constants")  # a refusal may quote such a number

    version: Literal[2] = 2
    id: str
    subject: str
    kind: str
    arguments: dict[str, Any] = Field(default_factory=dict)
    revision: int | None = None
    """Of the project, when the job was asked for."""
    state: State = "queued"
    share: float = 0.0
    step: str = ""
    place: int = 0
    """In the queue, from 1; 0 unless queued."""
    failure: Annotated[Notice, PlainValidator(_unpacked), PlainSerializer(_packed)] | None = None
    setting: str | None = None
    """The key of the setting at fault, if one is."""
    submitted_at: float
    started_at: float | None = None
    heard_at: float
    """Seconds since 1970. Of a job that has ended, its end."""
    handed_over: bool = False
    claimed: bool = False
    process: Process | None = None
    """Whose death fails the job: the server that is handing it over, then the job's own. None in a broker's queue."""

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class Jobs:
    """`limit` jobs run at once. `broker_problem` says why a job in a broker's queue will never start, if so."""

    def __init__(
        self, folder: Path, limit: int | None = None, broker_problem: Callable[[Job], str | None] | None = None
    ) -> None:
        self._folder = folder / "jobs"
        self._limit = limit
        self._broker_problem = broker_problem

    def status(self, subject: str) -> Job | None:
        """The subject's latest job. One whose process has died is failed here."""
        job = self._read(subject)
        if job is None:
            return None
        job = self._checked(job)
        if job.state != "queued":
            return job
        ahead = [other for other in self.active() if other.state == "queued" and other.submitted_at < job.submitted_at]
        return job.replace(place=len(ahead) + 1)

    def active(self) -> list[Job]:
        """Queued and running jobs, oldest first."""
        return [job for job in map(self._checked, self._recorded_active()) if job.active]

    def submit(self, subject: str, kind: str, arguments: dict[str, Any], revision: int | None = None) -> Job:
        """Queue a job in place of the subject's last. If that is the same work and under way, it stays."""
        if not is_safe_name(subject):
            raise InputError("There is nothing of that name to run. Choose a project on the Projects page.")
        if sum(job.state == "queued" for job in self.active()) >= MAX_WAITING:
            raise InputError(f"{MAX_WAITING} jobs are waiting already. Try again when some have finished.")
        with self._locked():
            last = self._read(subject)
            if last and last.active:
                if (last.kind, last.arguments, last.revision) == (kind, arguments, revision):
                    return last
                _stop(last)
            now = time.time()
            job = Job(
                id=secrets.token_hex(8),
                subject=subject,
                kind=kind,
                arguments=arguments,
                revision=revision,
                submitted_at=now,
                heard_at=now,
            )
            return self._write(job)

    def cancel(self, subject: str) -> None:
        """A job on this machine is killed at once. One elsewhere ends itself at its next report."""
        with self._locked():
            job = self._read(subject)
            if job and job.active:
                try:
                    self._write(job.replace(state="cancelled", heard_at=time.time()))
                finally:
                    _stop(job)

    def hand_over(self, launch: Callable[[Job], int | None]) -> None:
        """Launch each job that awaits it, once. `launch` returns the id of the process it started here, if any."""
        for waiting in self.active():
            if waiting.handed_over:
                continue
            job = self.update(waiting, lambda job: not job.handed_over, handed_over=True, process=Process.of())
            if job is None:
                continue
            try:
                pid = launch(job)
                self.update(job, lambda job: not job.claimed, process=None if pid is None else Process.of(pid))
            except psutil.NoSuchProcess:
                self.update(job, state="failed", failure=_KILLED)
            except Exception as error:
                self.update(job, state="failed", failure=failure_of(error))

    def claim(self, id: str) -> Job | None:
        """Make the calling process the job's own. None if the job was cancelled, replaced or claimed meanwhile."""
        for job in self._recorded_active():
            if job.id == id:
                return self.update(job, lambda job: not job.claimed, claimed=True, process=Process.of())
        return None

    def begin(self, job: Job) -> int:
        """Mark a claimed job as running and return 0, or return how many jobs must end first."""

        def to_end(others: list[Job]) -> int:
            before = sum(
                other.state == "running" or (other.handed_over and other.submitted_at < job.submitted_at)
                for other in others
            )
            return 0 if self._limit is None else max(0, before + 1 - self._limit)

        # The first look clears the dead out of the way. The second is under the lock.
        if waiting_for := to_end(self.active()):
            return waiting_for
        begun = self.update(job, lambda _: not to_end(self._recorded_active()), state="running", started_at=time.time())
        return 0 if begun else 1

    def update(self, job: Job, only_if: Callable[[Job], bool] = lambda _: True, **changes: Any) -> Job | None:
        """Change the record, unless the job has ended or been replaced."""
        with self._locked():
            saved = self._read(job.subject)
            if saved is None or saved.id != job.id or not saved.active or not only_if(saved):
                return None
            return self._write(saved.replace(heard_at=time.time(), **changes))

    def _checked(self, job: Job) -> Job:
        problem = self._problem(job) if job.active else None
        if problem is None:
            return job
        try:
            failed = self.update(job, lambda saved: saved == job, state="failed", failure=problem)
        except StorageError as error:
            # The job could not write either, which is the likely reason why it ended without a word.
            return job.replace(state="failed", failure=error.notice)
        return failed or self._read(job.subject) or job

    def _problem(self, job: Job) -> Notice | None:
        if job.process and job.process.is_local:
            return None if job.process.find() else _KILLED
        if job.handed_over and job.process is None and self._broker_problem:
            return as_notice(problem) if (problem := self._broker_problem(job)) else None
        if time.time() - job.heard_at < SILENCE_S:
            return None
        return _KILLED if job.handed_over else _NOT_STARTED

    def _locked(self) -> AbstractContextManager[None]:
        return locked(self._folder / "queue.lock")

    def _recorded_active(self) -> list[Job]:
        jobs = (self._read(path.stem) for path in (self._folder / "active").glob("*.json"))
        return sorted((job for job in jobs if job and job.active), key=lambda job: job.submitted_at)

    def _paths(self, subject: str) -> tuple[Path, Path]:
        """Ended jobs are kept apart, so that looking through the queue stays quick."""
        return self._folder / "active" / f"{subject}.json", self._folder / f"{subject}.json"

    def _read(self, subject: str) -> Job | None:
        for path in self._paths(subject) if is_safe_name(subject) else ():
            with suppress(OSError, ValidationError):
                return Job.model_validate_json(path.read_bytes())
        return None

    def _write(self, job: Job) -> Job:
        active, ended = self._paths(job.subject)
        # No sync: no job outlives a power cut.
        write_whole(active, job.model_dump_json().encode(), durable=False)
        if not job.active:
            with saving():
                move(active, ended, durable=False)
        return job


def _stop(job: Job) -> None:
    """Call under the lock, so that the process cannot finish and move on to another job meanwhile."""
    if job.claimed and job.process:
        job.process.kill()
