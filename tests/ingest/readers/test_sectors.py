import pytest

from docking.errors import InputError
from docking.ingest.decode.msi import msi_of
from docking.model.settings.groups import RadioSettings
from tests.ingest.cases import found, things, zipped
from tests.radio.test_antennas import measured


def read(header, row):
    """One site beside a pattern that holds 6°, and the codes of its warnings."""
    text = f"cell;x;y;azimuth;{header}\nA;0;0;0;{row}\n"
    data = zipped(**{"sites.csv": text, "p.msi": msi_of(measured(tilt_deg=6)).decode()})
    return things(data, "sites")[0], {notice.code.removeprefix("sites.") for notice in found(data, "sites").warnings}


@pytest.mark.parametrize(
    ("header", "row", "whole_deg", "electrical_deg", "codes"),
    [
        ("pattern", "p", 6, 6, set()),
        ("pattern;downtilt", "p;6", 6, 6, set()),
        ("pattern;downtilt", "p;0", 6, 6, set()),
        ("pattern;downtilt", "p;9", 9, 6, {"pattern_tilt"}),
        ("pattern;downtilt", "p;2", 8, 6, {"pattern_tilt"}),
        ("pattern;total tilt", "p;2", 2, 6, set()),
        ("pattern;mechanical tilt", "p;7", 13, 6, set()),
        ("pattern;M-Tilt;E-Tilt", "p;1;6", 7, 6, set()),
        ("pattern;RET", "p;9", 9, 9, {"pattern_retilted"}),
        ("pattern;additional electrical tilt", "p;2", 8, 8, set()),
        ("tiltEle;tiltMec", "8;1", 9, 8, set()),
        ("downtilt_deg;electrical_tilt_deg", "9;8", 9, 8, set()),
        ("tilt;M-Tilt;E-Tilt", "9;2;3", 9, 3, {"whole_tilt"}),
        ("downtilt", "4", 4, None, set()),
    ],
)
def test_each_tilt_counts_once(header, row, whole_deg, electrical_deg, codes):
    site, warned = read(header, row)
    assert (site.downtilt_deg, site.electrical_tilt_deg, warned) == (whole_deg, electrical_deg, codes)


@pytest.mark.parametrize(
    ("header", "row", "power_dbm", "codes"),
    [
        ("maxEirp;bandwidth;frequency", "30;20;3600", 35.01, {"cbrs_power"}),
        ("maxEirp", "30", 32, {"cbrs_power", "no_bandwidth"}),
        ("maxEirp;bandwidth;frequency", "30;20;2600", 22, {"power_unit"}),
        ("max_eirp;bandwidth", "30;20", 22, {"power_unit"}),
        ("maxEirp;bandwidth", "47;20", 39, {"power_unit"}),
        ("Max EIRP (dBm);bandwidth;frequency", "30;20;3600", 22, set()),
        ("eirpCapability;bandwidth", "47;20", 42.01, {"cbrs_power"}),
        ("EIRP (dBm/MHz);bandwidth", "20;100", 32, set()),
        ("EIRP [dBm/10MHz];bandwidth", "20;100", 22, set()),
        ("power;bandwidth", "20 dBm/10 MHz;100", 30, set()),
        ("pMax (dBm)", "23", 23, {"pmax"}),
        ("pMax;eirp_dbm", "23;50", 42, {"table.columns_unread"}),
    ],
)
def test_a_power_is_the_cells_over_its_whole_channel(header, row, power_dbm, codes):
    site, warned = read(f"gain;{header}", f"8;{row}")
    assert (site.power_dbm, warned) == (pytest.approx(power_dbm, abs=0.01), codes)


def test_a_density_cannot_pass_the_limit_on_power():
    with pytest.raises(InputError, match="more than 80 dBm"):
        read("EIRP (dBm/MHz);bandwidth", "70;100")


def test_an_eirp_asks_for_the_gain():
    assert read("eirp_dbm", "53")[1] == read("eirp_dbm;gain", "53;")[1] == {"eirp_without_gain"}
    assert not read("eirp_dbm;gain", "53;0")[1]


def test_a_gain_that_the_beam_cannot_have_is_named_and_the_eirp_stays():
    site, warned = read("eirp_dbm;gain;beamwidth;vbw", "53;17;65;65")
    cell = site.transmitter(RadioSettings())
    assert warned == {"gain_too_high"} and site.gain_dbi == 17 and cell.gain_dbi < 10
    assert cell.power_dbm + cell.gain_dbi == pytest.approx(53)
    assert read("gain", "17")[1] == {"no_tilt"}
