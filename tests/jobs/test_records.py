"""The queue, with real processes whose work ends when the test says so."""

import datetime
import multiprocessing
import os
import signal
import subprocess

import numpy as np
import psutil
import pytest

from docking.errors import InputError
from docking.jobs import processes
from docking.jobs import records as jobs_module
from docking.jobs.execution import carry_out
from docking.jobs.processes import Process
from docking.jobs.records import MAX_WAITING, Jobs
from docking.model.notice import refusal
from tests.projects.cases import is_gone, until


class Queue:
    def __init__(self, folder):
        self.folder, self.jobs, self.processes = folder, Jobs(folder, limit=2), {}

    def start(self, subject, work=None, revision=0):
        def launch(job):
            arguments = self.jobs, job.id, work or self.wait_for_release
            process = multiprocessing.get_context("fork").Process(target=carry_out, args=arguments)
            process.start()
            self.processes[job.id] = process
            return process.pid

        job = self.jobs.submit(subject, "run", {}, revision)
        self.jobs.hand_over(launch)
        return self.processes[job.id]

    def wait_for_release(self, job, progress):
        progress(0.4, "Waiting")
        until((self.folder / job.subject).exists)

    def release(self, subject):
        (self.folder / subject).touch()

    def reaches(self, subject, state):
        return until(lambda: (job := self.jobs.status(subject)).state == state and job)

    def places(self, subjects):
        return [(job.state, job.place) for job in map(self.jobs.status, subjects)]


@pytest.fixture
def queue(tmp_path):
    queue = Queue(tmp_path)
    yield queue
    for process in queue.processes.values():
        process.kill()
        process.join()


def test_progress_and_the_end_are_there_for_any_reader(queue):
    queue.start("a")
    until(lambda: Jobs(queue.folder).status("a").step == "Waiting")
    assert Jobs(queue.folder).status("a").share == 0.4
    queue.release("a")
    queue.reaches("a", "done")
    assert queue.jobs.active() == []


def test_jobs_queue_behind_the_limit_in_order_and_show_their_place(queue):
    started = {subject: queue.start(subject) for subject in "abcde"}
    until(lambda: [job.step for job in queue.jobs.active()] == ["Waiting"] * 2 + ["Starting"] * 3)
    assert queue.places("abcde") == [("running", 0), ("running", 0), ("queued", 1), ("queued", 2), ("queued", 3)]

    queue.release("b")
    queue.reaches("c", "running")
    assert queue.places("bde") == [("done", 0), ("queued", 1), ("queued", 2)]

    queue.jobs.cancel("d")
    assert queue.places("de") == [("cancelled", 0), ("queued", 1)]

    started["a"].kill()  # nobody looks at it, yet its place is freed
    queue.reaches("e", "running")


def test_a_killed_job_says_so(queue):
    process = queue.start("a")
    queue.reaches("a", "running")
    process.kill()
    assert queue.reaches("a", "failed").failure.code == "job.killed"


def test_cancel_leaves_no_process_behind(queue):
    process = queue.start("a", lambda job, progress: subprocess.run(["sh", "-c", "sleep 300 & sleep 300 & wait"]))
    family = until(lambda: len(found := psutil.Process(process.pid).children(recursive=True)) == 3 and found)
    queue.jobs.cancel("a")
    until(lambda: all(is_gone(member.pid) for member in (process, *family)), seconds=20)
    assert queue.jobs.status("a").state == "cancelled"


def test_a_job_on_another_machine_ends_itself_when_cancelled(queue, monkeypatch):
    process = queue.start("a")
    queue.reaches("a", "running")
    monkeypatch.setattr(processes, "_this_machine", lambda: "elsewhere")
    assert queue.jobs.status("a").state == "running"
    queue.jobs.cancel("a")
    process.join(20)
    assert process.exitcode == -signal.SIGKILL


