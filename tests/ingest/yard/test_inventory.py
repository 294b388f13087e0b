import json

import pytest

from docking.errors import InputError
from docking.ingest.columns import slot_headers
from docking.model.block import Block
from tests.ingest.cases import warned, workbook
from tests.ingest.yard.cases import BLOCKS, COLUMNS, day, read, stacks

STANDARD, HIGH = 2.591, 2.896


def test_a_stack_is_as_high_as_its_containers_and_40_ft_covers_two_slots():
    text = COLUMNS + "A2,1,1,1,22G1\nA2,3,1,1,22G1\nA2,2,1,2,45G1\nc13,62,F,1,L5G1\n"
    assert stacks(text) == {
        ("A2", 0, 0): 5.487,
        ("A2", 1, 0): 5.487,
        ("C13", 30, 5): HIGH,
        ("C13", 31, 5): HIGH,
    }


def test_consecutive_bays_name_a_long_box_by_its_lower_slot():
    blocks = (BLOCKS[0].replace(numbering="consecutive"),)
    text = COLUMNS + "A2,2,1,1,22G1\nA2,5,1,1,42G1\nA2,12,1,1,42G1\n"
    assert set(stacks(text, blocks)) == {("A2", 1, 0), ("A2", 4, 0), ("A2", 5, 0)}
    assert read(text, blocks).inspection.details["lines"] == {"outside its block": [4]}


@pytest.mark.parametrize(
    ("size", "slots", "height_m"),
    [
        ("20G0", 1, 2.438),
        ("22G1", 1, STANDARD),
        ("24G1", 1, 2.743),
        ("25R1", 1, HIGH),
        ("48P1", 2, 1.295),
        ("45GP", 2, HIGH),
        ("L2G1", 2, STANDARD),
        ("2200", 1, STANDARD),
        ("4300", 2, STANDARD),
        ("4510", 2, HIGH),
        ("4000", 2, 2.438),
        ("20", 1, STANDARD),
        ("40.0", 2, STANDARD),
        ("45 ft", 2, HIGH),
        ("20GP", 1, STANDARD),
        ("40' HC", 2, HIGH),
    ],
)
def test_sizes(size, slots, height_m):
    assert list(stacks(f"{COLUMNS}A2,1,1,1,{size}\n").values()) == [height_m] * slots


@pytest.mark.parametrize("more", ["size,type\n40,HC", "length,height\n40,9'6", "Type,Size,Height\nDry,40,2896"])
def test_length_and_height_may_stand_in_two_columns(more):
    header, row = more.split("\n")
    assert list(stacks(f"block,bay,row,tier,{header}\nA2,1,1,1,{row}\n").values()) == [HIGH, HIGH]


@pytest.mark.parametrize(
    "position",
    ["A2-22-05-1", "a2 22 5 1", "Y-QUAY-A2.22.05.1", "Y-A2-22-E-1", "Y-MED-A222E01", "A2-22E.1", "A2/22/05/01"],
)
def test_a_position_in_one_text(position):
    assert stacks(f"position,iso\n{position},42G1\n") == {("A2", 10, 4): STANDARD, ("A2", 11, 4): STANDARD}


def test_a_position_alone_or_beside_its_block():
    expected = {("1A", 4, 0): STANDARD, ("1A", 5, 0): STANDARD}
    assert stacks("Position\nY-MED-1A10A01\n") == expected
    assert stacks("block,position\n1A,10-A-1\n") == expected
    assert stacks("block,position\n1A,1A-10-A-1\n") == expected


def test_a_column_with_an_unknown_name_can_be_chosen():
    text = "Nummer;Wo\nABCU1234567;Y-MED-1A11A01\n"
    with pytest.raises(InputError, match=r"no column for the containers.*Nummer, Wo"):
        read(text)
    assert set(stacks(text, columns={"slot": "Wo"})) == {("1A", 5, 0)}


