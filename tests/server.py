"""A real `docking serve` on a free loopback port."""

from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

from docking.jobs.processes import Process
from docking.jobs.records import Jobs
from docking.projects.store import Store
from docking.views.shell import address
from tests.web.services import Service, Services
from tests.web.tab import Tab

_SLOTS = 2


@dataclass
class Dashboard:
    url: str
    store: Store
    jobs: Jobs
    services: Services
    server: Service

    @property
    def log(self):
        return self.server.log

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

    def tab(self, project):
        """One without a browser."""
        return Tab([self.url], self.store.folder, project)

    @contextmanager
    def down(self):
        """The server and its jobs are killed, and it starts again at the same address."""
        self.server.kill()
        try:
            yield
        finally:
            self.server = self.services.server(urlsplit(self.url).port, DOCKING_JOBS=str(_SLOTS))
            assert self.server.url == self.url

    @contextmanager
    def busy(self):
        """Every slot is taken meanwhile, so that a job cannot end before the test has seen it."""
        taken = [self.jobs.submit(f"slot-{slot}", "run", {}) for slot in range(_SLOTS)]
        for job in taken:
            self.jobs.update(job, state="running", handed_over=True, process=Process.of())
        try:
            yield
        finally:
            for job in taken:
                self.jobs.update(job, state="done")


@contextmanager
def serving(folder):
    with Services(folder) as services:
        server = services.server(DOCKING_JOBS=str(_SLOTS))
        yield Dashboard(server.url, services.store, services.jobs, services, server)
