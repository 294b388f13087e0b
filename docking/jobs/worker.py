"""The Celery worker behind `docking worker`."""

import os
import sys
from typing import Any

from celery import signals

from docking import environment
from docking.folders import data_folder
from docking.jobs import broker, study_runs

_IMPORTS_S = 300
"""Celery kills a process that is not ready in time, and its own 4 s are too few for a spawned one."""


def run_worker() -> None:
    """Take jobs and study runs until interrupted."""
    app = broker.celery_app()
    app.conf.update(imports=["docking.jobs.tasks"], worker_proc_alive_timeout=_IMPORTS_S)
    signals.worker_ready.connect(_announce)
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
