"""The Celery worker behind `docking worker`."""

import os
import sys
from typing import Any

from celery import signals

from docking import environment
from docking.folders import data_folder
from docking.jobs import broker
from docking.jobs import study_runs as study_runs


def run_worker() -> None:
    """Take jobs and study runs until interrupted. The background callback must be registered by now."""
    import docking.jobs.preload  # noqa: F401

    app = broker.celery_app()
    study_runs.run_task()
    signals.worker_ready.connect(_announce)
    signals.task_postrun.connect(_return_ticket)
    worker = app.Worker(
        hostname=f"docking-{os.getpid()}@%h",
        concurrency=environment.job_limit(),
        queues=[app.conf.task_default_queue, study_runs.QUEUE],
        loglevel="WARNING",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()


def _announce(**_: Any) -> None:
    broker.keep_alive(broker.WORKER_KEY)
    print(f"The worker is ready, and finds its projects in {data_folder()}", file=sys.__stderr__, flush=True)


def _return_ticket(task: Any, args: list[Any], **_: Any) -> None:
    """If the job's record is still queued after this, the worker could not see it, and the server will say so."""
    if task.name != study_runs.TASK:
        _, _, (job_id,), _ = args  # as Dash's manager sends them
        with broker.connection() as redis:
            redis.delete(broker.ticket(job_id))
