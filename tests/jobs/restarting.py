"""Starts a new server for each line on stdin. Forking them from here saves each the seconds of its imports."""

import os
import sys

from docking.web.app import create_app
from multiprocess import forkserver

from docking.web.serve import serve

if __name__ == "__main__":
    create_app().server.test_client().get("/healthz")
    # The servers share one fork server for their jobs. Only its parent may check on it.
    forkserver.ensure_running()
    forkserver.ensure_running = forkserver._forkserver.ensure_running = lambda: None
    for _ in sys.stdin:
        if os.fork() == 0:
            serve(port=0, on_ready=lambda url: print(f"Server {os.getpid()} at {url.rstrip('/')} is up", flush=True))
            os._exit(0)
