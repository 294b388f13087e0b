import numpy as np
import pytest

from docking.model.antenna import AntennaPattern
from docking.model.cell import Cell, Transmitter
from docking.model.settings.groups import RadioSettings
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


def measured(across_deg=65, upward_deg=10, tilt_deg=0, aside_deg=0, *, absolute=False):
    """Cuts through the standard's beam. Makers scale each to its own peak, or leave both `absolute`."""
    angle = np.arange(360)
    horizontal = 12 * (((angle - aside_deg + 180) % 360 - 180) / across_deg) ** 2
    vertical = 12 * (((angle - tilt_deg + 180) % 360 - 180) / upward_deg) ** 2
    cuts = np.minimum([horizontal + absolute * vertical[0], vertical + absolute * horizontal[0]], 30)
    return AntennaPattern(name="P", horizontal_db=tuple(cuts[0]), vertical_db=tuple(cuts[1]))


def settled(**antenna):
    return Cell(cell="A", x_m=0, y_m=0, **antenna).transmitter(RadioSettings())


def radiated_db(cell):
    """Over what it is fed, by the mean gain at points that are spread evenly over the sphere."""
    index = np.arange(200_000)
    up, bearing = (2 * index + 1) / len(index) - 1, index * np.pi * (3 - np.sqrt(5))
    offset_m = np.column_stack([np.sin(bearing), np.cos(bearing)]) * np.sqrt(1 - up**2)[:, None]
    return cell.gain_dbi + 10 * np.log10(np.mean(10 ** (-pattern_loss_db(cell, offset_m, up) / 10)))


@pytest.mark.parametrize(
    "antenna",
    [
        {"gain_dbi": 17, "azimuth_deg": 0, "downtilt_deg": 6},
        {"gain_dbi": 17, "azimuth_deg": 0, "beamwidth_deg": 65, "vertical_beamwidth_deg": 65},
        {"gain_dbi": 15, "azimuth_deg": 70, "beamwidth_deg": 120, "downtilt_deg": 12, "electrical_tilt_deg": 8},
        {"gain_dbi": 28, "azimuth_deg": 0, "beamwidth_deg": 10},
        {"gain_dbi": 9, "downtilt_deg": 3},
        {"gain_dbi": 9, "vertical_beamwidth_deg": 60},
        {"gain_dbi": 17, "azimuth_deg": 0, "pattern": measured(tilt_deg=6)},
        {"gain_dbi": 21, "azimuth_deg": 0, "pattern": measured(33, 30, aside_deg=25, absolute=True)},
        {"gain_dbi": 20, "azimuth_deg": 0, "pattern": measured(tilt_deg=20), "electrical_tilt_deg": 0},
    ],
)
def test_a_pattern_radiates_most_of_what_it_is_fed_and_never_more(antenna):
    assert -1.2 < radiated_db(settled(**antenna)) < 0.01


def test_an_open_vertical_beamwidth_fits_the_gain_and_a_possible_gain_stays():
    panel, element = (settled(gain_dbi=gain, azimuth_deg=0, downtilt_deg=6) for gain in (17, 8))
    assert (panel.gain_dbi, panel.vertical_beamwidth_deg) == (17, pytest.approx(10, abs=1))
    assert (element.gain_dbi, element.vertical_beamwidth_deg) == (8, 65)
    assert settled(gain_dbi=17, azimuth_deg=0, pattern=measured(tilt_deg=6)).gain_dbi == 17


@pytest.mark.parametrize(
    "shape", [{"vertical_beamwidth_deg": 10}, {"pattern": measured()}, {"pattern": measured(tilt_deg=3)}]
)
def test_an_electrical_tilt_is_the_same_in_every_azimuth(shape):
    antenna = {"azimuth_deg": 0, "downtilt_deg": 8, "electrical_tilt_deg": 8, **shape}
    for bearing_deg, peak_db in [(0, 0), (65, 12), (-65, 12)]:
        losses_db = [loss_db(bearing_deg, elevation_deg, **antenna) for elevation_deg in (-3, -8, -13)]
        assert losses_db == pytest.approx([peak_db + 3, peak_db, peak_db + 3], abs=0.01)
    assert loss_db(0, -10, **antenna | {"downtilt_deg": 10}) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("absolute", [False, True])
def test_a_measured_beam_has_its_full_gain_where_it_points_and_only_there(absolute):
    aside, tilted = measured(60, aside_deg=30, absolute=absolute), measured(tilt_deg=5, absolute=absolute)
    assert [loss_db(bearing, 0, azimuth_deg=0, pattern=aside) for bearing in (0, 30)] == pytest.approx([3, 0])
    assert [loss_db(0, rise, azimuth_deg=0, pattern=tilted) for rise in (0, -5)] == pytest.approx([3, 0])
