"""SIGKILL at random moments. An edit counts as acknowledged once its answer has arrived."""

import itertools
import multiprocessing
import os
import random
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import requests

from docking.projects.cache import DiskResults
from tests.projects.cases import is_gone, renamed, small_port, until
from tests.web.cases import assert_results_are_those_of_a_local_run
from tests.web.tab import Tab

KILLS = 50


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
    store, rng, endings = services.store, random.Random(0), Counter()
    edited, planned = store.create("Edited", small_port()), store.create("Planned", small_port())
    starter = services.start(sys.executable, "-m", "tests.web.restarting")
    starts = itertools.count(1)

    def new_server():
        starter.process.stdin.write(b"\n")
        starter.process.stdin.flush()
        pid, url = starter.says(r"Server (\d+) at (\S+) is up", next(starts))
        return int(pid), Tab([url], services.data, edited), Tab([url], services.data, planned)

    def saved_seed():
        return store.open(edited.id).scenario.settings.general.seed

    server, editor, planner = new_server()
    for seed in (1000, 1001):  # the first run may have to compile
        planner.set("seed", seed)
        planner.click("run")
        assert "up to date" in planner.wait()
    run_s = sum(store.pipeline(store.open(planned.id)).seconds.values())

    for round in range(1, KILLS + 1):
        assert planner.set("seed", round) is None
        with ThreadPoolExecutor(1) as pool:
            editing = pool.submit(edit_until_the_server_dies, editor, saved_seed())
            try:
                planner.click("run")
                job = services.jobs.status(planned.id)
                for victim in rng.choice([["job", "server"], ["server", "job"], ["job", "server"], ["server"]]):
                    time.sleep(rng.uniform(0, run_s / 2))
                    if victim == "server":
                        kill(server)
                    elif process := job.process.find():
                        kill(process.pid)
            finally:
                kill(server)
        assert saved_seed() - editing.result() in (0, 1)  # one more may have been saved, but not answered
        assert store.open(planned.id).scenario.settings.general.seed == round
        assert [entry.problem for entry in store.list()] == ["", ""]

        server, editor, planner = new_server()
        status, ending = planner.wait(), services.jobs.status(planned.id).state
        assert {"done": "up to date", "failed": "stopped before it finished"}[ending] in status
        endings[ending] += 1

    assert endings["failed"] >= 5 and endings["done"] >= 5 and saved_seed() >= KILLS
    planner.click("run")
    assert "up to date" in planner.wait()
    assert_results_are_those_of_a_local_run(store, planned)
    assert "ERROR" not in starter.log.read_text()


def write_for_ever(store, id, acknowledge):
    revision = store.open(id).revision
    for count in itertools.count(revision + 1):
        store.edit(id, renamed(str(count)), "writer", count - 1)
        acknowledge.send(count)
        DiskResults(store.folder / "cache").save("maps", np.full(50_000, count))
        store.delete(store.duplicate(id, "Copy").id)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_killing_a_process_that_does_nothing_but_write_tears_no_file(services):
    """A server spends little of its time inside a write, so most of its kills miss one. These seldom do."""
    store, rng, context = services.store, random.Random(1), multiprocessing.get_context("fork")
    port = small_port()
    project = store.create("0", port.replace(stacks=port.stacks * 20))
    DiskResults(store.folder / "cache").save("maps", np.zeros(50_000))
    for _ in range(2 * KILLS):
        acknowledgements, acknowledge = context.Pipe(duplex=False)
        writer = context.Process(target=write_for_ever, args=(store, project.id, acknowledge))
        writer.start()
        acknowledge.close()
        last = acknowledgements.recv()
        time.sleep(rng.uniform(0, 0.02))
        writer.kill()
        writer.join()
        with acknowledgements, suppress(EOFError):
            while True:
                last = acknowledgements.recv()

        assert int(store.open(project.id).name) - last in (0, 1)
        assert not any(entry.problem for entry in store.list())
        assert np.ptp(DiskResults(store.folder / "cache").load("maps")) == 0
    assert list(store.folder.rglob(".*.tmp")), "no kill fell inside a write"
