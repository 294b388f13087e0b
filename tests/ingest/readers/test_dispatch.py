import gzip

import pytest

from docking.errors import InputError
from docking.ingest.decode.source import Source
from docking.ingest.readers.dispatch import header_of
from docking.model.log import ReadOptions
from tests.ingest.cases import box, collection, feature, found, read, workbook, zipped

TODAY = "Yard of 2 June 2025\nBlock,Bay,Row,Tier\nA2,1,1,1\n"


def header(content, name="file.csv"):
    return header_of(Source(name, content.encode() if isinstance(content, str) else content), ReadOptions())


@pytest.mark.parametrize(
    "tomorrow",
    [
        "Report\nYard of 3 June 2025\n\nblock ; BAY;row;tier\r\nC13;3;2;1\r\n",
        ("block,bay,row,tier\n" + "C13,3,2,1\n" * 3000).encode("utf-16"),
        gzip.compress(b"block,bay,row,tier\nC13,3,2,1\n", mtime=0),
        zipped(**{"a.csv": "block,bay,row,tier\nA2,1,1,1\n", "b.csv": "block,bay,row,tier\nC13,1,1,1\n"}),
        workbook(Cover=[["Made", "3 June"], [1, 2]], Yard=[["Block", "Bay", "Row", "Tier"], ["A2", 1, 1, 1]]),
    ],
    ids=["titles", "long", "gzip", "zip", "workbook"],
)
def test_tomorrows_export_has_todays_header(tomorrow):
    assert header(tomorrow, "other name") == found(tomorrow, "inventory").header == header(TODAY) != ""


def test_other_columns_or_another_order_make_another_header():
    others = [TODAY.replace("Bay,Row", "Row,Bay"), TODAY.replace("Tier", "Tier,ISO")]
    assert len({header(text) for text in (TODAY, *others)}) == 3


def test_a_file_that_needs_its_columns_named_has_its_header_before_they_are():
    text = "alpha,beta,gamma\n51.95,4.03,-80\n51.96,4.04,-90\n"
    with pytest.raises(InputError):
        read(text)
    named = found(text, columns={"latitude": "alpha", "longitude": "beta", "rsrp": "gamma"})
    assert header(text) == named.header != ""


@pytest.mark.parametrize(
    "content", ["1.5,2.5,-80\n3.5,4.5,-90\n", collection(feature("Polygon", [box(0, 0, 9, 9)])), b"", b"PK\x03\x04"]
)
def test_a_source_with_no_header_has_no_fingerprint(content):
    assert header(content) == ""


@pytest.mark.parametrize(
    ("content", "kind", "code"),
    [
        ("cell,lat,lon\nA,51.95,4.03\n", "sites", "file.needs_origin"),
        ("cell,x,y\nA,32500000,5700000\n", "sites", "file.needs_crs"),
        (TODAY, "inventory", "inventory.needs_blocks"),
    ],
)
def test_a_refusal_that_an_answer_would_mend_has_a_code(content, kind, code):
    with pytest.raises(InputError) as refused:
        read(content, kind).projected(None)
    assert refused.value.notice.code == code


def test_a_sheet_of_another_kind_is_left_out_by_its_kind():
    book = workbook(Log=[["x", "y", "rsrp"], [1, 2, -80]], Masts=[["cell", "x", "y", "power_dbm"], ["A", 0, 0, 30]])
    (notice,) = found(book).warnings
    assert (notice.code, notice.file, notice.fields["part"].fields) == (
        "file.part_left_out",
        "file.csv",
        {"kind": "sites"},
    )
    assert str(notice) == "Left out: file.csv, sheet Masts holds sites."
