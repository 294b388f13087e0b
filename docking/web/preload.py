"""Imported once by the process that jobs are forked from, so that no job waits for these imports."""

import importlib
from contextlib import suppress

for _module in ("docking.web.work", "diskcache", "docking.pipeline.steps", "docking.files.loading", "gstools"):
    with suppress(Exception):  # the job meets the same error, and can report it
        importlib.import_module(_module)
