"""A project's logs, for the pages that draw them."""

from functools import lru_cache, partial

from docking.ingest.inspection import Reading
from docking.ingest.shelf import Shelf
from docking.jobs.workspace import store
from docking.model.log import Log
from docking.projects.project import Project


def read_log(project: Project, log: Log) -> Reading:
    return _shelf(str(store().folder), project.id).read_log(log, project.scenario)


@lru_cache(maxsize=2)
def _shelf(data_folder: str, project_id: str) -> Shelf:
    """A page reads its logs at every redraw. A digest's content never changes, so this cannot go stale."""
    return Shelf(partial(store().upload, project_id))
