"""How a project's results and its job stand, in the words of the status line."""

import time
from contextlib import suppress

from docking.errors import InputError
from docking.jobs.records import Job
from docking.jobs.workspace import jobs
from docking.pipeline.run import Pipeline, expected_seconds
from docking.pipeline.stages import STAGES
from docking.projects.store import Project
from docking.views.shell import StageState, Status
from docking.views.steps import STEPS
from docking.views.wording import about, for_the_page
from docking.web.session import Session, start_job

QUICK_S = 30
"""A run that should take no longer starts by itself."""
_TELLING_SHARE, _TELLING_S = 0.15, 3


def starts_by_itself(project: Project, pipeline: Pipeline, job: Job | None) -> bool:
    """Once for each edit, so that a run that failed or was cancelled stays so."""
    if (job and job.revision == project.revision) or not (project.scenario.sites or project.scenario.logs):
        return False
    return pipeline.last_stage in pipeline.stale() and expected_seconds(pipeline) <= QUICK_S


def run_if_quick(project: Project, pipeline: Pipeline, route: str | None) -> Job | None:
    """On a step that shows results. Returns the project's latest job, whoever started it."""
    job = jobs().status(project.id)
    if route in STEPS and STEPS[route].needs and starts_by_itself(project, pipeline, job):
        with suppress(InputError):  # the queue is full, as Run will say
            return start_job(project.id, "run", until=pipeline.last_stage)
    return job


def clock(spent_s: float, share: float) -> str:
    """The time left follows the job's own pace, so it holds on a busy machine too."""
    minutes, seconds = divmod(int(max(spent_s, 0)), 60)
    spent = f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
    if share < _TELLING_SHARE or spent_s < _TELLING_S:
        return f"{spent} so far"
    return f"{spent} so far, {about(spent_s * (1 - share) / share)} left"


def job_clock(job: Job | None) -> str:
    return clock(time.time() - (job.started_at or job.submitted_at), job.share) if job and job.active else ""


def status_of(session: Session, project: Project, pipeline: Pipeline, job: Job | None) -> Status:
    stale = pipeline.stale()
    stages: dict[str, StageState] = {stage: "stale" if stage in stale else "done" for stage in STAGES}
    if pipeline.keys and not pipeline.steps("survey"):  # a terminal that is traced with no survey
        stages["survey"] = "absent"
    if job and job.state == "queued":
        ahead = "Starting" if job.place <= 1 else f"Waiting for other jobs: number {job.place} in the queue"
        return Status(stages, f"{ahead}.", busy=True)
    if job and job.state == "running":
        if job.revision != project.revision:
            return Status(stages, f"{job.step}. This run began before the last edit: run again.", busy=True)
        return Status(stages | dict.fromkeys(stale[:1], "running"), f"{job.step}.", busy=True)
    if project.has_changed_for(session["editor"], session["revision"]):
        return Status(stages, "This project was changed in another tab. Reload the page before you edit.", "error")
    # A failure speaks of the project as it was, so the next edit clears it.
    ended = job if job and job.revision == project.revision else None
    if ended and ended.failure:
        return Status(stages, f"The run failed. {for_the_page(ended.failure)}", "error", setting=ended.setting)
    if not stale:
        return Status(stages, "All results are up to date.")
    if pipeline.last_stage == "maps" and "maps" not in stale:
        return Status(stages, "The maps are ready. To find stacks and to plan, give or confirm the sites.")
    if not (project.scenario.sites or project.scenario.logs):
        return Status(stages, "For a plan, place a mast on Site, or drop your files on this window.")
    opening = "Cancelled. " if ended and ended.state == "cancelled" else ""
    return Status(
        stages,
        f"{opening}Press Run to compute: {', '.join(stale)} ({about(expected_seconds(pipeline))} on an idle machine).",
    )
