"""SIGKILL at each stage of a job, amid edits. An edit counts as acknowledged once its answer has arrived."""

import itertools
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from docking.pipeline.stages import STAGES
from tests.projects.cases import is_gone, small_port, until
from tests.web.cases import assert_results_are_those_of_a_local_run
from tests.web.tab import Tab

pytestmark = pytest.mark.slow

ROUNDS = (
    *((stage, ("server",)) for stage in ("survey", "obstacles")),
    *zip(STAGES, itertools.cycle([("job", "server"), ("server", "job")])),
)
ENDLESS = {"solver": "ga", "snapshots": 100}
"""Its plan takes minutes, so a job cannot finish before it is killed."""
QUICK = {"solver": "exact", "snapshots": 2}


def edit_until_the_server_dies(tab, seed):
    """The last acknowledged seed."""
    with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        while True:
            assert tab.set("seed", seed + 1) is None
            seed += 1
    return seed


def kill(pid):
    with suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)
    until(lambda: is_gone(pid))


def test_killing_servers_and_jobs_loses_no_acknowledged_edit_and_leaves_no_job_running(services):
    store = services.store
    edited, planned = store.create("Edited", small_port()), store.create("Planned", small_port())
    starter = services.start(sys.executable, "-m", "tests.jobs.restarting")
    starts = itertools.count(1)

    def new_server():
        starter.process.stdin.write(b"\n")
        starter.process.stdin.flush()
        pid, url = starter.says(r"Server (\d+) at (\S+) is up", next(starts))
        return int(pid), Tab([url], services.data, edited), Tab([url], services.data, planned)

    def saved_seed():
        return store.open(edited.id).scenario.settings.general.seed

    def saved_stages():
        return set(STAGES) - set(store.pipeline(store.open(planned.id)).stale())

    def kill_during(stage, victims, seed):
        """The stages that were saved by then."""
        planner.click("run")
        job = services.jobs.status(planned.id)
        until(lambda: saved_seed() > seed)
        until(lambda: saved_stages() >= set(STAGES[: STAGES.index(stage)]))
        saved = saved_stages()
        for victim in victims:
            kill(server if victim == "server" else job.process.pid)
        return saved

    server, editor, planner = new_server()
    for round, (stage, victims) in enumerate(ROUNDS, 1):
        for key, value in {"seed": round, **(ENDLESS if "job" in victims else QUICK)}.items():
            assert planner.set(key, value) is None
        with ThreadPoolExecutor(1) as pool:
            editing = pool.submit(edit_until_the_server_dies, editor, seed := saved_seed())
            try:
                saved = kill_during(stage, victims, seed)
            finally:
                kill(server)
        assert saved_seed() - editing.result() in (0, 1)  # one more may have been saved, but not answered
        assert store.open(planned.id).scenario.settings.general.seed == round
        assert [entry.problem for entry in store.list()] == ["", ""]

        server, editor, planner = new_server()
        assert ("stopped before it finished" if "job" in victims else "up to date") in planner.wait()
        assert saved_stages() >= saved

    # The last job was killed, so this one builds on what that left.
    for key, value in QUICK.items():
        planner.set(key, value)
    planner.run()
    assert_results_are_those_of_a_local_run(store, planned)
    assert "ERROR" not in starter.log.read_text()