def test_a_job_that_falls_silent_on_another_machine_or_never_starts_is_failed(queue, monkeypatch):
    process = queue.start("a")
    queue.reaches("a", "running")
    monkeypatch.setattr(processes, "_this_machine", lambda: "elsewhere")  # first, or a look could see it dead
    process.kill()
    process.join()
    queue.jobs.submit("b", "run", {})
    assert queue.places("ab") == [("running", 0), ("queued", 1)]
    monkeypatch.setattr(jobs_module, "SILENCE_S", 0)
    assert queue.jobs.status("a").failure.code == "job.killed"
    assert queue.jobs.status("b").failure.code == "job.not_started"


def test_a_stranger_with_a_reused_process_id_is_neither_trusted_nor_killed(queue):
    with subprocess.Popen(["sleep", "300"]) as stranger:
        earlier = Process.of(stranger.pid).replace(start_s=Process.of(stranger.pid).start_s - 1)
        for subject in "ab":
            job = queue.jobs.submit(subject, "run", {})
            queue.jobs.update(job, state="running", handed_over=True, claimed=True, process=earlier)
        queue.jobs.cancel("b")
        assert queue.jobs.status("a").state == "failed"
        stranger.terminate()
        assert stranger.wait() == -signal.SIGTERM  # an earlier SIGKILL would have won


def test_a_second_click_joins_the_job_but_new_inputs_replace_it(queue):
    first = queue.start("a")
    queue.reaches("a", "running")
    assert queue.start("a") is first
    second = queue.start("a", revision=1)
    until(lambda: is_gone(first.pid))
    assert queue.reaches("a", "running").process.pid == second.pid


def test_bad_input_is_reported_with_its_setting(queue):
    cause = refusal("team.large", "{count:,} {paper:UEs}", count=np.int64(1200))
    fields = {"causes": (cause,), "on": datetime.date(2025, 6, 6), "limit": float("inf")}
    said = refusal("plan.refused", "{file}: {causes} on {on}, over {limit}{key:team}.", file="a.csv", **fields)

    def work(job, progress):
        raise InputError(said, "team")

    queue.start("a", work)
    job = queue.reaches("a", "failed")
    assert (job.failure, job.setting) == (said, "team")


def test_a_fault_is_logged_in_full_and_shown_without_its_details(queue, caplog):
    job = queue.jobs.submit("a", "run", {})
    carry_out(queue.jobs, job.id, lambda job, progress: {}["/secret/path"])
    message = str(queue.jobs.status("a").failure)
    assert "secret" not in message
    assert "Traceback" in caplog.text and "/secret/path" in caplog.text
    assert message.rstrip(".").split()[-1] in caplog.text


def test_a_job_that_cannot_be_launched_fails_at_once(queue):
    queue.jobs.submit("a", "run", {})
    queue.jobs.hand_over(lambda job: os.read(-1, 1))
    assert queue.jobs.status("a").state == "failed"


def test_a_job_cancelled_before_its_process_is_up_does_no_work(queue):
    job, done = queue.jobs.submit("a", "run", {}), []
    queue.jobs.cancel("a")
    carry_out(queue.jobs, job.id, lambda job, progress: done.append(job))
    assert done == []


def test_the_queue_has_an_end(queue):
    for number in range(MAX_WAITING):
        queue.jobs.submit(str(number), "run", {})
    with pytest.raises(InputError, match="waiting already"):
        queue.jobs.submit("one-more", "run", {})


def test_a_damaged_record_or_a_path_is_no_job(queue):
    queue.jobs.submit("a", "run", {})
    record = queue.folder / "jobs" / "active" / "a.json"
    assert queue.jobs.status("../jobs/active/a") is None
    with pytest.raises(InputError):
        queue.jobs.submit("../a", "run", {})
    record.write_text("{")
    assert queue.jobs.status("a") is None
    assert queue.jobs.submit("a", "run", {}).state == "queued"
