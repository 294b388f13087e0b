"""Throughput tests, from a table or from iperf3's JSON."""

import json
import re
from pathlib import PurePath
from typing import Any, Literal

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.positions import find_position, read_position
from docking.ingest.columns.rows import Rows, clean_name
from docking.ingest.columns.vocabulary import POSITION_ROLES, columns_for, key_of, words
from docking.ingest.decode.source import Source, decode
from docking.ingest.decode.table import Table
from docking.ingest.readers.demands import heights_m
from docking.ingest.readers.records import first_table, flags, given, measure, placed_rows
from docking.model.base import Floats
from docking.model.log import ReadOptions
from docking.model.notice import Notice, warning
from docking.model.projection import Projection
from docking.model.throughput import MAX_THROUGHPUT_TESTS, MOST_MBPS, ThroughputTest

_NEAR_DEG = 0.2
TEMPLATE = (
    "name,x,y,mbps,miab,miab_x,miab_y,direction,height\nQuay,400,0,14.2,0,,,down,\nQuay,400,0,91.5,1,300,150,down,\n"
)
_Direction = Literal["down", "up"]
_DIRECTIONS: dict[str, _Direction] = {
    **dict.fromkeys(["", "down", "downlink", "download", "downstream", "dl"], "down"),
    **dict.fromkeys(["up", "uplink", "upload", "upstream", "ul"], "up"),
}


