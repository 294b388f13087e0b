import numpy as np
import pytest

from docking.radio.antennas import sector_loss_db
from docking.radio.umi import umi_loss_db

NS3_DISTANCES_M = [10, 100, 1000, 5000]
NS3_RECEIVED_DBM = {
    True: [-69.8591, -88.4122, -119.3114, -147.2696],
    False: [-76.7563, -107.9432, -143.1886, -167.8617],
}
"""From the tests of ns-3's 3GPP UMi model: 5 GHz, 10 m to 1.5 m, 0 dBm sent, with their tolerance of 0.05 dB."""


@pytest.mark.parametrize("clear", [True, False])
def test_loss_matches_ns3(clear):
    np.testing.assert_allclose(-umi_loss_db(NS3_DISTANCES_M, 10, 1.5, 5000, clear), NS3_RECEIVED_DBM[clear], atol=0.05)


def test_the_two_slopes_meet_at_the_breakpoint():
    before, after = umi_loss_db([300 - 1e-6, 300 + 1e-6], 10, 1.5, 5000, True)  # 4 × 9 × 0.5 × 5 GHz / c = 300 m
    assert after == pytest.approx(before, abs=1e-5)


@pytest.mark.parametrize("heights_m", [(10, 1.5), (5, 1.5), (10, 5), (1.5, 1.5), (0.5, 1.01), (25, 22)])
def test_loss_grows_with_distance_and_blocking_never_helps(heights_m):
    distances_m = np.geomspace(0.01, 5000, 300)
    clear, blocked = (umi_loss_db(distances_m, *heights_m, 3619.2, state) for state in (True, False))
    assert np.isfinite(clear).all()
    assert (np.diff(clear) >= 0).all()
    assert (blocked >= clear).all()


def test_distances_under_a_metre_count_as_one():
    np.testing.assert_allclose(umi_loss_db([0, 0.3, 1], 5, 5, 1000, True), 32.4)


def test_a_sector_points_clockwise_from_north():
    bearings = np.radians([90, 122.5, 25, 155, 270])
    offsets_m = 100 * np.column_stack([np.sin(bearings), np.cos(bearings)])
    np.testing.assert_allclose(sector_loss_db(offsets_m, 90), [0, 3, 12, 12, 30], atol=1e-9)
    np.testing.assert_allclose(sector_loss_db(offsets_m, -270), sector_loss_db(offsets_m, 90), atol=1e-9)
    assert not sector_loss_db(offsets_m, None).any()
