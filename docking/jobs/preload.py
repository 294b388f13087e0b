"""Imported once by the process that jobs are forked from, so that no job waits for imports or for Numba to start."""

import gc
import importlib
from contextlib import suppress

_MODULES = (
    "diskcache",
    "docking.cli",
    "docking.jobs.execution",
    "docking.pipeline.checks",
    "docking.pipeline.steps",
    "docking.ingest.loading",
    "gstools",
    "skimage.measure",
    "skimage.morphology",
)

# An error here would stop every job from starting. A job meets it again, and can report it.
for _module in _MODULES:
    with suppress(Exception):
        importlib.import_module(_module)
with suppress(Exception):
    from docking.model.stack import Stack
    from docking.radio.sight import StackIndex

    # A process's first kernel takes about a second to load, and each later one milliseconds.
    StackIndex([Stack(x_m=0, y_m=0, length_m=1, width_m=1, height_m=1)]).clear([(-1, 0, 1)], (1, 0, 1))

gc.freeze()  # or each job's first collection would copy all of this memory
