"""A watcher beside the dashboard. It has its own process, so that planning a day holds up no page."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from docking.errors import log_to_stderr
from docking.watching.watcher import SETTLE_S, Watcher, to_stderr


@contextmanager
def watching(project: Path, folder: Path, out: Path | None) -> Iterator[None]:
    """Folders that cannot work are refused here, before the server starts."""
    watcher = Watcher(project, folder, out, SETTLE_S, to_stderr)
    process = multiprocessing.get_context("spawn").Process(target=_watch, args=(watcher.project.path, folder, out))
    process.start()
    try:
        yield
    finally:
        process.kill()  # it loses nothing by that
        process.join()


def _watch(project: Path, folder: Path, out: Path | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log_to_stderr()
    threading.Thread(target=_end_with_server, daemon=True).start()
    Watcher(project, folder, out, SETTLE_S, to_stderr).keep_watching(threading.Event())


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)
