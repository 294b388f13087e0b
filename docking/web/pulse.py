"""What every open page asks for each second, in `assets/pulse.mjs`: whether there is anything new to draw."""

import hashlib
from typing import Any

from dash import Input

from docking.errors import InputError
from docking.jobs.records import Job
from docking.jobs.workspace import jobs, store
from docking.web.session import stamp
from docking.web.status import job_clock

PULSE = Input("pulse", "data")
"""Fires when the mark changes."""
FOLLOWED = "followed"
"""The class of a page's list whose choice is the pulse's `also`."""


def pulse(project_id: str, also: str = "") -> dict[str, Any]:
    """`mark` changes with the project, its results and its job's step. `also` is a second project, or a study."""
    (revision, results, job), (_, other_results, other_job) = _standing(project_id), _standing(also)
    steps = [each and (each.id, each.state, each.place, each.step) for each in (job, other_job)]
    seen = (results, other_results, steps, job_clock(other_job))
    return {
        "project": project_id,
        "mark": hashlib.sha256(repr(seen).encode()).hexdigest()[:16],
        "revision": revision,
        "results": results,
        "busy": bool(job and job.active),
        "share": job.share if job and job.active else 0,
        "clock": job_clock(job),
    }


def _standing(subject: str) -> tuple[int | None, str | None, Job | None]:
    job = jobs().status(subject)
    try:
        project = store().open(subject)
    except InputError:  # the status line says why
        return None, None, job
    return project.revision, stamp(project, store().pipeline(project)), job
