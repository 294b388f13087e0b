"""The environment variables that configure a server or a worker."""

import os
from urllib.parse import parse_qsl, urlencode

from docking.errors import InputError
from docking.projects.cache import DEFAULT_BUDGET_MB


def broker_url() -> str | None:
    url = os.environ.get("DOCKING_BROKER_URL") or None
    if url and not url.startswith(("redis://", "rediss://")):
        raise InputError("DOCKING_BROKER_URL must name a Redis server, as in redis://localhost:6379/0.")
    return _with_certificate_check(url) if url and url.startswith("rediss://") else url


def _with_certificate_check(url: str) -> str:
    """Celery refuses a TLS address that does not say how to check, and the Redis client takes only lower case."""
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in ("required", "optional", "none"):
        raise InputError("ssl_cert_reqs in DOCKING_BROKER_URL must be required, optional or none. Or leave it out.")
    return f"{address}?{urlencode(options | {'ssl_cert_reqs': check})}"


def password() -> str | None:
    return os.environ.get("DOCKING_PASSWORD") or None


def allowed_hosts() -> set[str]:
    return set(os.environ.get("DOCKING_ALLOWED_HOSTS", "").lower().replace(",", " ").split())


def job_limit() -> int:
    """How many jobs run at once: on the data folder, or with a broker on each worker."""
    return _count("DOCKING_JOBS", 2)


def cache_mb() -> int:
    return _count("DOCKING_CACHE_MB", DEFAULT_BUDGET_MB)


def _count(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"{name} is {text!r}. Set it to a whole number from 1, or leave it unset for {default}.")
    return int(text)
