import json

import pytest

from docking.comparison.throughput import check_test
from docking.errors import InputError
from docking.files.decode.source import Source
from docking.files.readers.throughput import TEMPLATE, read_throughput, typed_position
from docking.model.throughput import ThroughputTest
from docking.pipeline.run import Pipeline
from tests.ports import ORIGIN, WORKED_EXAMPLE


def read(text, name="tests.csv"):
    return read_throughput(Source(name, text.encode()), ORIGIN)


def iperf(end, reverse=1):
    return json.dumps({"start": {"connecting_to": {}, "test_start": {"reverse": reverse}}, "end": end})


def test_the_prediction_is_the_worked_examples_for_a_ue_alone():
    pipeline = Pipeline(WORKED_EXAMPLE).run()
    without, relayed = (check_test(pipeline, test).predicted.mbps for test in read(TEMPLATE)[0])
    assert without == pytest.approx(2 * 14.25, abs=0.02)
    assert relayed == pytest.approx(min(196.76, 2 * 94.21), abs=0.02)
    assert "outside" in check_test(pipeline, ThroughputTest(mbps=1, xy_m=(9000, 0))).note


def test_a_table_with_a_column_for_each_case_and_units():
    tests, _ = read("x;y;Without MIAB (kbit/s);With MIAB (Mbit/s)\n10;20;1500;80,5\n30;40;;60,0\n")
    assert [(test.xy_m, test.with_miab, test.mbps) for test in tests] == [
        ((10, 20), False, 1.5),
        ((10, 20), True, 80.5),
        ((30, 40), True, 60),
    ]


def test_positions_in_degrees():
    (test,), _ = read("latitude,longitude,mbps,miab,MIAB latitude,MIAB longitude\n51.951,4.03,50,1,51.95,4.03\n")
    assert test.xy_m == pytest.approx((0, 111.27), abs=0.01)  # a degree of latitude is 111.27 km here
    assert test.miab_xy_m == pytest.approx((0, 0), abs=0.01)
    assert typed_position("51.951, 4.03", ORIGIN) == pytest.approx(test.xy_m)
    assert typed_position("400 150", ORIGIN) == (400, 150)


@pytest.mark.parametrize(
    "end",
    [
        {"sum_sent": {"bits_per_second": 9e7}, "sum_received": {"bits_per_second": 8e7}},
        {"sum": {"bits_per_second": 1e8, "lost_percent": 20}},
    ],
)
def test_iperf_gives_what_arrived(end):
    (test,), warnings = read(iperf(end), "quay.json")
    assert (test.name, test.mbps, test.xy_m) == ("quay", pytest.approx(80), None)
    assert len(warnings) == 1
    assert "uplink" in read(iperf(end, reverse=0))[1][1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"error": "unable to connect"}', "unable to connect"),
        ('{"start": {', "not the output of one finished"),
        ("x,y,colour\n1,2,red\n", "no column for the throughput"),
        ("x,y,mbps,miab\n1,2,-4,0\n", "line 2: 'mbps' cannot be '-4'"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
