"""How the parts of the inner loop are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner(function: _Function) -> _Function:
    """Compile `function` into the kernels that call it. It may not allocate, and so need not count references."""
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)
