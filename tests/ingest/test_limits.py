import gzip
import io
import re
import zipfile

import pytest

from docking.errors import InputError
from docking.ingest import limits
from docking.ingest.decode import source
from docking.ingest.decode import table as tables
from docking.ingest.readers.dispatch import inspect_file
from docking.model.limits import MAX_SITES, MAX_STACKS
from tests.ingest.cases import collection, feature, found, table, workbook, zipped


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        inspect_file(tmp_path / "huge.csv")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data[:600_000], b=data[600_000:])])
def test_the_limit_holds_after_unpacking(pack, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="once unpacked, is larger than the limit of 1 MB"):
        found(pack(b" " * 1_000_001))


def test_fields_past_the_last_name_count_as_values(monkeypatch):
    monkeypatch.setattr(tables, "MAX_VALUES", 10_000)
    row = "1.5,2.5,-80" + "," * 990 + "\n"
    assert found("x,y,rsrp\n" + row * 9).rows_used == 9
    with pytest.raises(InputError, match="10,000 values"):
        found("x,y,rsrp\n" + row * 11)


def _far_cell():
    with zipfile.ZipFile(io.BytesIO(workbook(Log=[["x"], [1]]))) as book:
        members = {
            name: book.read(name).replace(b'"A2"', b'"XFD1048576"').replace(b'r="2"', b'r="1048576"')
            for name in book.namelist()
        }
    return zipped(**members)


@pytest.mark.parametrize(
    ("kind", "content", "limit"),
    [
        ("measurements", lambda: "x,y,rsrp\n" + "1,1,-80\n" * (limits.MAX_ROWS + 200), "2,000,000 rows"),
        ("measurements", lambda: table([["1"] * 2003], ["x", "y", *["rsrp"] * 2001]), "2,000 columns"),
        ("measurements", lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "3 deep"),
        ("measurements", lambda: "1," * 600_000, "1,000,000 characters"),
        ("measurements", _far_cell, "50,000,000 cells"),
        (
            "sites",
            lambda: table([[str(n), "0", "0"] for n in range(MAX_SITES + 1)], ["cell", "x", "y"]),
            "limit is 500",
        ),
        (
            "layout",
            lambda: collection(feature("MultiPolygon", [[[[0, 0], [1, 0], [1, 1]]]] * (MAX_STACKS + 1))),
            "limit is 20,000",
        ),
        ("layout", lambda: '{"type": "Polygon", "coordinates": ' + "[" * 100_000, "64 levels"),
    ],
)
def test_the_refusal_names_the_limit(kind, content, limit):
    with pytest.raises(InputError, match=re.escape(limit)):
        found(content(), kind)
