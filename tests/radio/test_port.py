import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.grid import Grid
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Stack
from docking.radio.budget import paper_metrics
from docking.radio.port import Port, ground_truth
from docking.radio.sight import StackIndex

RADIO = RadioSettings()
STACKS = (Stack(x_m=200, y_m=0, length_m=60, width_m=30, height_m=12.95),)
FIAB = Cell(cell="FIAB", x_m=0, y_m=0).transmitter(RADIO)
MIAB = Cell(cell="MIAB", x_m=300, y_m=150, height_m=5).transmitter(RADIO)


@pytest.mark.parametrize(
    ("sender", "place", "clear", "loss_db", "rsrp_dbm", "sinr_db"),
    [
        (FIAB, (400, 0, 1.5), False, 126.15, -121.18, 3.05),
        (FIAB, (100, 100, 1.5), True, 88.75, -83.77, 40.46),
        (FIAB, (300, 150, 5), True, 96.61, -91.63, 32.59),
        (MIAB, (400, 0, 1.5), True, 96.10, -91.12, 33.11),
    ],
)
def test_the_worked_examples_links(sender, place, clear, loss_db, rsrp_dbm, sinr_db):
    coverage = Port((sender,), STACKS, RADIO).at(np.array([place[:2]], dtype=float), place[2])
    metrics = paper_metrics(coverage, [sender], RADIO)
    assert StackIndex(STACKS).clear(sender.xyz_m, place) == clear
    found = [metrics[name][0] for name in ("attenuation", "rsrp", "sinr")]
    assert found == pytest.approx([loss_db, rsrp_dbm, sinr_db], abs=0.01)  # the table has two decimals


def test_rasters_have_row_zero_in_the_south_and_two_heights():
    grid = Grid(west_m=50, south_m=-50, pixel_m=100, rows=2, columns=4)
    truth = ground_truth(Port((FIAB,), STACKS, RADIO), grid)
    assert truth.ue.rsrp_dbm[0, 0, 3] == pytest.approx(-121.18, abs=0.006)
    assert truth.ue.rsrp_dbm[0, 1, 0] == pytest.approx(-83.77, abs=0.006)
    assert np.argwhere(truth.occupied).tolist() == [[0, 1]]
    # Out of sight, the loss falls by 0.3 dB for each metre of height.
    assert truth.miab.rsrp_dbm[0, 0, 3] - truth.ue.rsrp_dbm[0, 0, 3] == pytest.approx(0.3 * 3.5, abs=0.01)
