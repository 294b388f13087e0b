"""What the benchmarks share: timing, memory, tables and a process pool."""

import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

_Result = TypeVar("_Result")


def timed(work: Callable[[], _Result], repeats: int = 1) -> tuple[float, _Result]:
    """The least CPU time of some runs on one core, and the last result. CPU time is little moved by other load."""
    seconds = []
    with threadpool_limits(1):
        for _ in range(repeats):
            started = time.process_time()
            result = work()
            seconds.append(time.process_time() - started)
    return min(seconds), result


def peak_mb() -> float:
    """Of this process so far. For one piece of work alone, call it at the end of a function given to `alone`."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage carries the parent's peak over
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def alone(work: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a module-level function in a fresh process."""
    with _pool(1) as pool:
        return pool.submit(work, *arguments).result()


def on_all_cores(work: Callable[[Any], _Result], cases: Iterable[Any]) -> list[_Result]:
    """Map a module-level function. `DOCKING_BENCHMARK_PROCESSES` caps the processes."""
    with _pool(int(os.environ.get("DOCKING_BENCHMARK_PROCESSES") or os.cpu_count() or 1)) as pool:
        return list(pool.map(work, cases))


def _pool(processes: int) -> ProcessPoolExecutor:
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))


def field_data() -> Path | None:
    folder = os.environ.get("DOCKING_FIELD_DATA")
    if not folder:
        print("Skipped the real data: DOCKING_FIELD_DATA names no folder.\n")
    return Path(folder) if folder else None


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, cells)) + " |")
    print(flush=True)
