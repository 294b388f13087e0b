"""Dash's job managers, adapted to jobs that outlive the page that started them."""

import logging
import shutil
import sqlite3
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import diskcache
import multiprocess
import psutil
from dash import CeleryManager, DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from docking import environment
from docking.errors import InputError
from docking.folders import data_folder
from docking.jobs import broker
from docking.jobs.processes import Process
from docking.jobs.records import Job
from docking.jobs.workspace import jobs
from docking.projects.disk import StorageError

log = logging.getLogger(__name__)


class _Detached(BaseBackgroundCallbackManager):
    """Dash ties a job to one page load, and kills it when that page starts another. Ours answer to their records."""

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        """Launch every job that awaits it, since a reload can swallow a request, and one callback may start two."""
        jobs().hand_over(partial(self._launch, key, job_fn))
        return key

    def _launch(self, key: str, job_fn: Any, job: Job) -> int | None:
        raise NotImplementedError

    def terminate_job(self, job: Any) -> None:
        """Only `Jobs.cancel` ends a job."""

    def job_running(self, job: Any) -> bool:
        """The page follows the record, so Dash's own polling can stop."""
        return False

    def get_result(self, key: str, job: Any) -> object:
        return self.UNDEFINED

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        """It signs only the handles that are ignored above. Kept in Redis, it would take every page down with it."""
        return generate()


class LocalManager(_Detached, DiskcacheManager):
    def _launch(self, key: str, job_fn: Any, job: Job) -> int | None:
        try:
            # The empty context keeps the request's password out of the job.
            return int(DiskcacheManager.call_job_fn(self, key, job_fn, [job.id], {}))
        except (OSError, EOFError) as error:
            log.exception("Could not start a job's process")
            raise InputError("The job's process could not be started: memory may be short. Run it again.") from error


class BrokerManager(_Detached, CeleryManager):
    def _launch(self, key: str, job_fn: Any, job: Job) -> int | None:
        broker.require_worker()
        with broker.connection() as redis:
            redis.set(broker.ticket(job.id), 1, ex=broker.KEEP_S)
            CeleryManager.call_job_fn(self, key, job_fn, [job.id], {})
        return None


@cache
def job_manager() -> BaseBackgroundCallbackManager:
    if environment.broker_url():
        return BrokerManager(broker.celery_app())
    # A fork of the threaded server could inherit a held lock. A fork server has no threads, and the imports ready.
    if multiprocess.get_start_method(allow_none=True) is None:
        multiprocess.set_start_method("forkserver" if sys.platform == "linux" else "spawn")
    if multiprocess.get_start_method() == "forkserver":
        multiprocess.set_forkserver_preload(["docking.jobs.preload"])
    return LocalManager(_open_cache(data_folder() / "cache" / "dash"))


def prepare_for_jobs() -> None:
    """Start the fork server now, so that the first job does not wait for it."""
    if multiprocess.get_start_method(allow_none=True) == "forkserver":
        from multiprocess import forkserver

        try:
            forkserver.ensure_running()
        except OSError as error:  # as when the temporary folder's path is too long for a socket
            log.warning("Jobs will start slowly, since the fork server could not be started: %s", error)
            multiprocess.set_start_method("spawn", force=True)


def end_jobs() -> None:
    """Kill this server's jobs. They have saved each finished stage, and their records will say they were stopped."""
    for job in multiprocess.active_children():
        with suppress(psutil.NoSuchProcess):
            Process.of(job.pid).kill()


def _open_cache(folder: Path) -> diskcache.Cache:
    with suppress(OSError, sqlite3.DatabaseError):
        return diskcache.Cache(folder)
    shutil.rmtree(folder, ignore_errors=True)  # it may be damaged, and holds nothing that is needed
    try:
        return diskcache.Cache(folder)
    except (OSError, sqlite3.DatabaseError) as error:
        raise StorageError(
            f"The data folder {data_folder()} is read-only or its disk is full ({error}). "
            "Make it writable, or choose another with --data-dir."
        ) from error
