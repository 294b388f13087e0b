import io

import pytest
from flask import Flask, request

from docking.errors import InputError
from docking.web import security
from docking.web.serve import serve


@pytest.fixture
def app(monkeypatch):
    for name in ("DOCKING_PASSWORD", "DOCKING_ALLOWED_HOSTS"):
        monkeypatch.delenv(name, raising=False)
    app = Flask(__name__)
    app.add_url_rule("/", "page", lambda: str(len(request.data)), methods=["GET", "POST"])
    app.add_url_rule("/fault", "fault", lambda: {}["/secret/path"])
    security.protect(app)
    return app


def status(app, method="GET", path="/", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return app.test_client().open(path, method=method, headers=headers).status_code


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_loopback_answers_to_its_own_names(app, host):
    assert status(app, Host=host) == 200


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "127.0.0.1.other.example:8050", "other.example@localhost", "["]
)
def test_loopback_refuses_a_foreign_host(app, host):
    assert status(app, Host=host) == status(app, path="/healthz", Host=host) == 403


def test_allowed_hosts_widen_loopback_and_narrow_a_network(app, monkeypatch):
    monkeypatch.setenv("DOCKING_ALLOWED_HOSTS", "Port.example, b.example")
    assert status(app, Host="port.example:443") == 200
    app.config[security.ON_NETWORK] = True
    assert (status(app, Host="c.example"), status(app, path="/healthz", Host="c.example")) == (403, 200)
    monkeypatch.delenv("DOCKING_ALLOWED_HOSTS")
    assert status(app, Host="c.example") == 200


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({}, 200),
        ({"Origin": "http://localhost:8050"}, 200),
        ({"Origin": "https://proxy.example", "Sec_Fetch_Site": "same-origin"}, 200),
        ({"Origin": "http://localhost:8051"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:8050@other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
        ({"Sec_Fetch_Site": "same-site"}, 403),
    ],
)
def test_only_our_own_pages_may_change_anything(app, headers, expected):
    assert status(app, "POST", Host="localhost:8050", **headers) == expected
    assert status(app, "GET", Host="localhost:8050", **headers) == 200


def test_the_password_covers_all_but_the_health_check(app, monkeypatch):
    monkeypatch.setenv("DOCKING_PASSWORD", "kái:7")
    client = app.test_client()
    for path in ("/", "/fault", "/no-such-page", "/healthz/", "/healthz/../"):
        assert client.get(path).status_code == 401
    for wrong in ("", "kái", "kái:77"):
        assert client.get("/", auth=("me", wrong)).status_code == 401
    for header in ("Bearer kái:7", "Basic !!!", "Digest username=me"):
        assert status(app, Authorization=header) == 401
    assert client.get("/").headers["WWW-Authenticate"].startswith("Basic")
    assert client.post("/", auth=("anyone", "kái:7")).status_code == 200
    assert client.get("/healthz").text == "ok\n"


def test_under_another_wsgi_server_other_machines_still_need_a_password(app):
    assert app.test_client().get("/", environ_base={"REMOTE_ADDR": "192.0.2.7"}).status_code == 403


def test_a_network_address_needs_a_password_or_the_proxy_flag(app):
    with pytest.raises(InputError, match=r"DOCKING_PASSWORD.*--behind-proxy"):
        serve("0.0.0.0", 0)


def test_an_oversize_request_is_refused_unread(app):
    length = {"CONTENT_LENGTH": str(security.MAX_REQUEST_MB * 1_000_000 + 1)}
    response = app.test_client().post("/", input_stream=io.BytesIO(), environ_overrides=length)
    assert response.status_code == 413
    assert f"{security.MAX_REQUEST_MB} MB" in response.text


def test_a_fault_is_logged_in_full_and_shown_without_a_traceback(app, caplog):
    response = app.test_client().get("/fault")
    assert response.status_code == 500
    assert "secret" not in response.text and "Traceback" not in response.text
    assert "Traceback" in caplog.text and "/secret/path" in caplog.text
    assert status(app, path="/no-such-page") == 404
