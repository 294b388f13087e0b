from docking.comparison.throughput import Checked, Predicted
from docking.model.throughput import ThroughputTest
from docking.views.check import check_figure, check_results, check_tiles


def checked(direction, with_miab, measured, predicted, xy_m=(5, 5)):
    test = ThroughputTest(name="Gate", xy_m=xy_m, mbps=measured, with_miab=with_miab, direction=direction)
    return Checked(test, Predicted(predicted, None))


def test_each_direction_has_its_own_gain():
    tests = [("down", False, 100, 90), ("down", True, 80, 85), ("up", False, 1, 2), ("up", True, 7.5, 6)]
    down, up = map(str, check_tiles([checked(*test) for test in tests])[-2:])
    assert "downlink" in down and "-20.0 Mbit/s" in down and "predicted -5.0" in down
    assert "uplink" in up and "+6.5 Mbit/s" in up and "predicted +4.0" in up


def test_repeats_are_averaged_and_each_place_counts_once():
    gate = [*(checked("down", False, mbps, 30) for mbps in (10, 20, 90)), checked("down", True, 60, 50)]
    assert "+20.0 Mbit/s" in str(check_tiles(gate)[-2])
    quay = [checked("down", on, mbps, 30, (9, 9)) for on, mbps in ((False, 10), (True, 15), (True, 25))]
    assert "+15.0 Mbit/s" in str(check_tiles(gate + quay)[-2])


def test_the_chart_has_a_point_for_each_test_and_there_is_none_without_a_prediction():
    without, relayed, _ = check_figure([checked("down", number > 20, number, 2 * number) for number in range(26)]).data
    assert (len(without.x), relayed.x[0], relayed.y[0]) == (21, 42, 21)
    assert check_results([]) == []
    assert len(check_results([Checked(ThroughputTest(mbps=1))])) == 1
