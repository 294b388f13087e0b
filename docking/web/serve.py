"""`docking serve` and `docking worker`."""

import importlib
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import waitress
from dash import Dash

from docking import environment
from docking.errors import InputError, log_to_stderr
from docking.folders import data_folder
from docking.jobs import managers
from docking.jobs.workspace import store
from docking.watching.beside import watching
from docking.web import security

_THREADS = 8
_CONNECTIONS = 300
"""A browser keeps six open."""


def serve(
    host: str = "127.0.0.1",
    port: int = 8050,
    data_dir: Path | None = None,
    behind_proxy: bool = False,
    on_ready: Callable[[str], object] = lambda url: None,
    watched: tuple[Path, Path, Path | None] | None = None,
) -> None:
    """Serve the dashboard until interrupted. Port 0 takes any free one; `on_ready` is told the address.

    `watched` is a project, the folder to watch for it, and where to write its days.
    """
    on_network = not security.is_loopback(host)
    if on_network and not (environment.password() or behind_proxy):
        raise InputError(
            f"On {host} other machines can reach Docking. Set DOCKING_PASSWORD, or pass --behind-proxy if a proxy "
            "in front of it checks who they are."
        )
    _prepare(data_dir)
    app = _create_app().server
    app.config[security.ON_NETWORK] = on_network
    try:
        server = waitress.create_server(
            app,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
            max_request_body_size=security.MAX_REQUEST_MB * 1_000_000,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Choose another --host or --port.") from error
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    managers.prepare_for_jobs()

    url = f"http://{f'[{host}]' if ':' in host else host}:{getattr(server, 'effective_port', port)}/"
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with watching(*watched) if watched else nullcontext():
            print(f"Docking is at {url} and keeps its projects in {data_folder()}", file=sys.stderr, flush=True)
            on_ready(url)
            server.run()
    finally:
        managers.end_jobs()


def work(data_dir: Path | None = None) -> None:
    """Run jobs and study runs from the broker until interrupted."""
    if not environment.broker_url():
        raise InputError("A worker needs DOCKING_BROKER_URL, such as redis://localhost:6379/0. Set it and start again.")
    _prepare(data_dir)
    from docking.jobs.worker import run_worker

    run_worker()


def _create_app() -> Dash:
    # By name, since the module is inside the package only in a wheel.
    return importlib.import_module("docking.web.app").create_app()


def _prepare(data_dir: Path | None) -> None:
    """Find a bad setting or an unusable data folder now, and not in the first job."""
    if data_dir is not None:
        os.environ["DOCKING_DATA_DIR"] = str(Path(data_dir).absolute())
    log_to_stderr()
    environment.job_limit()
    store().tidy()
