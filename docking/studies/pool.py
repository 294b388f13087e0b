"""Runs spread over this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait
from typing import Any

import psutil

from docking.errors import InputError
from docking.studies.design import Spec

MapRuns = Callable[[Sequence[Spec]], Iterable[dict[str, Any]]]
"""Yields `execute_run` of each spec, in any order. A generator is closed when the study stops early."""

_BYTES_A_WORKER = 700 * 2**20
_MOST_WORKERS = 61  # the limit on Windows


def worker_count() -> int:
    """One for each core that this process may use, as far as the free memory goes."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, psutil.virtual_memory().available // _BYTES_A_WORKER, _MOST_WORKERS))


def local_runs(specs: Sequence[Spec]) -> Iterator[dict[str, Any]]:
    """The workers live only as long as a pipe to this process, so none outlasts a cancel or a kill."""
    from docking.studies.runs import execute_run

    context = multiprocessing.get_context("spawn")  # a fork would copy the dashboard's threads' locks
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(worker_count(), len(specs)), context, _start_worker, (lifeline,))
    try:
        for future in as_completed([pool.submit(execute_run, spec) for spec in specs]):
            yield future.result()
        pool.shutdown()
    except BrokenProcessPool:
        raise InputError(
            "A process of the study was killed, probably for lack of memory. The finished runs are saved: "
            "start it again to go on, or use larger pixels."
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        held.close()
        lifeline.close()


def _start_worker(lifeline: Connection) -> None:
    def exit_when_cut() -> None:
        wait([lifeline])
        os._exit(0)

    threading.Thread(target=exit_when_cut, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    import scipy.linalg  # noqa: F401 (loads the libraries whose threads are limited next)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
