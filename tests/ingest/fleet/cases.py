"""Trucks in the lane between the small terminal's two blocks."""

import datetime

from tests.ingest.sorting.cases import BLOCKS, SITES

HEADER = "time,device,x,y,cell,rsrp\n"
TERMINAL = {"blocks.csv": BLOCKS, "sites.csv": SITES}
MONDAY, TUESDAY, WEDNESDAY = (datetime.date(2025, 6, day) for day in (2, 3, 4))


def shift(device="T1", start="2025-06-02T06:00", rows=20, step_s=10, zone="Z", **fixed):
    """Rows of a truck that drives up and down. `fixed` gives a column's value, or a function of the row's number."""
    lines = []
    for row in range(rows):
        time = datetime.datetime.fromisoformat(start) + datetime.timedelta(seconds=row * step_s)
        own = {"x": row * 7 % 60 - 30, "y": 20, "cell": "West", "rsrp": -70 - row * 7 % 30}
        own |= {name: value(row) if callable(value) else value for name, value in fixed.items()}
        lines.append(f"{time.isoformat()}{zone},{device},{own['x']},{own['y']},{own['cell']},{own['rsrp']}\n")
    return "".join(lines)


def log(*shifts):
    return HEADER + "".join(shifts)
