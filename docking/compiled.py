"""Numba kernels that compile once per installation rather than once per job."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from docking.folders import IN_CHECKOUT, data_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED_MODULES: set[str] = set()


class _ForgivingCache(FunctionCache):
    """A file that a power cut or a full disk has cut short costs one compilation, and never a run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # saving reads an index that may have stayed cut
            super().save_overload(sig, data)


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It is single-threaded, since Numba's threads do not survive a fork."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    config = vars(numba.config)
    chosen = config["CACHE_DIR"]
    config["CACHE_DIR"] = str(Path(chosen or _cache_folder(), _fingerprint(function.__module__)))
    try:
        with suppress(RuntimeError):  # no writable folder for the cache
            compiled._cache = _ForgivingCache(function)
    finally:
        config["CACHE_DIR"] = chosen
    _COMPILED_MODULES.add(function.__module__)
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """Compile `function` into the kernels that call it. It may not allocate, and so need not count references."""
    _COMPILED_MODULES.add(function.__module__)
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)


def _cache_folder() -> Path:
    """An installed package may be read-only, and is not ours to write to anyway."""
    return Path(__file__).parent / "__pycache__" / "kernels" if IN_CHECKOUT else data_folder() / "cache" / "kernels"


@cache
def _fingerprint(module: str) -> str:
    """Of a module's source, and of the kernels, constants and named tuples that it imports, from any folder.

    Numba builds all of those into a kernel, but watches only the kernel's own file.
    """
    digest = hashlib.sha256(Path(inspect.getfile(sys.modules[module])).read_bytes())
    for name, value in list(vars(sys.modules[module]).items()):
        home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
        if home in _COMPILED_MODULES and home != module:
            digest.update(_fingerprint(home).encode())
        elif name.isupper() and isinstance(value, int | float | tuple | np.ndarray):
            digest.update(pickle.dumps(value))
        elif isinstance(value, type) and issubclass(value, tuple):
            digest.update(repr(getattr(value, "_fields", ())).encode())
    return digest.hexdigest()[:16]
