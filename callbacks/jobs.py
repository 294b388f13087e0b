"""The one background callback, which runs every job. It also fires on a page load, for a request that a reload lost."""

from dash import Input, callback

from docking.jobs.execution import do_job
from docking.web.session import JOB_REQUEST


@callback(Input(JOB_REQUEST, "data"), background=True, interval=100, prevent_initial_call=False)
def run_job(job_id: str) -> None:
    do_job(job_id)
