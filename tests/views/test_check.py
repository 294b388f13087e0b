from docking.comparison.throughput import Checked, Predicted
from docking.model.throughput import ThroughputTest
from docking.views.check import check_tiles


def checked(direction, with_miab, measured, predicted):
    test = ThroughputTest(name="Gate", xy_m=(5, 5), mbps=measured, with_miab=with_miab, direction=direction)
    return Checked(test, Predicted(predicted, None))


def test_each_direction_has_its_own_gain():
    tests = [("down", False, 100, 90), ("down", True, 80, 85), ("up", False, 1, 2), ("up", True, 7.5, 6)]
    down, up = map(str, check_tiles([checked(*test) for test in tests])[-2:])
    assert "downlink" in down and "-20.0 Mbit/s" in down and "predicted -5.0" in down
    assert "uplink" in up and "+6.5 Mbit/s" in up and "predicted +4.0" in up
