"""How a project's results and its job stand, in the words of the status line."""

from docking.jobs.records import Job
from docking.pipeline.keys import STAGES
from docking.pipeline.run import Pipeline, expected_seconds
from docking.projects.store import Project
from docking.views.shell import StageState, Status
from docking.views.wording import about
from docking.web.session import Session


def status_of(session: Session, project: Project, pipeline: Pipeline, job: Job | None) -> Status:
    stale = pipeline.stale()
    stages: dict[str, StageState] = {stage: "stale" if stage in stale else "done" for stage in STAGES}
    if pipeline.keys and not pipeline.steps("survey"):  # a terminal that is traced with no survey
        stages["survey"] = "absent"
    if job and job.state == "queued":
        ahead = "Starting" if job.place <= 1 else f"Waiting for other jobs: number {job.place} in the queue"
        return Status(stages, f"{ahead}.", share=0)
    if job and job.state == "running":
        if job.revision != project.revision:
            return Status(stages, f"{job.step}. This run began before the last edit: run again.", share=job.share)
        return Status(stages | dict.fromkeys(stale[:1], "running"), f"{job.step}.", share=job.share)
    if project.revision != session["revision"] and project.editor != session["editor"]:
        return Status(stages, "This project was changed in another tab. Reload the page before you edit.", "error")
    # A failure speaks of the project as it was, so the next edit clears it.
    ended = job if job and job.revision == project.revision else None
    if ended and ended.state == "failed":
        return Status(stages, f"The run failed. {ended.message}", "error", setting=ended.setting)
    if not stale:
        return Status(stages, "Saved. All results are up to date.")
    if pipeline.last_stage == "maps" and "maps" not in stale:
        return Status(stages, "The maps are ready. To find stacks and to plan, give or confirm the sites.")
    opening = "Cancelled." if ended and ended.state == "cancelled" else "Saved."
    return Status(stages, f"{opening} Press Run to compute: {', '.join(stale)} ({about(expected_seconds(pipeline))}).")
