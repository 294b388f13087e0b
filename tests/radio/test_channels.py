import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.settings.groups import RadioSettings
from docking.radio.budget import reference_dbm, sinr_db
from docking.radio.channels import blocks_in, handover_rivals, interferers, narrowed, overlap_in_doubt

RADIO = RadioSettings()  # 106 blocks of 0.36 MHz: 38.16 MHz


def cell(x_m, mhz, width_mhz=None, **more):
    return Cell(cell="F", x_m=x_m, y_m=0, frequency_mhz=mhz, bandwidth_mhz=width_mhz, **more).transmitter(RADIO)


@pytest.mark.parametrize(
    ("one", "other", "shares", "rivals", "doubt"),
    [
        (cell(0, 3600), cell(500, 3600), (1, 1), True, False),
        (cell(0, 3619), cell(500, 3619.2), (37.96 / 38.16,) * 2, True, False),
        (cell(0, 3619), cell(0, 3619.2), (37.96 / 38.16,) * 2, True, False),
        (cell(0, 3560), cell(500, 3580), (18.16 / 38.16,) * 2, False, True),
        (cell(0, 3560), cell(0, 3580), (0, 0), False, False),
        (cell(0, 3560, 40), cell(0, 3580, 40), (18.16 / 38.16,) * 2, False, False),
        (cell(0, 3560, 40), cell(0, 3590), (0, 0), False, False),
        (cell(0, 3560, 20), cell(500, 3580, 20), (0, 0), False, False),
        (cell(0, 3600), cell(500, 3640), (0, 0), False, True),
        (cell(0, 3600), cell(500, 3700), (0, 0), False, False),
        (cell(0, 3600, 100), cell(500, 3630, 20), (51 / 273, 1), True, False),
    ],
)
def test_overlap(one, other, shares, rivals, doubt):
    np.testing.assert_allclose(interferers([one, other], RADIO), [[0, shares[0]], [shares[1], 0]], atol=1e-8)
    assert handover_rivals([one, other]).tolist() == [[False, rivals], [rivals, False]]
    assert overlap_in_doubt([one, other], RADIO).tolist() == [doubt, doubt]


def test_what_one_antenna_shows_of_a_carrier_holds_on_every_mast():
    cells = [cell(0, 3560), cell(0, 3580), cell(500, 3560), cell(500, 3690)]
    assert np.argwhere(interferers(cells, RADIO)).tolist() == [[0, 2], [2, 0]]
    assert interferers(cells, RADIO).sum() == 2
    assert narrowed(cells, RADIO).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("mhz", "numerology", "blocks"),
    [(20, 0, 106), (20, 1, 51), (100, 1, 273), (400, 3, 264), (200, 1, 546), (0.2, 1, 1)],
)
def test_blocks_follow_the_standard(mhz, numerology, blocks):
    assert blocks_in(mhz, RadioSettings(numerology=numerology)) == blocks


def test_a_wide_cell_spreads_its_power_and_is_disturbed_on_part_of_its_channel():
    wide, narrow = cell(0, 3600, 100, power_dbm=40), cell(500, 3600, 20, power_dbm=40)
    # 3276 and 612 subcarriers
    assert [reference_dbm(each, RADIO) for each in (wide, narrow)] == pytest.approx([4.85, 12.13], abs=0.005)
    assert sinr_db(np.array([-60.0, -60.0]), [wide, narrow], RADIO) == pytest.approx([7.29, 0], abs=0.005)
