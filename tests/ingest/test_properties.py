"""Seeded: random tables read back as they were written, and damaged files never crash a reader."""

import contextlib
import csv
import gzip
import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from docking.errors import InputError
from docking.export.tables import csv_of
from docking.export.templates import TEMPLATES
from docking.ingest.placing import placed
from docking.model.scenario import Scenario
from tests.ingest.cases import box, collection, feature, found, gnettrack_log, read, things, workbook, zipped

seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)

_ROWS = st.lists(
    st.tuples(
        st.sampled_from(["A", "Quai é", "101", "x;y", 'the "gate"']),
        st.integers(-(10**6), 10**6).map(lambda n: n / 100),
        st.integers(-5000, 5000).map(float),
        st.integers(-1560, -310).map(lambda n: n / 10),
    ),
    min_size=1,
    max_size=8,
)
_JUNK = [
    *b'\n\r\t ,;"#-.0e9[]{}:\0\xff',
    b"",
    b"null",
    b"1e999",
    b"\xef\xbb\xbf",
    b"9" * 30,
    b"lat,lon\n",
    b"\\ud800",
    "°²".encode(),
]
_SAMPLES = [
    *((kind, text.encode()) for kind, (_, text) in TEMPLATES.items()),
    ("layout", TEMPLATES["zones"][1].encode()),
    ("measurements", gnettrack_log([(n, 4.03 + n / 1e3, 51.95, 1, n, 7, "4G", -80) for n in range(4)]).encode()),
    ("measurements", b"x y  rsrp_A  rsrp_B\n1 2  -80  -90\n3 4  -81  -91\n"),
    ("sites", b"cell;x;y;lat;lon;freq\nA;0;0;51,95;4,03;3,5\nB;10;0;51,95;4,0301454;3500\n"),
    ("measurements", zipped(a=gzip.compress(TEMPLATES["measurements"][1].encode(), mtime=0))),
    ("sites", workbook(Sites=[["cell", "x", "y"], ["A", 1, 2]])),
]


@seeded
@given(
    _ROWS,
    st.permutations(range(4)),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.lists(st.booleans(), min_size=4, max_size=4),
    st.sampled_from(["", "A walk\n\n"]),
)
def test_a_table_reads_back_as_it_was_written(rows, order, separator, encoding, commas, title):
    file = io.StringIO(title)
    file.seek(len(title))
    writer = csv.writer(file, delimiter=separator)
    for row in [("Cell", "X", "y (m)", "RSRP"), *rows]:
        writer.writerow(str(row[c]).replace(".", ",") if commas[c] else row[c] for c in order)
    samples = things(file.getvalue().encode(encoding), "measurements")
    cells = [samples.cells[cell] for cell in samples.cell]
    assert list(zip(cells, *samples.xy_m.T, samples.rsrp_dbm, strict=True)) == rows


@seeded
@given(st.text("'=+-@#\"<b>1,; \\é", min_size=1, max_size=8).map(str.strip).filter(lambda name: name.strip("- ")))
def test_any_name_survives_our_own_csv(name):
    assert found(csv_of({"cell": [name, "other"], "x": [1.0, 2.0], "y": [1.0, 2.0]}), "sites").cells == (name, "other")


def _is_read(data, kind, **options):
    with contextlib.suppress(InputError):
        inspection = (reading := read(data, kind, **options)).inspection
        assert json.dumps(inspection.as_json(), allow_nan=False) and inspection.as_text().encode()
        assert 0 <= inspection.rows_used <= inspection.rows_read
        if inspection.kind == "inventory":  # which is kept beside a scenario's blocks, not applied to it
            return True
        scenario, _ = placed(Scenario(), [reading], (), None)
        assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario
        if inspection.kind == "measurements":
            samples = reading.projected(scenario.origin)
            assert np.isfinite(samples.xy_m).all() and len(samples) >= inspection.rows_used > 0
        return True


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 5)):
        start, junk = rng.integers(len(data) + 1), _JUNK[rng.integers(len(_JUNK))]
        data[start : start + rng.choice([0, 1, 1, 5, 40])] = bytes([junk]) if isinstance(junk, int) else junk
    return bytes(data)


# An older NumPy warns of how pyproj takes a single point.
@pytest.mark.filterwarnings("error", "ignore:Conversion of an array with ndim > 0")
@pytest.mark.parametrize("sample", range(len(_SAMPLES)))
def test_a_damaged_file_is_read_or_refused(sample):
    rng, (kind, data) = np.random.default_rng(sample), _SAMPLES[sample]
    choices = [([kind, None][rng.integers(2)], [None, None, "EPSG:32631"][rng.integers(3)]) for _ in range(80)]
    verdicts = {_is_read(damaged(data, rng), as_kind, crs=crs) for as_kind, crs in choices}
    # An archive has checksums, so damage seldom leaves it readable.
    assert _is_read(data, kind) and None in verdicts and (True in verdicts or data.startswith(b"PK"))


_JSON = st.recursive(
    st.none()
    | st.floats()
    | st.integers(-200, 200)
    | st.sampled_from(["Feature", "Polygon", "Point", "FeatureCollection"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["type", "coordinates", "features", "geometry", "properties", "crs"]), inner)
    ),
    max_leaves=12,
)


@seeded
@given(_JSON, _JSON, st.sampled_from(["Point", "Polygon", "MultiPolygon"]), st.sampled_from([None, "sites", "area"]))
def test_any_json_is_read_or_refused(coordinates, properties, geometry, kind):
    _is_read(json.dumps(coordinates), kind)
    _is_read(collection(feature(geometry, coordinates) | {"properties": properties}), kind)
    assert _is_read(collection(feature("Polygon", [box(0, 0, 9, 9)], note=properties, more=coordinates)), "area")