NAVIS = [
    ["Units in the yard"],
    ["Location", "Quay 3"],
    ["Printed 02.06.2025 06:00"],
    [],
    ["Unit Nbr", "Type ISO", "Position", "T-State"],
    ["ABCU1234567", "45G1", "Y-QUAY-C13.62.02.1", "Yard"],
    ["ABCU2345678", 4300, "Y-QUAY-C13.62.02.2", "EC/Out"],
    ["ABCU3456789", "22G1", "V-SHIP1-010282", "Inbound"],
    ["ABCU4567890", "22G1", "T-TRK7", "EC/In"],
    ["ABCU5678901", "22G1", "R-TRAIN-A2.01.01.1", "Loaded"],
    ["ABCU6789012", "22G1", "Y-QUAY-A2.01.01.1", "Departed"],
]


@pytest.mark.parametrize(
    "content",
    [
        workbook(Units=NAVIS),
        "".join(";".join(map(str, row)) + "\r\n" for row in NAVIS),
        "".join("".join(f"{field!s:<24}" for field in row) + "\n" for row in NAVIS),
    ],
    ids=["workbook", "semicolons", "fixed widths"],
)
def test_a_navis_export(content):
    found = read(content, kind=None).inspection
    assert stacks(content) == {("C13", 30, 1): 5.487, ("C13", 31, 1): 5.487}
    assert found.dropped == {"on a vessel": 1, "on a truck": 1, "on a train": 1, "not in the yard, by its state": 1}
    assert (found.kind, found.details["date"], found.warnings) == ("inventory", "2025-06-02", ())
    assert read(content, ()).inspection.rows_used == 2


@pytest.mark.parametrize("header", ["Block,Row,Column,Tier", "Block,Row,Bay,Tier"])
def test_a_row_that_is_a_bay(header):
    text = header + "\n" + "".join(f"C13,{bay},2,1\n" for bay in range(21, 49, 2))
    assert set(stacks(text)) == {("C13", slot, 1) for slot in range(10, 24)}
    assert warned(read(text).inspection, "'Row' is read as the bay")


def test_blocks_may_be_named_as_vehicles_are_or_lose_their_zeros():
    blocks = (BLOCKS[0].replace(name="T"), BLOCKS[1].replace(name="07"))
    text = "position\nT-21-A-1\nT-TRUCK9\n7-21-A-1\nY-T-23-A-1\n"
    assert set(stacks(text, blocks)) == {("T", 10, 0), ("T", 11, 0), ("07", 10, 0)}
    assert read(text, blocks).inspection.dropped == {"on a truck": 1}


def test_the_order_that_fits_is_taken():
    assert set(stacks("position\nA2-05-21-1\nA2-05-21-2\n")) == {("A2", 10, 4)}


def test_where_two_orders_fit_it_asks_and_takes_the_answer():
    text = "position\nA2-03-05-1\n"
    with pytest.raises(InputError, match=r"bay,row,tier or as row,bay,tier.*--inventory-order") as refusal:
        read(text)
    assert refusal.value.setting == "order"
    assert set(stacks(text, order="bay,row,tier")) == {("A2", 1, 4)}
    assert set(stacks(text, order="Row-Bay-Tier")) == {("A2", 2, 2)}
    assert set(stacks(COLUMNS + "A2,3,5,1,22G1\n")) == {("A2", 1, 4)}


def test_where_two_blocks_fit_it_asks_for_a_pattern():
    blocks, text = (BLOCKS[1].replace(name="A"), BLOCKS[0].replace(name="A1")), "position\nA13B1\n"
    with pytest.raises(InputError, match=r"\{block\}\{bay:2\}\{row:1\}\{tier:1\}.*--inventory-pattern"):
        read(text, blocks)
    assert set(stacks(text, blocks, pattern="{block:1}{bay:2}{row:1}{tier:1}")) == {("A", 6, 1)}
    assert set(stacks(text, blocks, pattern="{block:2}{bay}{row}{tier}")) == {("A1", 1, 1)}
    assert set(stacks("position\nt1 r2 b3 (A)\n", blocks, pattern="T{tier} R{row} B{bay} ({block})")) == {("A", 1, 1)}


