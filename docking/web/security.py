"""Who may talk to the server, and what they see of its errors."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import Flask, Response, current_app, request
from werkzeug.exceptions import HTTPException

from docking import environment
from docking.errors import explain

HEALTH_ROUTE = "/healthz"
MAX_REQUEST_MB = 300
"""An upload grows by a third on its way."""
ON_NETWORK = "DOCKING_ON_NETWORK"
"""Set in the Flask config where a password or a proxy guards an address that is not loopback."""


def protect(app: Flask) -> None:
    """Guard every route of `app`, and add the health check."""
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_MB * 1_000_000
    app.add_url_rule(HEALTH_ROUTE, "health", lambda: _plain("ok", 200))
    app.before_request_funcs.setdefault(None, []).insert(0, _refusal)
    app.after_request(_with_safe_headers)
    app.register_error_handler(Exception, _without_traceback)


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _refusal() -> Response | None:
    on_network = bool(current_app.config.get(ON_NETWORK))
    asks_health = request.path == HEALTH_ROUTE and request.method in ("GET", "HEAD")
    any_host = on_network and (asks_health or not environment.allowed_hosts())
    if not any_host and not _host_is_ours():
        return _plain("Docking does not answer to this host name. Add it to DOCKING_ALLOWED_HOSTS.", 403)
    if asks_health:
        return None
    if request.method not in ("GET", "HEAD", "OPTIONS") and not _from_own_page():
        return _plain("Docking takes changes only from its own pages.", 403)
    if password := environment.password():
        given = request.authorization.password if request.authorization else None
        if not hmac.compare_digest((given or "").encode(), password.encode(errors="surrogateescape")):
            response = _plain("Docking needs its password. Any user name will do.", 401)
            response.headers["WWW-Authenticate"] = 'Basic realm="Docking", charset="UTF-8"'
            return response
    elif not on_network and not is_loopback(request.remote_addr or ""):
        # Another WSGI server may have put the app on a network.
        return _plain("Docking serves other machines only when DOCKING_PASSWORD is set.", 403)
    if (request.content_length or 0) > MAX_REQUEST_MB * 1_000_000:
        return _plain(f"The request is larger than the limit of {MAX_REQUEST_MB} MB.", 413)
    return None


def _host_is_ours() -> bool:
    """A foreign name that resolves to loopback would make a stranger's page count as our own."""
    host, _ = _split(f"//{request.headers.get('Host', '')}")
    return is_loopback(host) or host in environment.allowed_hosts()


def _from_own_page() -> bool:
    """Browsers set these headers, and no page can. A request with neither comes from a script."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        return site == "same-origin"
    if origin is None:
        return True
    # Plain HTTP on a network has no Sec-Fetch-Site, and a proxy may have put our own address in Host.
    _, address = _split(origin)
    return address != "" and address in {request.headers.get("Host", "").lower(), *environment.allowed_hosts()}


def _split(url: str) -> tuple[str, str]:
    """The host's name, and the name with its port."""
    try:
        parts = urlsplit(url.lower())
    except ValueError:
        return "", ""
    return ("", "") if "@" in parts.netloc else (parts.hostname or "", parts.netloc)


def _with_safe_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["X-Frame-Options"] = "SAMEORIGIN"
    return response


def _without_traceback(error: Exception) -> Response | HTTPException:
    return error if isinstance(error, HTTPException) else _plain(explain(error), 500)


def _plain(text: str, status: int) -> Response:
    return Response(text + "\n", status, mimetype="text/plain")
