"""Which device logged each row, so that a calibration can fit an offset for each."""

import re

import numpy as np

from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.model.base import Ints
from docking.model.samples import Recording

MOST_DEVICES = 50
_PERSONAL = re.compile(r"\+?\(?\d(?:[ ()./-]{0,2}\d){6,}")


def read_devices(rows: Rows) -> tuple[tuple[Recording, ...], Ints]:
    """The recordings and each row's index in them. A row that names no device has the name ""."""
    for column in filter(rows.is_filled, rows.candidates("device")):
        names, index = rows.coded(column, lambda text: "" if is_blank(text) else clean_name(text))
        used, index[rows.kept] = np.unique(index[rows.kept], return_inverse=True)
        if len(used) > MOST_DEVICES:
            template = "'{column}' has over {limit} values, and is not read as the device."
            rows.warn("log.too_many_devices", template, column=rows.table.headers[column], limit=MOST_DEVICES)
            continue
        rows.columns["device"], shown = column, list[str]()
        for name in map(shortened, (names[number] for number in used)):
            shown.append(f"{name} ({len(shown) + 1})" if name in shown else name)
        return tuple(map(Recording, shown)), index
    return (Recording(""),), np.zeros(len(rows), dtype=np.int64)


def shortened(name: str) -> str:
    """An IMEI or a phone number identifies a person, and results are passed around.

    >>> shortened("356938035643809"), shortened("Van +31 6 1234 5678"), shortened("SM-G991B")
    ('…3809', 'Van …5678', 'SM-G991B')
    """
    return _PERSONAL.sub(lambda found: "…" + re.sub(r"\D", "", found[0])[-4:], name)
