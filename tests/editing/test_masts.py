import pytest

from docking.editing.edits import edited
from docking.editing.patches import patch_between
from docking.errors import InputError
from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.scenario import Scenario
from tests.editing.cases import transformed

FAR = Cell(cell="Gate", x_m=500, y_m=0, azimuth_deg=10)
ROOF = Scenario(
    sites=(Cell(cell="a", x_m=0, y_m=0, azimuth_deg=0), FAR, Cell(cell="b", x_m=2, y_m=1, azimuth_deg=90)),
)
"""Sectors a and b stand on two corners of one roof."""


def with_sector(scenario):
    return edited(scenario, {"op": "new_sector", "selection": {"sites": [0]}})


def places(scenario):
    return [(site.x_m, site.y_m) for site in scenario.sites]


def test_an_omni_cell_becomes_a_sector_that_faces_the_yard_and_three_stand_120_degrees_apart():
    mast = Cell(cell="M1", x_m=0, y_m=0, height_m=25, power_dbm=30)
    start = Scenario(sites=(mast, FAR), blocks=(Block(name="A1", x_m=-100, y_m=0, bays=4, rows=4),))
    one = with_sector(start)
    assert one.sites == (mast.replace(azimuth_deg=270, gain_dbi=8), FAR)
    three = with_sector(with_sector(one))
    others = (one.sites[0].replace(cell="M1-2", azimuth_deg=30), one.sites[0].replace(cell="M1-3", azimuth_deg=150))
    assert three.sites == (one.sites[0], *others, FAR)
    assert edited(three, patch_between(three, start).as_json()) == start


def test_a_gain_that_was_given_is_kept():
    assert with_sector(Scenario(sites=(Cell(cell="M1", x_m=0, y_m=0, gain_dbi=15),))).sites[0].gain_dbi == 15


@pytest.mark.parametrize(
    ("aimed", "new"), [([0, 90], 225), ([350, 20], 185), ([-120, 0], 120), ([0, 120, 240], 60), ([40, 40], 160)]
)
def test_sectors_keep_their_aim_and_a_new_one_takes_the_widest_gap(aimed, new):
    sites = tuple(Cell(cell=f"c{at}", x_m=0, y_m=0, azimuth_deg=azimuth) for at, azimuth in enumerate(aimed))
    assert [site.azimuth_deg for site in with_sector(Scenario(sites=sites)).sites] == [*aimed, new]


@pytest.mark.parametrize(
    ("name", "elsewhere", "new"),
    [
        ("West_2", "x", "West_3"),
        ("East B", "east c", "East D"),
        ("101", "101-2", "101-3"),
        ("Mast 1", "x", "Mast 1-2"),
        ("7Z", "x", "7Z-2"),
        ("n" * 200, "x", "n" * 190 + "-2"),
    ],
)
def test_a_new_sector_is_named_after_its_neighbour(name, elsewhere, new):
    scenario = Scenario(sites=(ROOF.sites[0].replace(cell=name), FAR.replace(cell=elsewhere)))
    assert with_sector(scenario).sites[1].cell == new


def test_a_mast_moves_as_one_and_its_sectors_keep_their_corners():
    assert places(transformed(ROOF, {"sites": [2]}, e=10)) == [(10, 0), (500, 0), (12, 1)]
    typed = edited(ROOF, {"op": "set_value", "selection": {"sites": [0, 2]}, "field": "y_m", "value": "40"})
    assert places(typed) == [(0, 40), (500, 0), (2, 41)]


def test_a_handle_turns_one_sector():
    turned = edited(ROOF, {"op": "aim_sector", "selection": {"sites": [0, 2]}, "cell": "b", "azimuth_deg": 200})
    assert [site.azimuth_deg for site in turned.sites] == [0, 10, 200]


def test_copied_sectors_are_named_after_their_new_mast():
    copied = edited(ROOF, {"op": "duplicate", "selection": {"sites": [0, 1, 2]}, "by": {"f": 100}})
    assert [site.cell for site in copied.sites[3:]] == ["M1", "M2", "M1-2"]
    without_first = edited(copied, {"op": "delete", "selection": {"sites": [3]}})
    assert edited(without_first, {"op": "add_site", "x_m": 50, "y_m": 50}).sites[-1].cell == "M3"


def test_a_sector_needs_a_mast():
    with pytest.raises(InputError, match="Select a mast"):
        edited(ROOF, {"op": "new_sector", "selection": {}})
