"""The link to Redis: over TLS, and through a pause. Each test's Redis is its own, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
from types import SimpleNamespace

import pytest

from docking import environment
from docking.errors import InputError
from docking.jobs import broker
from tests.projects.cases import small_port
from tests.web.services import Services
from tests.web.tab import Tab

pytestmark = [pytest.mark.redis, pytest.mark.slow]


@pytest.fixture
def services(tmp_path):
    """With a TLS Redis whose certificate names 127.0.0.1."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server or openssl is not installed")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext"
    command = ["openssl", *request.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with Services(tmp_path) as services:
        options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
        files = "--tls-cert-file", certificate, "--tls-key-file", key, "--dir", tmp_path, "--save", ""
        services.broker = services.start("redis-server", *options, *files)
        services.broker.says("(?i)ready to accept connections")
        services.environment["DOCKING_BROKER_URL"] = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}"
        yield services


def test_a_job_goes_over_tls_and_waits_out_a_pause_of_redis(services):
    server, worker = services.server(), services.worker(DOCKING_JOBS="1")
    worker.says("The worker is ready")
    tab = Tab([server.url], services.data, services.store.create("Quay", small_port()))
    os.killpg(worker.process.pid, signal.SIGSTOP)
    services.redis_client().persist(broker.WORKER_KEY)  # a frozen worker cannot renew its lease
    tab.click("run")
    services.broker.process.send_signal(signal.SIGSTOP)
    assert "Starting" in tab.status()  # which has waited for Redis in vain
    services.broker.process.send_signal(signal.SIGCONT)
    os.killpg(worker.process.pid, signal.SIGCONT)
    assert "up to date" in tab.wait()


def test_a_certificate_is_checked(services, monkeypatch):
    monkeypatch.setenv("DOCKING_BROKER_URL", services.environment["DOCKING_BROKER_URL"].partition("?")[0])
    with pytest.raises(InputError, match=r"certificate .* not trusted"):
        broker.require_worker()


@pytest.mark.parametrize("query", ["", "?ssl_cert_reqs=CERT_REQUIRED", "?ssl_cert_reqs=required"])
def test_the_check_is_spelled_as_both_clients_need(monkeypatch, query):
    monkeypatch.setenv("DOCKING_BROKER_URL", f"rediss://:p%40ss@localhost:6380/1{query}")
    assert environment.broker_url() == "rediss://:p%40ss@localhost:6380/1?ssl_cert_reqs=required"


def test_only_a_long_outage_fails_a_queued_job(services, monkeypatch):
    monkeypatch.setenv("DOCKING_BROKER_URL", services.environment["DOCKING_BROKER_URL"])
    monkeypatch.setattr(broker, "_outage", broker._Outage())

    def problem_at(seconds):
        monkeypatch.setattr(broker, "time", SimpleNamespace(monotonic=lambda: seconds))
        return broker.problem("job")

    with broker.connection() as redis:
        redis.mset({broker.WORKER_KEY: 1, broker.ticket("job"): 1})
    assert problem_at(0) is None
    services.broker.kill()
    assert [problem_at(seconds) for seconds in (100, 3000, 3020, 3031)] == [None, None, None, broker.NO_REDIS]
