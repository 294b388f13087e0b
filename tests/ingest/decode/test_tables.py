"""However a table was saved, it gives the values that were typed into it."""

import gzip
import unicodedata

import numpy as np
import pytest

from docking.errors import InputError
from docking.ingest.decode.text_tables import find_tables
from tests.ingest.cases import HEADER, ROWS, found, heard, table, things, warned, workbook, zipped

PLAIN = table()
LINES = PLAIN.splitlines(keepends=True)
TYPED = [[row[0] if row[0] == "Süd" else 101, *map(float, row[1:])] for row in ROWS]

SAVED = {
    "plain": PLAIN,
    "utf-8 with mark": PLAIN.encode("utf-8-sig"),
    "utf-16": table(separator="\t").encode("utf-16"),
    "utf-16 without mark": PLAIN.encode("utf-16-be"),
    "cp1252": PLAIN.encode("cp1252"),
    "joined from two encodings": table(ROWS[:1]).encode() + b"# caf\xe9\n" + table(ROWS[1:]).encode(),
    "invisible characters": PLAIN.replace("101,", "101\u200b\xa0,", 1),
    "colours of a terminal": PLAIN.replace("101,", "\x1b[1;32m101\x1b[0m,", 1),
    "decomposed accents": unicodedata.normalize("NFD", PLAIN),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "nul padding": PLAIN + "\0" * 50,
    "semicolons and decimal commas": table(separator=";").replace(".", ","),
    "decimal commas in one column": table(
        [[*row[:3], row[3].replace(".", ","), row[4]] for row in ROWS], separator=";"
    ),
    "quoted decimal commas": table([[f'"{field.replace(".", ",")}"' for field in row] for row in ROWS]),
    "spaces": table(separator="   "),
    "spaces in aligned names": table(header=["cell name", "GPS lat", "GPS lon", "SS RSRP", "SS SINR"], separator="   "),
    "space before a unit": table(header=[*HEADER[:3], "rsrp (dBm)", "sinr (dB)"], separator=" "),
    "units between spaces": table([[r[0], f"{r[1]} N", f"{r[2]} E", f"{r[3]} dBm", r[4]] for r in ROWS], separator=" "),
    "space after commas": table(separator=", "),
    "markdown": "".join(f"| {line} |\n" for line in [" | ".join(HEADER), "---|---", *map(" | ".join, ROWS)]),
    "typographic minus": PLAIN.replace("-", "−"),
    "units in cells": table([[*row[:3], f"{row[3]} dBm", f"{row[4]}dB"] for row in ROWS]),
    "row of units": table([["", "deg", "deg", "dBm", "dB"], *ROWS]),
    "scanner names": table(header=["NR PCI", "GPS Lat", "GPS Lon", "NR SS-RSRP (dBm)", "NR SS-SINR [dB]"]),
    "capitals, reversed": table([row[::-1] for row in ROWS], [name.upper() for name in HEADER[::-1]]),
    "titles": f"Walk of latitude, longitude and RSRP\nExported: 2025-06-02, 10:00\n\n{PLAIN}",
    "group names": f"Radio,Place,,Levels,\n{PLAIN}",
    "sep line": "sep=;\n" + table(separator=";"),
    "comments": f"# made by a tool, v1.2\n{LINES[0]}{LINES[1]}# at 10, a, b, c, d\n{LINES[2]}{LINES[3]}",
    "commented header": f"# {PLAIN}",
    "empty rows": PLAIN.replace("\n", "\n \n") + ",,,,\n",
    "joined logs": f"Walk\n{LINES[0]}{LINES[1]}Walk\n\ufeff{LINES[0]}{LINES[2]}{LINES[3]}",
    "joined logs in another order": table(ROWS[:1]) + table([row[::-1] for row in ROWS[1:]], HEADER[::-1], ";"),
    "more fields than names": table([[*row, "7.5", "8"] for row in ROWS]),
    "separator at each row's end": table([[*row, ""] for row in ROWS]),
    "row numbers from R": table([[f'"{n}"', *row] for n, row in enumerate(ROWS, start=1)]),
    "field of two lines": table([[*row, '"one\ntwo, three"'] for row in ROWS], [*HEADER, "note"]),
    "stray quote": table([[*ROWS[0], '"20 ft'], [*ROWS[1], "x"], [*ROWS[2], "y"]], [*HEADER, "note"]),
    "totals": PLAIN + "Total,155.85369,12.09435,-95.25,16.5\n",
    "cut-off last line": PLAIN + "101,51.95345,4.03",
    "gzip": gzip.compress(PLAIN.encode()),
    "zip of several": zipped(a=table(ROWS[:1]), b=table(ROWS[1:], separator=";"), readme="Two walks."),
    "xlsx": workbook(Notes=[["Walked on Monday"]], Log=[["Walk"], [], HEADER, *TYPED]),
    "xlsx in a zip": zipped(book=workbook(Log=[HEADER, *TYPED])),
    "hemisphere letters": table([[row[0], f"{row[1]}N", f"E {row[2]}", *row[3:]] for row in ROWS]),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_samples(way):
    assert heard(SAVED[way]) == [("Süd", -80.5), ("101", -95), ("101", -110.25)]
    assert things(SAVED[way], "measurements").sinr_db.tolist() == [12.5, -3, 7]
    assert found(SAVED[way], None).places.xy.tolist() == [[4.03034, 51.95012], [4.03145, 51.95123], [4.03256, 51.95234]]


def test_a_code_page_of_another_script_is_detected_and_named():
    text = table([["Северный терминал", *row[1:]] for row in ROWS], ["cell", "Широта", "Долгота", *HEADER[3:]])
    inspection = found(text.encode("cp1251"))
    assert inspection.cells == ("Северный терминал",)
    assert warned(inspection, "cp1251")


def test_a_header_that_changes_far_down_a_joined_log_is_followed():
    text = "x,y,101,102\n" + "0,0,-80,-90\n" * 150 + "x,y,102,101\n5,5,-70,-99\n"
    assert heard(text)[-2:] == [("102", -70), ("101", -99)]


def test_rows_above_the_header_are_announced():
    assert warned(found(LINES[1] + PLAIN), "1 lines above the header")


def test_a_date_and_a_time_between_spaces_do_not_shift_the_columns():
    text = "time x y rsrp\n" + "".join(f"2025-06-02 10:00:0{n} {n} -50 -9{n}\n" for n in range(3))
    assert found(text).rsrp_dbm.tolist() == [-90, -91, -92]
    assert found(text).choices["days"] == {"2025-06-02": 3}


def test_a_missing_field_between_spaces_drops_the_row_instead_of_shifting_it():
    inspection = found("x y rsrp rssi\n1 2 -90 -60\n3 -91 -61\n5 6 -92 -62\n")
    assert inspection.rsrp_dbm.tolist() == [-90, -92]
    assert inspection.dropped == {"fewer fields than names": 1}


def test_a_cut_inside_the_last_field_is_noticed():
    text = "rsrp,lat,lon\n" + "".join(f"-90,51.9501,4.03{n:03}1\n" for n in range(30))
    assert found(text + "-90,51.9501,4.0").dropped == {"last line cut off": 1}
    assert found(text + "-90,51.9501,4.03999").dropped == {}


def test_a_stray_separator_does_not_move_a_row_to_another_continent():
    rows = [["gate", f"36.00{n}", "-78.93", "-90"] for n in range(9)]
    inspection = found(table([*rows, ["gate", "3", "36.001", "-78.93", "-90"]], ["note", "lat", "lon", "rsrp"]))
    assert inspection.dropped == {"shifted by a stray separator": 1}


def test_ragged_and_quoted_rows_keep_their_lines_far_down_a_long_table():
    """It is longer than the blocks that Arrow parses at a time."""
    notes = {0: ',"a, ""b"""', 1: "", 2: ",c,,", 3: ",d,e", 4: ', "f, g"', 5: ',"20 ft'}
    numbers = np.arange(12_000)
    rows = (f"{n}.5,0,-80" + notes.get(n % 1000, "," + "h" * 200) for n in numbers)
    (long,) = find_tables("file.csv", "x,y,rsrp,note\n" + "\n".join(rows))
    assert long.texts(0) == [f"{n}.5" for n in numbers] and long.lines.tolist() == (numbers + 2).tolist()
    assert long.texts(3)[11_000:11_007] == ['a, "b"', "", "c", "d", "f, g", "20 ft", "h" * 200]
    assert long.field_counts[11_000:11_007].tolist() == [4, 3, 4, 5, 4, 4, 4]


def test_a_name_that_starts_with_a_hash_is_no_comment():
    assert heard("cell,x,y,rsrp\n#1,0,0,-80\n#2,1,1,-81\n") == [("#1", -80), ("#2", -81)]


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ('"329,078.5"', '"3,462,984.5"', (329078.5, 3462984.5)),
        ('"329,078"', '"3,462,984"', (329078, 3462984)),
        ('"329.078,5"', "3.462.984", (329078.5, 3462984)),
        ("329 078.5", "3'462'984", (329078.5, 3462984)),
        ('"1,250"', '"7,5"', (1.25, 7.5)),
        ("1.250", "7", (1.25, 7)),
        ("(12.5)", "7-", (-12.5, -7)),
        ("1.2e2", "100 ft", (120, 30.48)),
    ],
)
def test_metres_in_many_spellings(x, y, expected):
    np.testing.assert_allclose(found(f"x,y,rsrp\n{x},{y},-80\n").places.xy, [expected])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('x,y,rsrp\n"1,250",7,-80\n', "line 2: 1,250 under 'x' may mean 1250 or 1.25"),
        ("rsrp,lat,lon\n-80,52,52,13,40\n", "both columns and decimals"),
        ("x y signal level dBm\n1 2 -80\n", "one word"),
        ("", "is empty"),
        ("Dear colleague,\nhere is the log.\n", "not a table"),
        (bytes(range(256)) * 4, "not a table"),
        ("<?xml version='1.0'?><kml/>", "XML"),
        (LINES[0], "header but no rows"),
        ("51.95,4.03,-80\n51.96,4.04,-81\n", "no header"),
        ("lat,lon,rssi\n51.95,4.03,-80\n", "no column for the signal level"),
        ("a,b,rsrp\n51.95,4.03,-80\n", "no column for the position. Its columns are: a, b, rsrp"),
        (gzip.compress(PLAIN.encode())[:-12], "cut off"),
        (workbook(Log=[HEADER])[:-40], "damaged"),
        (zipped(), "empty archive"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_is_refused_by_its_cause(content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        found(content)
    assert "file.csv" in str(refusal.value)
