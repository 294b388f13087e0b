import numpy as np
import pytest

from docking.model.antenna import AntennaPattern
from docking.model.cell import Transmitter
from docking.radio.antennas import pattern_loss_db


def loss_db(bearing_deg, elevation_deg, **antenna):
    turn, rise = np.radians([bearing_deg, elevation_deg])
    cell = Transmitter("A", 0, 0, 20, 36, 3600, **antenna)
    return float(pattern_loss_db(cell, 100 * np.cos(rise) * np.array([np.sin(turn), np.cos(turn)]), 100 * np.sin(rise)))


def test_a_site_that_gives_no_tilt_or_beamwidth_has_no_vertical_pattern():
    assert loss_db(90 + 32.5, -60, azimuth_deg=90) == pytest.approx(3)


@pytest.mark.parametrize(
    ("bearing_deg", "elevation_deg", "expected_db"),
    [(90, -8, 0), (90, -13, 3), (90, -3, 3), (90, 2, 12), (180, 0, 12), (270, 8, 30), (90, -60, 30)],
)
def test_the_standards_pattern_is_turned_as_a_whole(bearing_deg, elevation_deg, expected_db):
    # At right angles to the axis, tilting turns the pattern about that very direction, and so changes nothing.
    antenna = {"azimuth_deg": 90, "downtilt_deg": 8, "beamwidth_deg": 90, "vertical_beamwidth_deg": 10}
    assert loss_db(bearing_deg, elevation_deg, **antenna) == pytest.approx(expected_db, abs=1e-6)


def test_an_omnidirectional_beam_is_lowered_all_round():
    losses_db = [loss_db(bearing, -10, downtilt_deg=5, vertical_beamwidth_deg=10) for bearing in (0, 100, 200)]
    assert losses_db == pytest.approx([3, 3, 3])


def test_a_measured_pattern_runs_clockwise_and_has_90_straight_down():
    horizontal, vertical = np.zeros((2, 360))
    horizontal[20:60], vertical[5:15] = 7, 4
    pattern = AntennaPattern(name="P", horizontal_db=tuple(horizontal), vertical_db=tuple(vertical))
    directions = (130, 0), (50, 0), (90, -10), (90, 10)
    assert [loss_db(*each, azimuth_deg=90, pattern=pattern) for each in directions] == pytest.approx([7, 0, 4, 0])
    assert loss_db(90, -16, azimuth_deg=90, pattern=pattern, downtilt_deg=6) == pytest.approx(4)
