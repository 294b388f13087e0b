"""Imported once by the process that jobs are forked from, so that no job waits for imports or for Numba to start."""

import gc
import importlib
import sys
from contextlib import suppress

_MODULES = (
    "diskcache",
    "docking.cli",
    "docking.pipeline.checks",
    "docking.pipeline.steps",
    "docking.ingest.loading",
    "docking.web.app",  # a job is a Dash callback, and under `python app.py` it imports that file again
    "docking.web.callbacks.jobs",
    "gstools",
    "skimage.measure",
    "skimage.morphology",
)


def _load_compiled_kernels() -> None:
    """Only from Numba's cache on disk, since compiling here would hold up every job."""
    from numba.core.dispatcher import Dispatcher

    ours = [module for name, module in list(sys.modules.items()) if name.startswith("docking.")]
    for kernel in {value for module in ours for value in vars(module).values() if isinstance(value, Dispatcher)}:
        cache = vars(kernel)["_cache"]
        for signature in {key[0] for key in cache._cache_file._load_index()} - set(kernel.overloads):
            if compiled := cache.load_overload(signature, kernel.targetctx):
                kernel.add_overload(compiled)


# An error here would stop every job from starting. A job meets it again, and can report it.
for _module in _MODULES:
    with suppress(Exception):
        importlib.import_module(_module)
with suppress(Exception):
    from docking.model.stack import Stack
    from docking.radio.sight import StackIndex

    # A process's first kernel takes about a second to load, and a plan's others a third of that.
    StackIndex([Stack(x_m=0, y_m=0, length_m=1, width_m=1, height_m=1)]).clear([(-1, 0, 1)], (1, 0, 1))
    _load_compiled_kernels()

gc.freeze()  # or each job's first collection would copy all of this memory