def test_faults_are_counted_and_listed_by_line():
    good = "".join(f"C13,{bay},1,1,22G1\n" for bay in range(1, 21, 2))
    bad = ["Z9,1,1,1", "A2,25,1,1", "A2,1,7,1", "A2,1,1,6", "C13,2,1,1", "A2,5,1,3", "A2,,,", "A2,x?,1,1"]
    text = COLUMNS + good + "".join(f"{row},\n" for row in bad)
    found = read(text).inspection
    assert found.dropped == {"no position": 1, "unknown block": 1, "outside its block": 4, "slot already taken": 1}
    assert found.details["lines"] == {
        "unknown block": [12],
        "outside its block": [13, 14, 15, 19],
        "slot already taken": [16],
        "over a gap": [17],
        "size not known": [17],
    }
    assert warned(found, "line 12 (Z9 1 1 1)")
    assert stacks(text)["A2", 2, 0] == stacks(text)["C13", 0, 0] == STANDARD


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (COLUMNS, {}, "no rows"),
        (COLUMNS + "Q1,1,1,1,22G1\n", {}, r"none of the blocks.*Q1.*line 2.*A2, C13"),
        (COLUMNS + "A2,91,9,1,22G1\n", {}, "line 2.*outside A2, which has bays 1 to 23, 6 rows and 5 tiers"),
        (COLUMNS + "A2,1,1,1,22G1\n" * 3, {}, "line 3.*an earlier row has taken"),
        ("block,bay,row,iso\nA2,1,1,22G1\n", {}, "no column for the tier"),
        ("position\nY-MED-ZZ10A01\n", {}, "line 2.*--inventory-pattern"),
        ("position\nC13.62.12\nC13.62.02\nC13.61.03\n", {}, "line"),
        ("position\nV-SHIP-010101\n", {}, "on a vessel"),
        ("position\nA2-21-1-1\n", {"order": "bay,bay,tier"}, "once each"),
        ("position\nA2-21-1-1\n", {"pattern": "(.*)+"}, "once each"),
    ],
)
def test_what_cannot_be_a_days_yard_is_refused(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


def test_too_many_containers_are_refused(monkeypatch):
    monkeypatch.setattr(slot_headers, "MAX_CONTAINERS", 1)
    with pytest.raises(InputError, match="the limit of 1 containers"):
        read(COLUMNS + "A2,1,1,1,22G1\nA2,3,1,1,22G1\n")


@pytest.mark.parametrize("columns", [{}, {"slot": "unit"}, {"block": "unit"}, {"tier": "unit"}, {"iso": "unit"}])
@pytest.mark.parametrize("blocks", [BLOCKS, ()])
def test_a_container_number_is_never_repeated(columns, blocks):
    text = "unit,block,bay,row,tier\n" + "".join(f"ABCU 765432-{n},A2,{2 * n + 1},1,1\n" for n in range(5))
    text += "ABCU7654329,ABCU7654329,1,1,1\n"
    try:
        reading = read(text, blocks, name="yard20250602.csv", columns=columns)
        found = reading.inspection
        shown = json.dumps(found.as_json()) + found.as_text() + reading.projected(None)[0].model_dump_json()
    except InputError as error:
        shown = str(error)
    assert "7654" not in shown
    assert "yard20250602.csv" in shown


@pytest.mark.parametrize(
    ("name", "title", "date"),
    [
        ("yard_2025-06-02.csv", "", day(2)),
        ("UNITS20250603061500.csv", "As of 4 June 2025", day(3)),
        ("yard.csv", "As of June 4th, 2025", day(4)),
        ("yard.csv", "06/15/2025", day(15)),
        ("yard 06-05-2025.csv", "Stand 05.06.2025", day(5)),
        ("yard_day3_12345678.csv", "", None),
    ],
)
def test_the_date_is_in_the_name_or_a_title(name, title, date):
    text = f"{title}\n{COLUMNS}A2,1,1,1,22G1\n"
    assert read(text, name=name).inspection.details["date"] == (date and str(date))
    assert read(text, name=name, date=day(9)).projected(None)[0].date == day(9)


def test_a_doubtful_date_is_said_to_be():
    found = read(f"02/06/2025\n{COLUMNS}A2,1,1,1,22G1\n").inspection
    assert warned(found, "may be 2025-02-06 or 2025-06-02")


def test_one_block_needs_no_column():
    assert stacks("bay,row,tier\n3,2,1\n", (Block(name="Only", x_m=0, y_m=0, bays=2, rows=2),)) == {
        ("Only", 1, 1): STANDARD
    }


def test_rows_in_unknown_blocks_are_counted_and_their_blocks_named():
    found = read(COLUMNS + "A2,1,1,1,\nY8,1,1,1,\nZ9,1,1,1,\nZ9,1,2,1,\n").inspection
    assert (found.rows_read, found.rows_in_unknown_blocks, found.unknown_blocks) == (4, 3, ("Z9", "Y8"))
    (notice,) = (each for each in found.warnings if each.code == "inventory.unknown_blocks")
    assert (notice.file, notice.fields["count"]) == ("yard.csv", 3)


@pytest.mark.parametrize(
    ("size", "slots", "height_m"),
    [
        ("DC40", 2, 2.591),
        ("HC40", 2, 2.896),
        ("GP20", 1, 2.591),
        ("HC 20", 1, 2.896),
        ("55G1", 2, 2.896),
        ("40 DRY 9'6", 2, 2.896),
        ("45 DRY 8'6", 2, 2.591),
    ],
)
def test_a_size_may_have_its_type_first_or_its_height_last(size, slots, height_m):
    expected = {("A2", bay, 0): height_m for bay in range(slots)}
    assert stacks(COLUMNS + f"A2,1,1,1,{size}\n") == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("form", ["A2,{},{},{}", "Y-QUAY-A2.{:02}.{}.{}"])
@pytest.mark.parametrize(("rows", "tiers"), [("AF", "ABC"), ("16", "ABC"), ("16", ("02", "04", "06"))])
def test_tiers_may_count_in_letters_or_in_twos(form, rows, tiers):
    lines = [form.format(bay, row, tier) for bay in (1, 23) for row in rows for tier in tiers]
    text = "\n".join(["block,bay,row,tier" if "," in form else "position", *lines, ""])
    assert stacks(text) == pytest.approx({("A2", bay, row): 3 * 2.591 for bay in (0, 11) for row in (0, 5)}, abs=1e-2)
    assert ("inventory.tiers_in_twos" in [each.code for each in read(text).inspection.warnings]) == ("02" in tiers)


@pytest.mark.parametrize(("numbering", "first_bay", "bay"), [("consecutive", 301, 303), ("odd", 41, 45), ("odd", 2, 6)])
def test_bays_count_from_a_blocks_first(numbering, first_bay, bay):
    table = f"block,x,y,bays,rows,numbering,First Bay\nK,0,0,4,2,{numbering},{first_bay}\n"
    blocks = read(table, kind="blocks").projected(None)
    text = f"{COLUMNS}K,{first_bay},1,1,22G1\nK,{bay},2,1,42G1\nK,{first_bay - 1},2,1,22G1\n"
    assert set(stacks(text, blocks)) == {("K", 0, 0), ("K", 2, 1), ("K", 3, 1)}
    assert blocks[0].bay_number(2) == bay


def test_bays_that_count_from_elsewhere_ask_for_the_first():
    with pytest.raises(InputError, match=r"run from 501 to 505\. .* first_bay is 501"):
        read(COLUMNS + "".join(f"A2,{bay},1,1,22G1\n" for bay in (501, 503, 505)))


@pytest.mark.parametrize("header", ["CUR_BLK,CUR_BAY,CUR_ROW,CUR_TIER", "Block,posBayNo,posRowNo,posTierNo"])
def test_a_slots_columns_may_share_a_prefix(header):
    assert set(stacks(f"{header},VSL_BAY,VSL_ROW\nA2,3,2,1,9,1\nA2,5,4,1,9,2\n")) == {("A2", 1, 1), ("A2", 2, 3)}


def test_two_slots_under_prefixes_are_left_to_the_user():
    header = ",".join(f"{prefix}_{part}" for prefix in ("FROM", "TO") for part in ("BLOCK", "BAY", "ROW", "TIER"))
    with pytest.raises(InputError, match="no column for the containers' positions"):
        read(f"{header}\nA2,3,2,1,A2,5,4,1\n")