def read_throughput(
    source: Source, projection: Projection | None
) -> tuple[tuple[ThroughputTest, ...], tuple[Notice, ...]]:
    """The tests, and warnings."""
    if source.data.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\0")[:1] == b"{":
        return _from_iperf(source)
    rows = first_table(source, "is neither a table nor iperf3's JSON.")
    xy_m = placed_rows(rows, (), MAX_THROUGHPUT_TESTS, "tests").projected(projection)
    rows.require_some()
    names, miab_xy_m = [clean_name(name) for name in rows.texts("name")], _miab_positions(rows.table, projection)
    height_m = heights_m(rows)
    tests = tuple(
        ThroughputTest(
            name=names[row] or f"Point {row + 1}",
            mbps=mbps[row],
            xy_m=tuple(xy_m[row]),
            with_miab=with_miab[row],
            miab_xy_m=tuple(miab_xy_m[row]) if with_miab[row] and np.isfinite(miab_xy_m[row]).all() else None,
            direction=directions[row],
            height_m=given(height_m[row]),
        )
        for mbps, with_miab, directions in _rates(rows)
        for row in np.flatnonzero(rows.kept & np.isfinite(mbps))
    )
    if len(tests) > MAX_THROUGHPUT_TESTS:
        raise InputError(
            f"{source.name} has {len(tests):,} tests, and the limit is {MAX_THROUGHPUT_TESTS}. Give fewer."
        )
    return tests, tuple(rows.warnings)


def typed_position(text: str, projection: Projection | None) -> tuple[float, float] | None:
    """Two numbers are latitude and longitude if, read so, they lie near the origin. Otherwise they are metres."""
    if not text.strip():
        return None
    numbers = re.fullmatch(r"\s*(-?\d{1,7}(?:\.\d*)?)\s*[,;\s]\s*(-?\d{1,7}(?:\.\d*)?)\s*", text)
    if numbers is None:
        raise InputError(f"'{text[:40]}' is no position. Type two numbers, such as 400, 150 or 51.9563, 4.0358.")
    first, second = map(float, numbers.groups())
    if projection and abs(first - projection.latitude) < _NEAR_DEG and abs(second - projection.longitude) < _NEAR_DEG:
        first, second = projection.to_local(second, min(max(first, -90), 90))[0].tolist()
    return first, second


def _rates(rows: Rows) -> list[tuple[Floats, list[bool], list[_Direction]]]:
    """A rate, or one each way, and a flag; or a column without the MIAB and one with it."""
    directions = _directions(rows)
    if rows.candidates("mbps_without") and rows.candidates("mbps_with") and not rows.candidates("mbps"):
        roles = {"mbps_without": False, "mbps_with": True}
        return [
            (measure(rows, role, 0, MOST_MBPS, " Mbit/s"), [flag] * len(rows), directions)
            for role, flag in roles.items()
        ]
    ways: dict[str, list[_Direction]] = {"mbps": directions, "up_mbps": ["up"] * len(rows)}
    ways = {role: its for role, its in ways.items() if rows.find(role) is not None}
    if not ways:
        raise rows.missing("the throughput", "Name it mbps, or name two columns without_miab and with_miab.")
    if rows.find("with_miab") is None:
        template = (
            "no column says whether the {paper:MIAB} was on, so all tests count as without it. Name that column miab."
        )
        rows.warn("throughput.relay_unsaid", template)
    with_miab = [bool(flag) for flag in flags(rows, "with_miab")]
    return [
        (measure(rows, role, 0, MOST_MBPS, " Mbit/s", required=len(ways) == 1), with_miab, its)
        for role, its in ways.items()
    ]


def _directions(rows: Rows) -> list[_Direction]:
    keys = [key_of(text) for text in rows.texts("link_direction")]
    rows.refuse(np.array([key not in _DIRECTIONS for key in keys], dtype=bool), "link_direction", "Write down or up.")
    return [_DIRECTIONS.get(key, "down") for key in keys]


def _miab_positions(table: Table, projection: Projection | None) -> Floats:
    """The relay's positions, from columns such as miab_x or "MIAB latitude", and NaN where there are none."""
    rest = [" ".join(words(header)[1:]) if words(header)[:1] == ["miab"] else "" for header in table.headers]
    columns = {role: table.headers[found[0]] for role in POSITION_ROLES if (found := columns_for(rest, role))}
    if not columns:
        return np.full((len(table), 2), np.nan)
    rows = Rows(table, ReadOptions(columns=dict.fromkeys((*POSITION_ROLES, "position"), "") | columns))
    find_position(rows)
    return read_position(rows).projected(projection)


def _from_iperf(source: Source) -> tuple[tuple[ThroughputTest, ...], tuple[Notice, ...]]:
    try:
        report = json.loads(decode(source)[0])
        if "error" in report:
            raise InputError(f"{source.name}: iperf3 reported '{str(report['error'])[:200]}'. Run the test again.")
        mbps, setup = _received_bps(report["end"]) / 1e6, report["start"]
        name = str(report.get("title") or PurePath(source.name).stem)[:200]
        tests = [ThroughputTest(name=name, mbps=mbps, direction="down" if setup["test_start"].get("reverse") else "up")]
        if back := report["end"].get("sum_received_bidir_reverse"):
            tests.append(ThroughputTest(name=name, mbps=back["bits_per_second"] / 1e6, direction="down"))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{source.name} is not the output of one finished `iperf3 --json`. Save it again.") from None
    template = "{file} says neither where it was measured nor whether the {paper:MIAB} was on. Fill that in."
    warnings = [warning("throughput.place_unsaid", template, source.name)]
    if tests[0].direction == "up":
        template = (
            "In {file} the client sent. The client is taken to be the {paper:UE}, so that counts as the uplink. "
            "For the downlink, measure with `iperf3 --reverse`."
        )
        warnings.append(warning("throughput.client_sent", template, source.name))
    return tuple(tests), tuple(warnings)


def _received_bps(end: dict[str, Any]) -> float:
    """What arrived. For UDP, older versions give only what was sent and the share that was lost."""
    if received := end.get("sum_received", {}).get("bits_per_second"):
        return float(received)
    if "sum" not in end:
        return float(end["sum_received"]["bits_per_second"])
    total = end["sum"]
    return float(total["bits_per_second"] * (1 - total.get("lost_percent", 0) / 100))
