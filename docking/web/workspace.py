"""The running app's projects and jobs. All state is in the data folder, so any number of processes can serve it."""

from typing import TYPE_CHECKING, Any

from dash import dcc, set_props

from docking.folders import data_folder
from docking.projects.jobs import Job, Jobs
from docking.projects.store import Store
from docking.web import broker, environment

if TYPE_CHECKING:
    from docking.studies.store import StudyStore

JOB_REQUEST = "job-request"


def store() -> Store:
    return Store(data_folder(), environment.cache_mb())


def jobs() -> Jobs:
    if environment.broker_url():
        return Jobs(data_folder(), broker_problem=lambda job: broker.problem(job.id))
    return Jobs(data_folder(), environment.job_limit())


def study_store() -> "StudyStore":
    from docking.studies.store import StudyStore

    return StudyStore(data_folder() / "studies")


def job_components() -> list[dcc.Store]:
    """What the page shell must hold for `start_job` to work."""
    return [dcc.Store(id=JOB_REQUEST)]


def start_job(subject: str, kind: str, **arguments: Any) -> Job:
    """From any ordinary callback: record the job, and have the browser fire the background callback that runs it."""
    revision = None if kind == "study" else store().open(subject).revision
    job = jobs().submit(subject, kind, arguments, revision)
    set_props(JOB_REQUEST, {"data": job.id})
    return job
