"""The environment variables that configure a server or a worker."""

import os

from docking.errors import InputError
from docking.projects.cache import DEFAULT_BUDGET_MB


def broker_url() -> str | None:
    url = os.environ.get("DOCKING_BROKER_URL") or None
    if url and not url.startswith(("redis://", "rediss://")):
        raise InputError("DOCKING_BROKER_URL must name a Redis server, as in redis://localhost:6379/0.")
    return url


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
