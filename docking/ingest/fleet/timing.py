"""Routers whose clocks are wrong: by years, by days against the others, or by whole hours."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from docking.ingest.fleet.clocks import DAY_S, HOUR_S, on_wall
from docking.ingest.fleet.rows import FleetRows
from docking.model.base import Bools, Ints
from docking.model.fleet import SLOT_S, FleetTable

MOST_BEHIND_DAYS, MOST_AHEAD_DAYS = 5 * 366, 31
_FEW = 0.25
"""A day with no more than this share of the busiest day's routers must show that it belongs to the file."""
_SAME_SHIFT_S = 6 * HOUR_S
_SLOTS_AN_HOUR = HOUR_S // SLOT_S
_SHORTEST_HOURS, _ALIKE, _BETTER_BY = 2, 0.9, 0.05


def out_of_time(day: Ints, known: Sequence[int]) -> Bools:
    """Rows long before or after all `known` days. A file may go on from one day to the next as far as it likes."""
    last = max(known)
    for each in np.unique(day):
        last = max(last, each) if each <= last + MOST_AHEAD_DAYS else last
    return (day < min(known) - MOST_BEHIND_DAYS) | (day > last)


def days_off(rows: FleetRows) -> Bools:
    """The rows of a router on days that lie apart from those of the rest of its file."""
    day, wrong = rows.day, np.zeros(len(rows), dtype=bool)
    bounds = np.searchsorted(rows.device, np.arange(len(rows.devices) + 1))
    routers = [slice(start, end) for start, end in pairwise(bounds) if end > start]
    if len(routers) < 2:
        return wrong
    days, counts = np.unique(np.concatenate([np.unique(day[own]) for own in routers]), return_counts=True)
    shared = days[counts > max(1, _FEW * counts.max())]
    if len(shared) in (0, len(days)):
        return wrong
    shared_s = np.unique(rows.time_s[np.isin(day, shared)] // SLOT_S) * SLOT_S
    for own in routers:
        its_days = np.unique(day[own])
        if np.isin(its_days, shared).all():
            continue
        # Over several days, a clock that is off still overlaps the others. Both of its ends have moved alike.
        shift = its_days[0] - shared[0]
        is_moved = abs(shift) > 1 and its_days[-1] - shared[-1] == shift
        after = np.searchsorted(shared_s, rows.time_s[own] - _SAME_SHIFT_S)
        is_near = np.searchsorted(shared_s, rows.time_s[own] + _SAME_SHIFT_S) > after
        stretch = np.cumsum(np.diff(day[own], prepend=day[own][0]) > 1)
        wrong[own] = is_moved | ~np.isin(stretch, stretch[is_near])
    return wrong


def hours_shifted(rows: FleetRows, before: Sequence[FleetTable], zone: str) -> dict[int, list[str]]:
    """Routers by the hours that they work later than usual: than on earlier days, or else than most of their file."""
    now = _hours(rows.devices, rows.device, rows.wall_s // SLOT_S)
    earlier = [_hours(table.devices, table.device, on_wall(table.time_s, zone) // SLOT_S) for table in before]
    everyone = [hours for day in earlier or [now] for hours in day.values()]
    shifted: dict[int, list[str]] = {}
    for name, hours in now.items():
        usual = np.mean([day[name] for day in earlier if name in day] or everyone, axis=0) > 0.5
        moved = [np.roll(usual, _SLOTS_AN_HOUR * hour) for hour in range(24)]
        alike = [(hours & each).sum() / (hours | each).sum() for each in moved]
        best = int(np.argmax(alike))
        if hours.sum() >= _SHORTEST_HOURS * _SLOTS_AN_HOUR and alike[best] >= max(_ALIKE, alike[0] + _BETTER_BY):
            shifted.setdefault(best - 24 * (best > 12), []).append(name)
    return shifted


def _hours(names: Sequence[str], device: Ints, slot: np.ndarray) -> dict[str, Bools]:
    """The slots of the day in which each router logged."""
    hours = np.zeros((len(names), DAY_S // SLOT_S), dtype=bool)
    hours[device, slot.astype(np.int64) % hours.shape[1]] = True
    return {name: own for name, own in zip(names, hours, strict=True) if own.any()}
