"""Importing this registers a worker's tasks. Where its processes are spawned, as on macOS, each does so anew."""

import importlib
from typing import Any

from celery import signals

from docking.jobs import broker, study_runs
from docking.jobs.managers import job_manager


@signals.task_postrun.connect
def _return_ticket(task: Any, args: list[Any], **_: Any) -> None:
    """If the job's record is still queued after this, the worker could not see it, and the server will say so."""
    if task.name != study_runs.TASK:
        _, _, (job_id,), _ = args  # as Dash's manager sends them
        with broker.connection() as redis:
            redis.delete(broker.ticket(job_id))


job_manager()  # which makes a task of the background callback
importlib.import_module("docking.web.callbacks.jobs")
study_runs.run_task()
importlib.import_module("docking.jobs.preload")
