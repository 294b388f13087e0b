"""Real servers, used through the dashboard's own callbacks."""

import csv
import io
import re
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from docking.export.outputs import EXPORTS
from docking.jobs.processes import Process
from docking.pipeline.run import Pipeline
from docking.studies.store import StudyStore
from docking.studies.study import define_study
from docking.views.shell import ROUTES, address
from tests.projects.cases import is_gone, small_port, until
from tests.web import cases
from tests.web.services import DOCKING, Services
from tests.web.tab import Tab

pytestmark = pytest.mark.slow

PASSWORD = "three cranes"
AS_ON_WINDOWS = """
import mimetypes, multiprocess
for suffix in (".js", ".mjs", ".css"):  # as some registries have them
    mimetypes.add_type("text/plain", suffix)
multiprocess.set_start_method("spawn")
from docking.cli import main
main()
"""


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    """Three server processes on one data folder."""
    with Services(tmp_path_factory.mktemp("team")) as services:
        services.servers = [services.server(DOCKING_PASSWORD=PASSWORD, DOCKING_JOBS="2") for _ in range(3)]
        yield services


def new_tab(team, project=None):
    project = project or team.store.create("Quay", small_port())
    return Tab([server.url for server in team.servers], team.data, project, PASSWORD)


def test_ten_users_work_at_once_with_no_mixed_results_and_no_error(team):
    places, running = set(), set()

    def work(user):
        tab = new_tab(team, team.store.create("Quay", small_port(method="layout")))
        for route in list(ROUTES)[user % 5 :: 5]:
            assert "cannot be opened" not in tab.open(address(route), f"?project={tab.project.id}")
        for key, value in (("seed", 100 + user), ("ues", 5 + user), ("snapshots", 1 + user % 3)):
            assert tab.set(key, value) is None
        tab.click("run")
        for status in takewhile(lambda status: "up to date" not in status, tab.statuses()):
            assert "failed" not in status
            places.update(map(int, re.findall(r"number (\d+) in the queue", status)))
        return tab.download("placements.csv")

    # Both slots are taken until all ten users wait, so that their jobs meet however fast the machine is.
    taken = [team.jobs.submit(subject, "run", {}) for subject in ("slot-1", "slot-2")]
    for job in taken:
        team.jobs.update(job, state="running", handed_over=True, process=Process.of())
    with ThreadPoolExecutor(10) as pool:
        users = [pool.submit(work, user) for user in range(10)]
        try:
            until(lambda: places >= set(range(2, 11)) or any(user.done() for user in users), seconds=300)
        finally:
            for job in taken:
                team.jobs.update(job, state="done")
        until(lambda: running.add(count_running(team)) or all(user.done() for user in users), seconds=300)

    for user, download in enumerate(users):
        alone = Pipeline(small_port(method="layout", seed=100 + user, ues=5 + user, snapshots=1 + user % 3)).run()
        assert download.result() == EXPORTS["placements.csv"](alone)
        kinds = [row["kind"] for row in csv.DictReader(io.StringIO(download.result().decode("utf-8-sig")))]
        assert kinds.count("ue") == (5 + user) * (1 + user % 3)
    assert max(running) == 2
    assert places >= set(range(2, 11))
    assert not any("ERROR" in server.log.read_text() for server in team.servers)


def count_running(team):
    with team.jobs._locked():  # or one job could be counted before it ends, and the next after it begins
        return sum(job.state == "running" for job in team.jobs._recorded_active())


def test_two_tabs_on_different_servers_never_overwrite_each_other_silently(team):
    left = new_tab(team)
    right = new_tab(team, left.project)
    assert left.set("seed", 1) is None
    assert "another tab" in right.set("seed", 2)
    assert team.store.open(left.project.id).scenario.settings.general.seed == 1


def test_a_job_whose_request_a_reload_swallowed_starts_on_the_next_page_load(team):
    tab = new_tab(team)
    team.jobs.submit(tab.project.id, "run", {"until": "plan"}, 0)
    tab.load()
    assert "up to date" in tab.wait()


def test_deleting_the_cache_under_a_running_server_loses_nothing(team):
    tab = new_tab(team)
    shutil.rmtree(team.data / "cache")
    assert "Press Run" in tab.status()
    tab.run()


