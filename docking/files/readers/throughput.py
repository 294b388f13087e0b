"""Throughput tests, from a table or from iperf3's JSON."""

import json
import re
from pathlib import PurePath
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.files.columns.positions import find_position, read_position
from docking.files.columns.rows import Rows, clean_name
from docking.files.columns.vocabulary import POSITION_ROLES, columns_for, words
from docking.files.decode.parts import open_parts
from docking.files.decode.source import Source, decode
from docking.files.decode.table import Table
from docking.files.readers.records import flags, measure, placed_rows
from docking.model.base import Floats
from docking.model.frame import Frame
from docking.model.log import ReadOptions
from docking.model.throughput import MAX_THROUGHPUT_TESTS, MOST_MBPS, ThroughputTest

_NEAR_DEG = 0.2
TEMPLATE = "name,x,y,mbps,miab,miab_x,miab_y\nQuay,400,0,14.2,0,,\nQuay,400,0,91.5,1,300,150\n"


def read_throughput(source: Source, frame: Frame | None) -> tuple[tuple[ThroughputTest, ...], tuple[str, ...]]:
    """The tests, and warnings."""
    if source.data.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\0")[:1] == b"{":
        return _from_iperf(source)
    part = open_parts(source)[0]
    if not isinstance(part, Table):
        raise (
            part if isinstance(part, InputError) else InputError(f"{source.name} is neither a table nor iperf3's JSON.")
        )
    rows = Rows(part, ReadOptions())
    xy_m = placed_rows(rows, (), MAX_THROUGHPUT_TESTS, "tests").in_frame(frame)
    rows.require_some()
    names, miab_xy_m = [clean_name(name) for name in rows.texts("name")], _miab_positions(part, frame)
    tests = tuple(
        ThroughputTest(
            name=names[row] or f"Point {row + 1}",
            mbps=mbps[row],
            xy_m=tuple(xy_m[row]),
            with_miab=with_miab[row],
            miab_xy_m=tuple(miab_xy_m[row]) if with_miab[row] and np.isfinite(miab_xy_m[row]).all() else None,
        )
        for mbps, with_miab in _rates(rows)
        for row in np.flatnonzero(rows.kept & np.isfinite(mbps))
    )
    return tests, tuple(rows.warnings)


def typed_position(text: str, frame: Frame | None) -> tuple[float, float] | None:
    """Two numbers are latitude and longitude if, read so, they lie near the origin. Otherwise they are metres."""
    if not text.strip():
        return None
    numbers = re.fullmatch(r"\s*(-?\d{1,7}(?:\.\d*)?)\s*[,;\s]\s*(-?\d{1,7}(?:\.\d*)?)\s*", text)
    if numbers is None:
        raise InputError(f"'{text[:40]}' is no position. Type two numbers, such as 400, 150 or 51.9563, 4.0358.")
    first, second = map(float, numbers.groups())
    if frame and abs(first - frame.latitude) < _NEAR_DEG and abs(second - frame.longitude) < _NEAR_DEG:
        first, second = frame.to_local(second, min(max(first, -90), 90))[0].tolist()
    return first, second


def _rates(rows: Rows) -> list[tuple[Floats, list[bool]]]:
    """Either one rate and a flag, or a column without the MIAB and one with it."""
    if rows.candidates("mbps_without") and rows.candidates("mbps_with") and not rows.candidates("mbps"):
        roles = {"mbps_without": False, "mbps_with": True}
        return [(measure(rows, role, 0, MOST_MBPS, " Mbit/s"), [flag] * len(rows)) for role, flag in roles.items()]
    if rows.find("mbps") is None:
        raise rows.missing("the throughput", "Name it mbps, or name two columns without_miab and with_miab.")
    if rows.find("with_miab") is None:
        rows.warn("no column says whether the MIAB was on, so all tests count as without it. Name that column miab.")
    mbps = measure(rows, "mbps", 0, MOST_MBPS, " Mbit/s", required=True)
    return [(mbps, [bool(flag) for flag in flags(rows, "with_miab")])]


def _miab_positions(table: Table, frame: Frame | None) -> Floats:
    """From columns such as miab_x or "MIAB latitude", and NaN where there are none."""
    rest = [" ".join(words(header)[1:]) if words(header)[:1] == ["miab"] else "" for header in table.headers]
    columns = {role: table.headers[found[0]] for role in POSITION_ROLES if (found := columns_for(rest, role))}
    if not columns:
        return np.full((len(table), 2), np.nan)
    rows = Rows(table, ReadOptions(columns=dict.fromkeys((*POSITION_ROLES, "position"), "") | columns))
    find_position(rows)
    return read_position(rows).in_frame(frame)


def _from_iperf(source: Source) -> tuple[tuple[ThroughputTest, ...], tuple[str, ...]]:
    try:
        report = json.loads(decode(source)[0])
        if "error" in report:
            raise InputError(f"{source.name}: iperf3 reported '{str(report['error'])[:200]}'. Run the test again.")
        mbps, setup = _received_bps(report["end"]) / 1e6, report["start"]
        name = str(report.get("title") or PurePath(source.name).stem)[:200]
        test = ThroughputTest(name=name, mbps=mbps)
        by_client, reverse = "connecting_to" in setup, setup["test_start"].get("reverse")
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{source.name} is not the output of one finished `iperf3 --json`. Save it again.") from None
    warnings = [f"{source.name} says neither where it was measured nor whether the MIAB was on. Fill that in."]
    if by_client and not reverse:
        warnings.append(
            f"In {source.name} the client sent. If the client was the UE, this is the uplink, and Docking predicts "
            "the downlink: measure with `iperf3 --reverse`."
        )
    return (test,), tuple(warnings)


def _received_bps(end: dict[str, Any]) -> float:
    """What arrived. For UDP, older versions give only what was sent and the share that was lost."""
    if received := end.get("sum_received", {}).get("bits_per_second"):
        return float(received)
    if "sum" not in end:
        return float(end["sum_received"]["bits_per_second"])
    total = end["sum"]
    return float(total["bits_per_second"] * (1 - total.get("lost_percent", 0) / 100))
