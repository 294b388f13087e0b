from datetime import UTC, datetime

import numpy as np
import pytest

from docking.ingest.columns.times import read_moments
from docking.ingest.decode.text_tables import find_tables


def _moments(*texts, header="time"):
    (table,) = find_tables("log.csv", f"x;y;{header}\n" + "".join(f"1.5;2.5;{text}\n" for text in texts))
    return read_moments(table, 2, range(3, len(table.headers)))


def _times(*texts):
    return _moments(*texts).written.astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2025-06-23T13:30:45Z",
        "2025-06-23 13:30:45.678+02:00",
        "2025.06.23_13.30.45",
        "2025/06/23 01:30:45 PM",
        "2025-06-23 01:30:45PM",
        "6/23/2025 1:30:45 pm",
        "23.06.2025 13:30:45,678",
        "Mon Jun 23 13:30:45 CEST 2025",
        "20250623133045",
        "20250623T133045Z",
        "1750685445",
        "1750685445678",
        "45831.5630208333",
    ],
)
def test_each_spelling_gives_the_second_on_its_own_clock(text):
    assert _times(text) == ["2025-06-23T13:30:45"]


def test_a_time_that_cannot_be_costs_no_other_row_its_own():
    texts = "2025-06-23 13:30:45", "0000-00-00 00:00:00", "2025-02-30 10:00:00", "", "2025-06-24 12:05 AM", "2025-06-25"
    assert _times(*texts) == ["2025-06-23T13:30:45", *["NaT"] * 3, "2025-06-24T00:05:00", "2025-06-25T00:00:00"]


_HALF_PAST_ONE = datetime(2025, 6, 23, 13, 30, tzinfo=UTC).timestamp()


def test_zones_and_fractions_count_in_utc_however_the_spellings_mix():
    seconds = {
        "2025-06-23T13:30:45Z": 45,
        "2025-06-23 13:30:45": 45,
        "2025-06-23 15:30:45.678+02:00": 45.678,
        "2025-06-23T19:00:01.5+0530": 1.5,
        "2025-06-24T01:30:00+12": 0,
        "2025-06-23T10:30-03:00": 0,
        "2025-06-23 06:30:02 -0700 PDT": 2,
        "6/23/2025 3:30:45 PM GMT+2": 45,
        "23.06.2025 13:30:45,25": 45.25,
        "Mon Jun 23 15:30:45 CEST 2025": 45,
        "20250623T143045+0100": 45,
        "1750685445678": 45.678,
        "1750685445.5": 45.5,
    }
    assert _moments(*seconds).utc_s - _HALF_PAST_ONE == pytest.approx(list(seconds.values()), abs=1e-4)


def test_a_date_is_no_moment_without_its_clock():
    assert np.isnan(_moments("2025-06-23", "23.06.2025", "13:30:45", "").utc_s).all()
    assert _moments("23.06.2025;13:30:45.5", header="date;time").utc_s - _HALF_PAST_ONE == [45.5]
