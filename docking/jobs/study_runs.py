"""A study's runs, spread over the Celery workers.

Whoever does a run holds a lease on it in Redis, and leaves its result there under the run's key. So a killed
worker loses only the run that it was in, even if it was the one that collected the results.
"""

import json
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from docking.errors import InputError, explain
from docking.jobs import broker

QUEUE = "docking-runs"
"""Apart from the jobs' queue, so that a planner's job does not wait for a whole study."""
TASK = "docking.study_run"
_POLL_S = 0.2
_MOST_QUEUED = 200
"""Each message holds a whole port."""

Json = dict[str, Any]


def distributed_runs(specs: Sequence[Json], take_part: bool = False) -> Iterator[Json]:
    """Yield each run's result as it arrives.

    A caller that fills a worker's slot must take part, or as many studies as slots would wait for each other.
    """
    broker.require_worker()
    pending = {_key(spec): spec for spec in specs}
    study = f"docking:study:{secrets.token_hex(8)}"
    stop_renewing = broker.keep_alive(study)
    try:
        with broker.connection() as redis:
            unsent, sent_at = list(pending), 0.0
            while pending:
                for key, outcome in zip(list(pending), redis.mget(list(pending)), strict=True):
                    if outcome is not None:
                        yield from _unpacked(key, json.loads(outcome))
                        del pending[key]
                leases = redis.mget([_lease(key) for key in pending]) if pending else []
                free = [key for key, lease in zip(pending, leases, strict=True) if lease is None]
                room = max(0, _MOST_QUEUED - redis.llen(QUEUE))
                # Once all are sent and the queue is empty, a run that nobody holds was lost with its worker.
                if not unsent and room == _MOST_QUEUED and time.monotonic() - sent_at > 1:
                    unsent = free
                for key in filter(pending.__contains__, unsent[:room]):
                    run_task().delay(study, pending[key])
                    sent_at = time.monotonic()
                unsent = unsent[room:]
                if take_part and free:
                    _do_run(study, pending[free[-1]])
                elif pending:
                    broker.require_worker()
                    time.sleep(_POLL_S)
    finally:
        stop_renewing()
        with suppress(InputError), broker.connection() as redis:
            redis.delete(study)


def _unpacked(key: str, outcome: Json) -> Iterator[Json]:
    """The result leaves Redis only once the caller has saved it and asks for the next."""
    if "result" in outcome:
        yield outcome["result"]
    with broker.connection() as redis:
        # Not at once: a task for this run may still be queued, and would do it again.
        redis.expire(key, broker.LEASE_S * 6 if "result" in outcome else 0)
    if "error" in outcome:
        raise InputError(outcome["error"])


@cache
def run_task() -> Any:
    return broker.celery_app().task(_do_run, name=TASK, queue=QUEUE)


def _do_run(study: str, spec: Json) -> None:
    from docking.studies.runs import execute_run

    key = _key(spec)
    with broker.connection() as redis:
        cancelled = not redis.exists(study)
        if cancelled or redis.exists(key) or not redis.set(_lease(key), 1, nx=True, ex=broker.LEASE_S):
            return
        stop_renewing = broker.keep_alive(_lease(key))
        try:
            with threadpool_limits(1):  # as in a local study
                outcome = json.dumps({"result": execute_run(spec)})
        except Exception as error:
            outcome = json.dumps({"error": explain(error)})
        finally:
            stop_renewing()
        redis.set(key, outcome, ex=broker.KEEP_S)
        redis.delete(_lease(key))


def _key(spec: Json) -> str:
    return f"docking:run:{spec['key']}"


def _lease(key: str) -> str:
    return f"{key}:lease"
