from dataclasses import replace

import pytest

from docking.ingest.fleet.record import FleetRecord
from docking.ingest.fleet.rows import FleetRows
from docking.monitoring.alerts import faults_on
from docking.pipeline.days import Day
from docking.progress import silent
from tests.monitoring.cases import DAYS, OFFSETS_DB, WEEK, shift

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("alerts")]


def table_of(day, rows):
    return day.usable(FleetRecord.of(FleetRows.of(rows, "UTC")).table)


@pytest.fixture(scope="module")
def learned():
    day = Day(WEEK.on_day(DAYS[0]), None)
    day.learn(table_of(day, shift(0)), None, (), silent)
    return day.learned


def faults(learned, rows, number=1, lasting=()):
    day = Day(WEEK.on_day(DAYS[number]), learned)
    return faults_on(day.date, day.expected(table_of(day, rows)), lasting)


def test_restacking_is_no_fault(learned):
    assert faults(learned, shift(1)) == ()


def test_a_router_that_is_new_is_no_fault_however_it_reads(learned):
    rows = shift(1, "device_weaker", 0, 9, (0, 24))
    assert (
        faults(learned, replace(rows, recordings=(replace(rows.recordings[0], device="new"), *rows.recordings[1:])))
        == ()
    )


@pytest.mark.parametrize(
    ("kind", "number", "subject", "size"),
    [
        ("cell_silent", 0, "M1A", None),
        ("cell_weaker", 0, "M1A", 5),
        ("cell_turned", 2, "M2A", -30),
        ("device_weaker", 1, "TT02", 6),
        ("area_changed", 3, "B04", -10),
    ],
)
def test_one_fault_gets_one_cause_with_its_size_and_time_and_ends_when_it_is_mended(
    learned, kind, number, subject, size
):
    (fault,) = faults(learned, shift(1, kind, number, size))
    assert (fault.kind, fault.subject, fault.ended) == (kind, subject, None)
    assert (fault.since.hour, fault.size) == (10, size and pytest.approx(size, rel=0.3))
    assert fault.before and fault.after
    (later,) = faults(learned, shift(2, kind, number, size, (0, 9)), 2, [fault])
    assert (later.since, later.ended.date(), later.ended.hour) == (fault.since, DAYS[2], 9)


def test_a_fault_overnight_is_found_and_then_lasts(learned):
    (fault,) = faults(learned, shift(1, "cell_weaker", 0, 8, (0, 24)))
    assert (fault.kind, fault.subject, fault.since.hour) == ("cell_weaker", "M1A", 6)
    assert [each.ended for each in faults(learned, shift(2, "cell_weaker", 0, 8, (0, 24)), 2, [fault])] == [None]


def test_a_cell_that_weakens_until_it_hardly_serves_is_found_by_that(learned):
    rows = shift(1, "cell_weaker", 1, 5)
    assert ((rows.cell == 1) & (rows.time_s % 86400 >= 10 * 3600)).sum() < 30
    assert [(each.subject, each.since.hour) for each in faults(learned, rows)] == [("M1B", 10)]


def test_a_fault_is_found_in_a_log_that_names_no_cell(learned):
    rows = shift(1, "cell_weaker", 0, 5)
    (fault,) = faults(learned, replace(rows, cells=("",), cell=0 * rows.cell))
    assert (fault.kind, fault.subject, fault.size) == ("cell_weaker", "M1A", pytest.approx(5, rel=0.4))


def test_a_fault_is_not_learned_and_a_replaced_router_is(learned):
    day = Day(WEEK.on_day(DAYS[1]), learned)
    rows = shift(1, "cell_weaker", 0, 8, (7, 24))
    table = table_of(day, replace(rows, rsrp_dbm=rows.rsrp_dbm + 6 * (rows.recording == 3)))
    day.learn(table, expected := day.expected(table), faults_on(day.date, expected, ()), silent)
    before, after = (each.calibration.model.cells[0].gain_db[0] for each in (learned, day.learned))
    assert after == pytest.approx(before, abs=0.7)
    offsets_db = [mean_db for mean_db, _ in day.learned.calibration.memory.offsets_db.values()]
    assert offsets_db == pytest.approx([*OFFSETS_DB[:3], OFFSETS_DB[3] + 6], abs=1)
