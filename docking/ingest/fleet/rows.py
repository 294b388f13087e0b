"""A fleet's rows while they are judged, in the order of their routers and times."""

from dataclasses import dataclass, replace

import numpy as np

from docking.ingest.fleet.clocks import DAY_S, on_wall
from docking.model.base import Bools, Floats, Ints
from docking.model.samples import Samples


@dataclass(frozen=True)
class FleetRows:
    devices: tuple[str, ...]
    cells: tuple[str, ...]
    device: Ints
    cell: Ints
    time_s: Floats
    """Since 1970 UTC, or 0 for a time that cannot be read."""
    wall_s: Floats
    """The same on the terminal's clock."""
    xy_m: Floats
    height_m: Floats
    rsrp_dbm: Floats

    @classmethod
    def of(cls, rows: Samples, zone: str) -> "FleetRows":
        """Of a router's rows at one time and place, the strongest comes first."""
        assert rows.time_s is not None and rows.recording is not None
        devices, index = np.unique([each.device for each in rows.recordings], return_inverse=True)
        device, time_s = index[rows.recording], np.nan_to_num(rows.time_s)
        columns = device, rows.cell, time_s, on_wall(time_s, zone), rows.xy_m, rows.height_m, rows.rsrp_dbm
        order = np.lexsort((-rows.rsrp_dbm, *rows.xy_m.T, time_s, device))
        return cls(tuple(devices.tolist()), rows.cells, *columns).take(order)

    def __len__(self) -> int:
        return len(self.device)

    def take(self, which: Bools | Ints) -> "FleetRows":
        return replace(self, **{name: own[which] for name, own in vars(self).items() if not isinstance(own, tuple)})

    @property
    def day(self) -> Ints:
        """Counted from 1970."""
        return (self.wall_s // DAY_S).astype(np.int64)

    def routers(self) -> list[str]:
        return [self.devices[each] for each in np.unique(self.device)]


def groups_of(*keys: Ints | Floats) -> tuple[Ints, Ints]:
    """The first row of each combination of keys, and each row's combination. The first key sorts them."""
    order = np.lexsort(keys[::-1])
    starts = ~repeats(*(key[order] for key in keys))
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(starts) - 1
    return order[starts], group


def repeats(*keys: Ints | Floats) -> Bools:
    """The rows that equal the one before in every key."""
    same = np.zeros(len(keys[0]), dtype=bool)
    same[1:] = np.all([np.diff(key) == 0 for key in keys], axis=0)
    return same
