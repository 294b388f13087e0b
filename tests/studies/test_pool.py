import multiprocessing
import subprocess
import sys

import pytest

from docking.errors import InputError
from docking.studies import pool
from docking.studies.design import Setup
from tests.projects.cases import is_gone, until
from tests.studies.cases import OWN_PORT

REFUSED = Setup(OWN_PORT).run("kriging", {}, share=-1).spec
"""It ends at once, without importing the stages."""

HOLDS_A_POOL = """
import multiprocessing, sys
from docking.studies.pool import local_runs
from tests.studies.test_pool import REFUSED
results = local_runs([REFUSED])
next(results)
print(*(worker.pid for worker in multiprocessing.active_children()), flush=True)
sys.stdin.read()
"""


@pytest.fixture
def started(monkeypatch):
    """The results of more runs than can finish during a test, and the one worker."""
    monkeypatch.setattr(pool, "worker_count", lambda: 1)
    before, results = set(multiprocessing.active_children()), pool.local_runs([REFUSED] * 3000)
    assert next(results)["key"] == REFUSED["key"]
    (worker,) = set(multiprocessing.active_children()) - before
    yield results, worker
    results.close()


def test_stopping_early_ends_the_workers(started):
    results, worker = started
    results.close()
    until(lambda: is_gone(worker.pid))


@pytest.mark.slow
def test_a_killed_worker_is_a_message_and_not_a_hang(started):
    results, worker = started
    worker.kill()
    with pytest.raises(InputError, match="start it again"):
        list(results)


@pytest.mark.slow
def test_no_worker_outlives_a_killed_study():
    with subprocess.Popen([sys.executable, "-c", HOLDS_A_POOL], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as study:
        worker = int(study.stdout.readline())
        assert not is_gone(worker)
        study.kill()
    until(lambda: is_gone(worker))
