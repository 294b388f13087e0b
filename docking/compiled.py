"""Numba kernels that compile once per installation rather than once per job."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from docking.folders import IN_CHECKOUT, data_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It may call only kernels of its own package.

    It is single-threaded, since Numba's threads do not survive a fork.
    """
    config = vars(numba.config)
    chosen = config["CACHE_DIR"]
    config["CACHE_DIR"] = str(Path(chosen or _cache_folder(), _fingerprint(Path(inspect.getfile(function)).parent)))
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no writable folder for the cache
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    finally:
        config["CACHE_DIR"] = chosen
    return cast(_Function, compiled)


def _cache_folder() -> Path:
    """An installed package may be read-only, and is not ours to write to anyway."""
    return Path(__file__).parent / "__pycache__" / "kernels" if IN_CHECKOUT else data_folder() / "cache" / "kernels"


@cache
def _fingerprint(package: Path) -> str:
    """Numba watches only a kernel's own file, so it would keep old code of what the kernel calls in others."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(package.glob("*.py")))).hexdigest()[:16]
