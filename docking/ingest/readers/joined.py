"""The samples of several tables or logs as one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from docking.model.cell import cell_key
from docking.model.log import Log
from docking.model.samples import Recording, Samples


def joined_samples(parts: Sequence[Samples]) -> Samples:
    """Several logs as one, with each cell under its first spelling."""
    if len(parts) == 1:
        return parts[0]
    spellings: dict[str, str] = {}
    for part in parts:
        for cell in part.cells:
            spellings.setdefault(cell_key(cell), cell)
    numbers = {key: number for number, key in enumerate(spellings)}
    index = np.concatenate([np.array([numbers[cell_key(name)] for name in part.cells])[part.cell] for part in parts])
    fields = ("xy_m", "height_m", "rsrp_dbm", "sinr_db", "count")
    arrays: dict[str, Any] = {field: np.concatenate([getattr(part, field) for part in parts]) for field in fields}
    times_s = [np.full(len(part), np.nan) if part.time_s is None else part.time_s for part in parts]
    arrays["time_s"] = None if all(part.time_s is None for part in parts) else np.concatenate(times_s)
    recordings = tuple(dict.fromkeys(each for part in parts for each in part.recordings))
    recording = [np.array([recordings.index(each) for each in part.recordings])[part.recording] for part in parts]
    return Samples(
        tuple(spellings.values()), index, **arrays, recordings=recordings, recording=np.concatenate(recording)
    )


def joined_logs(logs: Sequence[Log], parts: Sequence[Samples]) -> Samples:
    """A scenario's logs as one. Each recording knows its log, whose name stands for a device that has none."""
    return joined_samples(
        [
            replace(part, recordings=tuple(Recording(each.device or log.name, number) for each in part.recordings))
            for number, (log, part) in enumerate(zip(logs, parts, strict=True))
        ]
    )
