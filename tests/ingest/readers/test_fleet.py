"""Routers' exports, with invented values. Two trucks drive east at 2 m/s, 100 m apart."""

import json

import numpy as np
import pytest

from docking.errors import InputError
from docking.ingest.decode.parts import with_halves_packed
from docking.ingest.decode.source import Source
from tests.ingest.cases import ORIGIN, degrees, found, read, things, warned, workbook, zipped

START_S = 1_780_000_000
TRUCKS = {"TT 1": 0, "TT=2": 100}


def iso(seconds, zone="Z", hours=0):
    return f"{np.datetime64(round(1000 * (START_S + seconds + 3600 * hours)), 'ms')}{zone}"


FIXES = [(name, s, *degrees([(2 * s, y_m)])[0].tolist()) for s in (0, 4, 8) for name, y_m in TRUCKS.items()]
LEVELS = [(name, s, -70 - s - y_m // 10) for s in (1, 4, 7) for name, y_m in TRUCKS.items()]
EXPECTED = sorted((name, s, 2 * s, TRUCKS[name], level) for name, s, level in LEVELS)


def lines(*rows):
    return "".join((row if isinstance(row, str) else ",".join(map(str, row))) + "\n" for row in rows)


def samples_of(content):
    """Each sample's device, second, place and level."""
    own = things(content, None)
    devices = [own.recordings[index].device for index in own.recording]
    return sorted(zip(devices, (own.time_s - START_S).round(3), *own.xy_m.round(2).T, own.rsrp_dbm, strict=True))


def objects():
    fixes = [{"ts": iso(s), "router": n, "gps": {"lat": lat, "lon": lon}} for n, s, lon, lat in FIXES]
    return fixes + [{"ts": iso(s), "router": n, "fields": {"rsrp": level, "sinr": None}} for n, s, level in LEVELS]


def by_router():
    own = {name: [{**each, "router": None} for each in objects() if each["router"] == name] for name in TRUCKS}
    rows = {name: [{k: v for k, v in each.items() if v} for each in its] for name, its in own.items()}
    return json.dumps({"result": {"routers": [{"router": name, "samples": its} for name, its in rows.items()]}})


def line_protocol():
    def point(measurement, name, fields, seconds):
        tag = name.replace(" ", "\\ ").replace("=", "\\=")
        return f"{measurement},host={tag} {fields} {(START_S + seconds) * 10**9}"

    return lines(
        "# DML",
        *(point("gps", n, f"lat={lat}", s) for n, s, _, lat in FIXES),
        *(point("gps", n, f"lon={lon}", s) for n, s, lon, _ in FIXES),
        *(point("modem", n, f'note="a=1, \\"b\\"",rsrp={level}i', s) for n, s, level in LEVELS),
    )


def long_csv():
    head = "#datatype,string,long,dateTime:RFC3339,double,string,string,string\n"
    head += ",result,table,_time,_value,_field,_measurement,host"
    return lines(
        head,
        *(("", "", 0, iso(s), lat, "latitude", "gps", n) for n, s, _, lat in FIXES),
        *(("", "", 1, iso(s), lon, "longitude", "gps", n) for n, s, lon, _ in FIXES),
        f"\n{head},band",
        *(("", "", 2, iso(s), level, "value", "rsrp", n, "n78") for n, s, level in LEVELS),
    )


GPS = [("epoch", "vehicle", "lon", "lat"), *((START_S + s, n, lon, lat) for n, s, lon, lat in FIXES)]
SIGNAL = [("time", "router", "rsrp"), *((iso(s, "+02:00", 2), n, level) for n, s, level in LEVELS)]
EXPORTS = {
    "csv": lines(
        "time,device,rsrp,longitude,latitude",
        *((iso(s), n, level, "", "") for n, s, level in LEVELS[::-1]),
        *((iso(s), n, "", lon, lat) for n, s, lon, lat in FIXES),
    ),
    "json": json.dumps(objects(), indent=1),
    "json in an envelope": json.dumps({"meta": {"next": None}, "data": objects()}),
    "json by router": by_router(),
    "json lines": lines(*map(json.dumps, objects())),
    "line protocol": line_protocol(),
    "line protocol, padded": line_protocol().replace("\n", " \r\n"),
    "long csv": long_csv(),
    "long csv, quoted": lines(*('"' + line.replace(",", '";"') + '"' for line in long_csv().splitlines())),
    "long csv, spaced": long_csv().replace(",", ", ").replace("latitude", "Latitude", 1),
    "two files": zipped(**{"gps.csv": lines(*GPS), "signal.csv": lines(*SIGNAL)}),
    "two sheets": workbook(gps=GPS, signal=SIGNAL),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_each_form_gives_the_same_samples(form):
    assert samples_of(EXPORTS[form]) == EXPECTED
    inspection = found(EXPORTS[form], None).as_json()
    assert (inspection["kind"], inspection["cells"], set(inspection["devices"])) == ("measurements", [], set(TRUCKS))


@pytest.mark.parametrize(("form", "cut"), [("json lines", 9), ("line protocol", 9), ("long csv", 25)])
def test_a_half_written_line_is_named_and_costs_no_other(form, cut):
    text = EXPORTS[form][:-cut]
    assert samples_of(text) == EXPECTED[:-1]
    assert warned(found(text), f"The first is line {text.count(chr(10)) + 1}.")


def placed(fixes, levels):
    """The x of each level, by its second. `fixes` are seconds and x."""
    rows = [*((iso(s), x_m, 5, "") for s, x_m in fixes), *((iso(s), "", "", -80) for s in levels)]
    own = things(lines("time,x,y,rsrp", (iso(-99), 1, 5, -60), *rows), "measurements")
    return dict(zip((own.time_s[1:] - START_S).round(1).tolist(), own.xy_m[1:, 0].round(2).tolist(), strict=True))


def test_a_level_takes_fixes_up_to_5_s_apart_else_one_within_half_a_second():
    levels = -0.6, -0.5, 2, 5.4, 8, 10.2, 11, 11.1
    assert placed([(0, 10), (5, 20), (10.5, 40)], levels) == {-0.5: 10, 2: 14, 5.4: 20, 10.2: 40, 11: 40}


def test_fixes_that_no_one_vehicle_can_have_made_place_nothing():
    assert placed([(0, 10), (1, 900), (2, 12), (3, 13), (4, 14)], [0.5, 1.5, 3.5]) == {3.5: 13.5}


def test_a_level_never_takes_another_devices_fix_a_poor_one_or_a_days():
    head, fix = "time,device,lat,lon,accuracy,rsrp", (iso(0), "A", 51.9, 4.1, 3, -60)
    others = (iso(0), "B", "", "", "", -70), (iso(9), "A", 51.9, 4.1, 90, ""), (iso(9), "A", "", "", "", -71)
    others += (
        (iso(0.1), "A", 0, 0, "", -72),
        ("2026-05-28", "A", 51.9, 4.1, 3, ""),
        ("2026-05-28", "A", "", "", "", -73),
    )
    inspection = found(lines(head, fix, *others))
    assert inspection.rsrp_dbm.tolist() == [-60]
    assert inspection.dropped == {"no position": 4, "GPS accuracy worse than 30 m": 1, "no level": 1}


@pytest.mark.parametrize(
    ("header", "good", "lost"),
    [
        ("gps_fix", "true", "false"),
        ("Fix type", "3", "1"),
        ("fix_quality", "1", "0"),
        ("GPS status", "A", "V"),
        ("satellites", "7", "0"),
        ("fix", "3D", "No Fix"),
    ],
)
def test_a_row_that_says_it_has_no_fix_has_none(header, good, lost):
    rows = [(iso(s), 51.9, 4.1, -70 - s, state) for s, state in enumerate((good, lost, good))]
    inspection = found(lines(f"time,lat,lon,rsrp,{header}", *rows))
    assert (inspection.rsrp_dbm.tolist(), inspection.dropped) == ([-70, -72], {"no GPS fix": 1})
    never = found(lines(f"time,lat,lon,rsrp,{header}", (*rows[1][:-1], "0")))
    assert never.rows_used == 1 and warned(never, "no row has a GPS fix")


def test_a_header_alone_is_refused():
    with pytest.raises(InputError, match="no rows"):
        read("time,device,fix,lat,lon,rsrp\n")


def test_any_number_of_routers_but_not_a_name_for_each_row():
    def devices(rows_each):
        rows = ((number % 300, row, 1, -80) for row in range(rows_each) for number in range(300))
        return len(things(lines("router,x,y,rsrp", *rows), "measurements").recordings)

    assert (devices(3), devices(1)) == (300, 1)


def test_loose_halves_become_one_log_and_pair_up_by_their_names():
    other, files = Source("drive.csv", EXPORTS["csv"].encode()), []
    for number, name in enumerate(TRUCKS, start=1):
        for half, (head, *rows) in {"gps": GPS, "signal": SIGNAL}.items():
            own = [(row[0], *row[2:]) for row in (head, *(row for row in rows if row[1] == name))]
            files.append(Source(f"tt{number}_{half}.csv", lines(*own).encode()))
    log, same = with_halves_packed([other, *files])
    assert same == other and with_halves_packed(files[::-1]) == [log]
    assert samples_of(log.data) == [(name[-1], *rest) for name, *rest in EXPECTED]
    assert with_halves_packed([other, files[0]]) == [other, files[0]]


def test_a_half_alone_or_on_another_clock_says_so():
    with pytest.raises(InputError, match="give the two together"):
        read(lines(*SIGNAL))
    with pytest.raises(InputError, match="same clock, zone and device names"):
        read(zipped(**{"gps.csv": lines(*GPS), "signal.csv": lines(*SIGNAL).replace("+02:00", "")}))


def test_neighbours_and_a_point_may_be_nested():
    row = {"time": iso(0), "location": {"type": "Point", "coordinates": [ORIGIN.longitude, ORIGIN.latitude]}}
    row |= {"serving": {"pci": 7, "rsrp": -70}, "neighbours": [{"pci": 8, "rsrp": -80}, {"pci": 9, "rsrp": -90}]}
    own = things(json.dumps([row]), "measurements")
    assert (own.cells, own.rsrp_dbm.tolist(), own.xy_m.round().any()) == (("7", "8", "9"), [-70, -80, -90], False)


def test_the_devices_of_all_tables_are_listed():
    files = {name: lines("router,x,y,rsrp", (name, 1.5, 2, -80)) for name in "AB"}
    assert found(zipped(**files)).details == {"devices": ("A", "B")}
