"""Real servers and workers in processes of their own, on free loopback ports."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import redis

from docking.jobs.records import Jobs
from docking.projects.store import Store
from tests.projects.cases import until

DOCKING = (sys.executable, "-m", "docking")


class Service:
    def __init__(self, command, log, environment):
        self.log = log
        own = {key: value for key, value in os.environ.items() if not key.startswith("DOCKING_")}
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=own | environment,
                cwd=Path(__file__).parents[2],
                start_new_session=True,
            )

    def says(self, pattern, times=1):
        def found():
            assert self.process.poll() is None, self.log.read_text()
            return re.findall(pattern, self.log.read_text())[times - 1 :]

        return until(found)[0]

    @property
    def url(self):
        return self.says(r"Docking is at (\S+)/ ")

    def kill(self):
        """With all that it started, as when a machine loses power."""
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.communicate()


class Services:
    """They share one data folder."""

    def __init__(self, folder):
        self.folder, self.data = folder, folder / "data"
        self.environment = {"DOCKING_DATA_DIR": str(self.data)}
        self.store, self.jobs = Store(self.data), Jobs(self.data)
        self._started = []

    def start(self, *command, **environment):
        log = self.folder / f"{len(self._started)}.log"
        self._started.append(Service(command, log, self.environment | environment))
        return self._started[-1]

    def server(self, port=0, **environment):
        return self.start(*DOCKING, "serve", "--port", str(port), **environment)

    def worker(self, **environment):
        return self.start(*DOCKING, "worker", **environment)

    def redis(self):
        """Start Redis, on the same port as before if it ran before. Later services use it as their broker."""
        if "DOCKING_BROKER_URL" not in self.environment:
            with socket.create_server(("127.0.0.1", 0)) as free:
                self.environment["DOCKING_BROKER_URL"] = f"redis://127.0.0.1:{free.getsockname()[1]}/0"
        port = re.search(r":(\d+)/", self.environment["DOCKING_BROKER_URL"])[1]
        service = self.start("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", self.folder)
        service.says("(?i)ready to accept connections")
        return service

    def redis_client(self):
        return redis.Redis.from_url(self.environment["DOCKING_BROKER_URL"], decode_responses=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for service in self._started:
            service.kill()
