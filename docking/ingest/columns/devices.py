"""Which device logged each row, so that a calibration can fit an offset for each."""

import re

import numpy as np

from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.model.base import Ints
from docking.model.samples import Recording

_FEW_DEVICES = 50
_PERSONAL = re.compile(r"\+?\(?\d(?:[ ()./-]{0,2}\d){6,}")


def find_devices(rows: Rows) -> tuple[tuple[str, ...], Ints]:
    """The devices' names, and each row's index in them. A row that names no device has the name ""."""
    for column in filter(rows.is_filled, rows.candidates("device")):
        names, index = rows.coded(column, lambda text: "" if is_blank(text) else clean_name(text))
        if len(names) > max(_FEW_DEVICES, len(rows) // 2):
            template = "'{column}' differs in most rows, and is not read as the device."
            rows.warn("log.too_many_devices", template, column=rows.table.headers[column])
            continue
        rows.columns["device"] = column
        return names, index
    return ("",), np.zeros(len(rows), dtype=np.int64)


def recordings_of(names: tuple[str, ...], device: Ints) -> tuple[tuple[Recording, ...], Ints]:
    """One for each device that has samples, and each sample's index in them."""
    used, index = np.unique(device, return_inverse=True)
    shown, seen = list[str](), set[str]()
    for name in map(shortened, (names[number] for number in used)):
        shown.append(f"{name} ({len(shown) + 1})" if name in seen else name)
        seen.add(name)
    return tuple(map(Recording, shown)), index


def shortened(name: str) -> str:
    """An IMEI or a phone number identifies a person, and results are passed around.

    >>> shortened("356938035643809"), shortened("Van +31 6 1234 5678"), shortened("SM-G991B")
    ('…3809', 'Van …5678', 'SM-G991B')
    """
    return _PERSONAL.sub(lambda found: "…" + re.sub(r"\D", "", found[0])[-4:], name)
