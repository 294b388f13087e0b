"""Redis and Celery, which are used only when `DOCKING_BROKER_URL` is set."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING

from docking import environment
from docking.errors import InputError

if TYPE_CHECKING:
    from celery import Celery
    from redis import Redis

LEASE_S = 10
"""How long after a worker's death the others notice."""
KEEP_S = 7 * 86_400
WORKER_KEY = "docking:worker"
_TIMEOUT_S = 2

NO_REDIS = "The job queue (Redis) cannot be reached. Start Redis, or correct DOCKING_BROKER_URL, and run again."
NO_WORKER = "No worker is running. Start one with `docking worker` and run again."
LOST = (
    "No worker took this job up. Redis may have been restarted, or a worker has another data folder than the "
    "server. Run it again."
)


@cache
def celery_app() -> "Celery":
    from celery import Celery

    url = environment.broker_url()
    app = Celery("docking", broker=url, backend=url, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_default_queue="docking-jobs",
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": _TIMEOUT_S},
        # A busy worker must not sit on a job that an idle one could start.
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
    )
    return app


@cache
def _client(url: str) -> "Redis":
    from redis import Redis

    return Redis.from_url(url, socket_timeout=_TIMEOUT_S, socket_connect_timeout=_TIMEOUT_S, retry=None)


@contextmanager
def connection() -> Iterator["Redis"]:
    """An outage inside the block, also in sending a task, becomes a message for the user."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    try:
        yield _client(environment.broker_url())
    except (RedisError, OperationalError) as error:
        raise InputError(NO_REDIS) from error


def require_worker() -> None:
    with connection() as redis:
        if not redis.exists(WORKER_KEY):
            raise InputError(NO_WORKER)


def ticket(job_id: str) -> str:
    """A key that exists while the job is in the broker's hands."""
    return f"docking:job:{job_id}"


def problem(job_id: str) -> str | None:
    """Why a job that was sent to the broker will not start, if so."""
    try:
        require_worker()
        with connection() as redis:
            return None if redis.exists(ticket(job_id)) else LOST
    except InputError as error:
        return str(error)


def keep_alive(key: str) -> Callable[[], None]:
    """Keep `key` in Redis until this process dies or the returned function is called, and for a lease after."""
    stopped = threading.Event()

    def renew() -> None:
        with suppress(InputError), connection() as redis:
            redis.set(key, 1, ex=LEASE_S)

    def keep_renewing() -> None:
        while not stopped.wait(1):
            renew()

    renew()
    threading.Thread(target=keep_renewing, daemon=True).start()
    return stopped.set
