"""The frequency of each cell in a table of sites, from a frequency or a channel number."""

import math
import re

import numpy as np

from docking.ingest.columns.bands import LAST_EARFCN, earfcn_mhz, is_cellular, nr_arfcn_mhz
from docking.ingest.columns.rows import Rows, is_blank
from docking.ingest.columns.vocabulary import key_of, split_unit, words
from docking.ingest.readers.records import measure
from docking.model.base import Floats

_ROLE = "frequency_mhz"
_MHZ = (30, 300_000)
_SAME_MHZ = 0.5
_TDD_EARFCN = 36_000


def read_frequencies(rows: Rows) -> Floats:
    """In MHz. A row's frequency comes before its channel number."""
    headers = rows.table.headers
    numbered = [c for c, header in enumerate(headers) if _is_downlink_channel(header) and rows.is_free(c)]
    # The SSB need not lie in the middle of its carrier.
    numbered.sort(key=lambda column: ("ssb" in key_of(headers[column]), "earfcn" in key_of(headers[column])))
    if rows.chosen(_ROLE) is not None:
        numbered = []
    if rows.find(_ROLE) is None and numbered:
        rows.columns[_ROLE] = numbered.pop(0)
    if _ROLE not in rows.columns:
        return np.full(len(rows), np.nan)
    mhz = _of_channels(rows, _ROLE) if "arfcn" in key_of(rows.header(_ROLE)) else _of_frequencies(rows)
    for column in numbered:
        # One that fills no gap is left to the warning about unread columns.
        if (np.isnan(mhz) & rows.kept & [not is_blank(text) for text in rows.table.texts(column)]).any():
            rows.columns[role := f"{_ROLE} from {headers[column]}"] = column
            other = _of_channels(rows, role)
            for row in np.flatnonzero((np.abs(other - mhz) > _SAME_MHZ) & rows.kept)[:1]:
                template = "on {line}, '{column}' gives {other:g} MHz. The {mhz:g} MHz of the other column are used."
                line = f"{rows.table.row_word} {rows.table.lines[row]}"
                fields = {"line": line, "column": headers[column], "other": other[row], "mhz": mhz[row]}
                rows.warn("sites.two_frequencies", template, **fields)
            mhz = np.where(np.isnan(mhz), other, mhz)
    return mhz


def _is_downlink_channel(header: str) -> bool:
    key = key_of(header)
    return "arfcn" in key and not ({"ul", "uplink"} & set(words(header)) or re.search(r"^ul|ul$|uarfcn", key))


def _of_channels(rows: Rows, role: str) -> Floats:
    """A bare ARFCN is told by its size: no NR band has a number as low as LTE's."""
    key, numbers = key_of(rows.header(role)), rows.numbers(role).tolist()
    is_lte, is_nr = bool(re.search("earfcn|lte", key)), bool(re.search("nr|narfcn|ssb|5g", key))
    mhz = np.array(
        [
            earfcn_mhz(number) if (is_lte if is_lte != is_nr else number <= LAST_EARFCN) else nr_arfcn_mhz(number)
            for number in numbers
        ]
    )
    what = "downlink EARFCN or NR-ARFCN" if is_lte == is_nr else "downlink EARFCN" if is_lte else "NR-ARFCN"
    is_wrong = [
        not is_blank(text) and not (is_cellular(one) or one > 57_000)
        for text, one in zip(rows.texts(role), mhz, strict=True)
    ]
    rows.refuse(np.array(is_wrong), role, f"Give the {what} of a cellular band, or MHz under frequency_mhz.")
    if "ssb" in key:
        template = "'{column}' is taken as the middle of the carrier. If the SSB is not there, give its MHz."
        rows.warn("sites.ssb_frequency", template, column=rows.header(role))
    return mhz


def _of_frequencies(rows: Rows) -> Floats:
    """With no unit, the size tells GHz and Hz from MHz. Between those lie NR's channel numbers, which are refused."""
    header = rows.header(_ROLE)
    if has_unit := bool(split_unit(header, "frequency")[1]):
        mhz = measure(rows, _ROLE, *_MHZ, " MHz")
    else:
        values = measure(rows, _ROLE, 0.03, 3e11, " (GHz, MHz or Hz)")
        mhz = np.where(values < _MHZ[0], values * 1e3, np.where(values >= _MHZ[0] * 1e6, values / 1e6, values))
        rows.refuse(
            mhz > _MHZ[1], _ROLE, "Give the frequency in MHz, not a channel number, or head the column NR-ARFCN."
        )
        if not np.array_equal(mhz, values, equal_nan=True):
            template = "'{column}' has no unit. The first is read as {mhz:g} MHz."
            rows.warn("sites.frequency_unit", template, column=header, mhz=mhz[mhz > 0][0])
    for one in dict.fromkeys(mhz[rows.kept & (mhz > 0)].tolist()):
        as_earfcn = earfcn_mhz(one)
        # The EARFCNs of bands 38 to 42 are also millimetre waves, which people round.
        is_doubtful = not has_unit and one >= _TDD_EARFCN and one % 100 and math.isfinite(as_earfcn)
        if not is_cellular(one) or is_doubtful:
            where = "" if is_cellular(one) else ", which lies in no cellular band"
            other = ": EARFCN {mhz:g} is {earfcn_mhz:g} MHz" if math.isfinite(as_earfcn) else ""
            template = "'{column}' is read as {mhz:g} MHz" + where + ". It may be a channel number" + other
            template += ". If so, head the column EARFCN or NR-ARFCN."
            rows.warn("sites.odd_frequency", template, column=header, mhz=one, earfcn_mhz=as_earfcn if other else None)
            break
    return mhz
