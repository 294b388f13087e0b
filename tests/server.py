"""A real `docking serve` on a free loopback port."""

from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from docking.projects.store import Store
from docking.views.shell import address
from tests.web.services import Services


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
    with Services(folder) as services:
        server = services.server()
        yield Dashboard(server.url, services.store, server.log)
