"""A real `docking serve` on a free loopback port."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from docking.projects.store import Store
from docking.views.shell import address


@dataclass
class Dashboard:
    url: str
    store: Store
    log: Path

    def address(self, route, project=None):
        return self.url + address(route, project and project.id)

    def add(self, scenario, name="Test port", until=None):
        """A project, with its results up to that stage already computed."""
        project = self.store.create(name, scenario)
        if until:
            self.store.pipeline(project).run(until)
        return project

    def saved(self, project):
        return self.store.open(project.id).scenario


@contextmanager
def serving(folder):
    log = folder / "server.log"
    environment = {key: value for key, value in os.environ.items() if not key.startswith("DOCKING_")}
    command = [sys.executable, "-m", "docking", "serve", "--port", "0", "--data-dir", str(folder)]
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
    try:
        deadline = time.monotonic() + 120
        while not (ready := re.search(r"Docking is at (\S+)/ ", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield Dashboard(ready[1], Store(folder), log)
    finally:
        process.terminate()
        process.wait(30)