def test_a_server_that_cannot_write_says_so_on_the_page_and_recovers(team):
    server, project = team.servers[0], team.store.create("Quay", small_port(seed=3))
    tab = Tab([server.url], team.data, project, PASSWORD)
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        assert "is full" in tab.set("seed", 4)
        assert "is full" in str(tab.click("run"))
        assert "cannot be opened" not in tab.open("/maps", f"?project={project.id}")
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
    assert team.store.open(project.id) == project
    assert tab.set("seed", 4) is None


def test_cancelling_a_study_leaves_no_process_behind(team):
    tab, id = new_tab(team), StudyStore(team.data / "studies").add(define_study("gains"))
    tab.start_study(id)
    job = psutil.Process(until(lambda: (job := team.jobs.status(id)).state == "running" and job).process.pid)
    family = until(lambda: len(found := job.children(recursive=True)) > 1 and found)
    tab.fire("studies-cancel", "n_clicks", 1, {("studies-shown", "value"): id})
    until(lambda: all(is_gone(member.pid) for member in (job, *family)), seconds=20)
    assert team.jobs.status(id).state == "cancelled"


def test_the_password_covers_pages_assets_and_callbacks(team):
    tab, url = new_tab(team), team.servers[0].url
    linked = re.findall(r'(?:src|href)="(/[^"]+)"', tab.send("GET", "/").text)
    assert any(path.startswith("/assets/") for path in linked)
    tab.status()
    tab.http.auth = None
    for path in (*map(address, ROUTES), "/_dash-layout", "/_dash-dependencies", *linked):
        assert tab.http.get(url + path).status_code == 401
    for attempt in (lambda: tab.set("seed", 9), lambda: tab.download("placements.csv"), tab.load):
        with pytest.raises(requests.HTTPError, match="401"):
            attempt()
    assert tab.http.get(url + "/healthz").status_code == 200


def test_the_server_is_waitress_on_loopback_and_refuses_foreigners(team):
    server, tab = team.servers[0], new_tab(team)
    listening = [each.laddr.ip for each in psutil.Process(server.process.pid).net_connections() if not each.raddr]
    assert listening == ["127.0.0.1"]
    assert tab.send("GET", "/").headers["Server"] == "waitress"
    assert tab.http.get(server.url, headers={"Host": "other.example"}).status_code == 403
    tab.http.headers["Origin"] = "http://other.example"
    with pytest.raises(requests.HTTPError, match="403"):
        tab.set("seed", 9)
    assert team.store.open(tab.project.id).revision == 0


def test_a_port_in_use_gives_a_message(team):
    port = str(urlsplit(team.servers[0].url).port)
    ended = subprocess.run([*DOCKING, "serve", "--port", port], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2
    assert "Choose another --host or --port" in ended.stderr and "Traceback" not in ended.stderr


def test_as_on_windows_scripts_keep_their_type_and_spawned_jobs_work_and_end_with_the_server(services):
    server = services.start(sys.executable, "-c", AS_ON_WINDOWS, "serve", "--port", "0")
    tab = Tab([server.url], services.data, services.store.create("Quay", small_port()))
    linked = re.findall(r'(?:src|href)="(/[^"]+\.(?:m?js|css))[?"]', tab.send("GET", "/").text)
    for path in (*linked, "/assets/map/workspace.mjs"):
        kind = tab.send("HEAD", path).headers["Content-Type"]
        assert kind.startswith("text/css" if path.endswith(".css") else "text/javascript"), path
    assert {path.split("/")[1] for path in linked} == {"assets", "bootstrap", "_dash-component-suites"}

    tab.click("run")
    process = psutil.Process(services.jobs.status(tab.project.id).process.pid)
    until(lambda: "spawn_main" in " ".join(process.cmdline()), seconds=20)
    assert "up to date" in tab.wait()
    cases.assert_results_are_those_of_a_local_run(services.store, tab.project)

    tab.set("seed", 1)
    tab.click("run")
    pid = services.jobs.status(tab.project.id).process.pid
    server.process.terminate()
    assert server.process.wait(60) == 0
    until(lambda: is_gone(pid), seconds=20)
    assert services.jobs.status(tab.project.id).failure.code == "job.killed"


def test_a_study_runs_as_a_job(team):
    id = StudyStore(team.data / "studies").add(cases.small_study())
    runs = cases.leave_the_cheap_runs(cases.small_study(), team.data / "studies" / id, most=3)
    new_tab(team).start_study(id)
    assert until(lambda: not (job := team.jobs.status(id)).active and job).state == "done"
    cases.assert_runs_are_the_local_ones(runs, team.data / "studies" / id)
