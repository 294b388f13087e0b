"""Numba kernels that compile once per installation rather than once per job."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from docking.folders import IN_CHECKOUT, data_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

# An installed package may be read-only, and is not ours to write to anyway.
if not IN_CHECKOUT and not getattr(numba.config, "CACHE_DIR", ""):
    vars(numba.config)["CACHE_DIR"] = str(data_folder() / "cache" / "kernels")


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It is single-threaded, since Numba's threads do not survive a fork."""
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no writable folder for the cache
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(_Function, compiled)
