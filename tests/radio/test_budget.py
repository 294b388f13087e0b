import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.settings.groups import RadioSettings
from docking.radio.budget import coverage_of, paper_metrics, sinr_db
from docking.radio.port import Port

RADIO = RadioSettings()
NOISE_DBM = -93.18 - 31.04  # per resource element


def cells(*frequencies_mhz):
    return [Cell(cell=f"F{n}", x_m=0, y_m=0, frequency_mhz=f).transmitter(RADIO) for n, f in enumerate(frequencies_mhz)]


def test_noise_and_the_wideband_offset_are_the_papers():
    assert RADIO.noise_dbm == pytest.approx(-93.18, abs=0.005)
    assert RADIO.wideband_offset_db == pytest.approx(31.04, abs=0.005)


def test_cells_clear_of_each_other_do_not_interfere():
    result = sinr_db(np.array([[-60.0], [-70.0], [-50.0]]), cells(3600, 3600, 3700), RADIO)
    np.testing.assert_allclose(result[:, 0], [10, -10, -50 - NOISE_DBM], atol=0.02)


def test_interference_and_noise_add_as_powers():
    result = sinr_db(np.array([[NOISE_DBM + 20], [NOISE_DBM]]), cells(3600, 3600), RADIO)
    assert result[0, 0] == pytest.approx(20 - 3.01, abs=0.02)


def test_power_gain_and_sector_shift_the_level():
    behind = np.array([[0.0, -100.0]])
    plain = Cell(cell="A", x_m=0, y_m=0, power_dbm=30)
    sector = plain.replace(power_dbm=33, gain_dbi=15, azimuth_deg=0)
    before, after = (Port((site.transmitter(RADIO),), (), RADIO).at(behind, 1.5).rsrp_dbm for site in (plain, sector))
    assert after - before == pytest.approx(3 + 15 - 30)


def test_the_papers_metrics_follow_the_strongest_cell():
    transmitters = cells(3600, 3600)
    metrics = paper_metrics(coverage_of(np.array([[-60.0, -90], [-70, -65]]), transmitters, RADIO), transmitters, RADIO)
    np.testing.assert_allclose(metrics["rsrp"], [-60, -65])
    np.testing.assert_allclose(metrics["interference"], [-70, -90])
    np.testing.assert_allclose(metrics["sinr"], [10, 25], atol=0.01)
    np.testing.assert_allclose(metrics["attenuation"], 36.02 - 31.04 + np.array([60, 65]), atol=0.01)


def test_attenuation_is_the_least_loss_even_where_a_louder_cell_serves():
    loud, quiet = (Cell(cell=str(dbm), x_m=0, y_m=0, power_dbm=dbm).transmitter(RADIO) for dbm in (50, 20))
    rsrp_dbm = np.array([50 - 100, 20 - 80]).reshape(2, 1, 1) - RADIO.wideband_offset_db + np.zeros((2, 2, 3))
    metrics = paper_metrics(coverage_of(rsrp_dbm, [loud, quiet], RADIO), [loud, quiet], RADIO)
    np.testing.assert_allclose(metrics["attenuation"], np.full((2, 3), 80))


def test_one_cell_has_no_interference_map():
    alone = cells(3600)
    assert "interference" not in paper_metrics(coverage_of(np.array([[-60.0]]), alone, RADIO), alone, RADIO)
