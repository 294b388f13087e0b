"""Redis and Celery, which are used only when `DOCKING_BROKER_URL` is set."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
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
PATIENCE_S = 30
"""How long Redis may be silent before a job fails. It pauses to save, or while its machine is moved."""
_TIMEOUT_S = 2

NO_REDIS = "The job queue (Redis) cannot be reached. Start Redis, or correct DOCKING_BROKER_URL, and run again."
BAD_CERTIFICATE = (
    "The TLS certificate of the job queue (Redis) is not trusted, or is for another host name. Add "
    "?ssl_ca_certs=FILE to DOCKING_BROKER_URL with its authority's certificate, or correct the name."
)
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
def _client(url: str, wait_s: float) -> "Redis":
    from redis import Redis

    return Redis.from_url(url, socket_timeout=wait_s, socket_connect_timeout=_TIMEOUT_S, retry=None)


@contextmanager
def connection(wait_s: float = PATIENCE_S) -> Iterator["Redis"]:
    """An outage inside the block, also in sending a task, becomes a message for the user."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    try:
        yield _client(environment.broker_url(), wait_s)
    except (RedisError, OperationalError) as error:
        raise InputError(BAD_CERTIFICATE if "CERTIFICATE_VERIFY_FAILED" in str(error) else NO_REDIS) from error


def require_worker() -> None:
    with connection() as redis:
        if not redis.exists(WORKER_KEY):
            raise InputError(NO_WORKER)


def ticket(job_id: str) -> str:
    """A key that exists while the job is in the broker's hands."""
    return f"docking:job:{job_id}"


@dataclass
class _Outage:
    """The latest that this process has seen, in monotonic time."""

    first_s: float = float("-inf")
    last_s: float = float("-inf")
    is_over: bool = True
    message: str = ""


_outage = _Outage()


def problem(job_id: str) -> str | None:
    """Why a job that was sent to the broker will not start, if so. A page waits for this, so it does not wait long."""
    # One look serves the whole queue.
    if _outage.is_over or time.monotonic() - _outage.last_s > 1:
        try:
            with connection(_TIMEOUT_S) as redis:
                has_worker, has_ticket = redis.mget(WORKER_KEY, ticket(job_id))
        except InputError as error:
            now = time.monotonic()
            # What happened while nobody looked is unknown.
            if _outage.is_over or now - _outage.last_s > PATIENCE_S:
                _outage.first_s = now
            _outage.last_s, _outage.is_over, _outage.message = now, False, str(error)
        else:
            _outage.is_over = True
            # The workers' lease may have run out in an outage.
            if not has_worker and time.monotonic() - _outage.last_s > LEASE_S:
                return NO_WORKER
            return None if has_ticket else LOST
    return _outage.message if _outage.last_s - _outage.first_s > PATIENCE_S else None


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
