import pytest

from docking.ingest.columns.times import read_times
from docking.ingest.decode.text_tables import find_tables


def _times(*texts):
    (table,) = find_tables("log.csv", "x;y;time\n" + "".join(f"1.5;2.5;{text}\n" for text in texts))
    return read_times(table, 2)[0].astype(str).tolist()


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
