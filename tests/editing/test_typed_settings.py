import pytest

from docking.editing.typed_settings import setting_from
from docking.errors import InputError


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("share", "20%", 0.2),
        ("share", " 7,5 % ", 0.075),
        ("share", "1", 0.01),
        ("share", "0,3", 0.003),
        ("confidence", "90", 0.9),
        ("tracing_effort", "250%", 2.5),
        ("top_speed_kmh", "25 km/h", 25),
        ("top_speed_kmh", "25kph", 25),
        ("min_rsrp_dbm", "−110 dBm", -110),
        ("frequency_mhz", "3700 mhz", 3700),
        ("floor_mbps", "2 Mbps", 2),
        ("snapshots", "12", 12),
        ("pixel_m", " ", None),
    ],
)
def test_a_number_is_read_as_it_is_meant(key, typed, value):
    assert setting_from(key, typed, "It") == value


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("time_limit_s", "1,000", "Type 1000 or 1.000"),
        ("frequency_mhz", "3,700 MHz", "Type 3700 or 3.700"),
        ("frequency_mhz", "3.7 GHz", "Type a number of MHz"),
        ("floor_mbps", "2 MB/s", "Type a number of Mbit/s"),
        ("time_limit_s", "500 ms", "Type a number of s"),
        ("fiab_power_dbm", "4 W", "Type a number of dBm"),
        ("pixel_m", "20%", "Type a number of m"),
        ("share", "120", "a percentage, greater than 0 and at most 100 %"),
        ("confidence", "0.9", "a percentage, at least 50"),
        ("miabs", "1.5", "a whole number, at least 1 and at most 8"),
        ("top_speed_kmh", "", "cannot be empty. Type a number, at least 0 and at most 200 km/h"),
    ],
)
def test_a_doubtful_number_is_refused_with_what_to_type(key, typed, said):
    with pytest.raises(InputError, match=said):
        setting_from(key, typed, "It")
