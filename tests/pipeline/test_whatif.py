import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.stack import Stack
from docking.pipeline.results import MemoryResults
from docking.pipeline.whatif import edited
from tests.ports import SMALL_PORT, measured, walked

GAIN_DB = 7.0
"""What the phone adds, which the model does not know."""
PROBE_M = np.array([[117.5, 432.5]])


@pytest.fixture(scope="module")
def what_if():
    scenario, rows = walked(SMALL_PORT.with_settings(method="paper"), GAIN_DB)
    results = MemoryResults()
    return lambda **edits: measured(scenario.as_what_if().replace(**edits), rows, results).run("obstacles")


def level(pipeline, cell=0):
    return pipeline.maps.at(PROBE_M, 1.5).rsrp_dbm[cell, 0]


def test_with_no_edit_the_maps_are_the_measured_ones(what_if):
    assert what_if().maps is what_if().kriged


def test_more_power_lifts_the_measured_map_by_as_much(what_if):
    stronger = what_if(sites=(SMALL_PORT.sites[0].replace(gain_dbi=3), SMALL_PORT.sites[1]))
    np.testing.assert_allclose(stronger.maps.ue.rsrp_dbm[0] - what_if().maps.ue.rsrp_dbm[0], 3, atol=1e-4)
    assert stronger.warnings[0].code == "maps.what_if"


def test_a_new_stack_takes_the_models_shadow_off_the_measured_level(what_if):
    wall = Stack(x_m=90, y_m=360, length_m=40, width_m=20, height_m=13)
    # By hand, over 207.7 m at 3.6192 GHz: 116.11 dB out of line of sight, and 92.24 dB in it.
    assert level(what_if(stacks=(wall,))) - level(what_if()) == pytest.approx(-23.87, abs=0.02)
    assert what_if(stacks=(wall,)).obstacles.stacks[-1] == wall


def test_a_failed_fiab_no_longer_interferes(what_if):
    alone = what_if(sites=(SMALL_PORT.sites[0], SMALL_PORT.sites[1].replace(enabled=False)))
    coverage = alone.maps.at(PROBE_M, 1.5)
    assert coverage.rsrp_dbm.shape == (1, 1)
    assert coverage.sinr_db[0, 0] == pytest.approx(level(what_if()) + 93.18 + 31.04, abs=0.02)


def test_a_new_fiab_is_modelled_and_less_sure(what_if):
    coverage = what_if(sites=(*SMALL_PORT.sites, Cell(cell="New", x_m=117.5, y_m=332.5))).maps.at(PROBE_M, 1.5)
    assert coverage.rsrp_dbm[2, 0] == pytest.approx(36.02 - 31.04 - 85.60, abs=0.02)
    assert coverage.sd_db[2, 0] > coverage.sd_db[0, 0]


def test_an_edited_stack_replaces_its_inferred_twin():
    drawn, other = SMALL_PORT.stacks
    inferred_twin, grown = drawn.replace(x_m=drawn.x_m + 8), drawn.replace(height_m=20)
    assert edited((inferred_twin, other), (drawn,), (grown,)) == (other, grown)
    assert edited((inferred_twin, other), (drawn,), ()) == (other,)
    assert edited((inferred_twin, other), (drawn,), (drawn,)) == (inferred_twin, other)
