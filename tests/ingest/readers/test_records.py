"""Sites, layouts and users as tables."""

import pytest

from docking.errors import InputError
from docking.export.templates import TEMPLATES
from docking.model.cell import Cell
from docking.model.users import UserPosition
from tests.ingest.cases import found, things, warned


def test_sites_with_units_and_gaps():
    text = "Cell;X;Y;Antenna height [ft];Tx power (W);Gain;Freq (GHz);Azimuth\n"
    text += "A;1,5;2;100;1;3 dBi;3,5;omni\nB;3;4;12 m;20 dBm;;;90°\nC;5;6\n"
    assert things(text, "sites") == (
        Cell(cell="A", x_m=1.5, y_m=2, height_m=30.48, power_dbm=30, gain_dbi=3, frequency_mhz=3500),
        Cell(cell="B", x_m=3, y_m=4, height_m=12, power_dbm=20, azimuth_deg=90),
        Cell(cell="C", x_m=5, y_m=6),
    )


@pytest.mark.parametrize("frequency", ["3.5", "3500", "3500000000", "3.5 GHz"])
def test_a_frequency_without_a_unit_is_told_by_its_size(frequency):
    assert things(f"cell,x,y,frequency\nA,0,0,{frequency}\n", "sites")[0].frequency_mhz == 3500


def test_sites_go_by_the_column_that_the_log_uses():
    text = "site,pci,cell id,x,y\nMast,7,1001,0,0\nMast,8,1002,0,0\n"
    assert found(text, "sites").cells == ("7", "8")
    assert found(text, "sites", cells=["1002"]).cells == ("1001", "1002")


def test_a_default_in_place_of_an_unread_column_is_announced():
    assert warned(found("cell,x,y,masthoehe\nA,0,0,25\n", "sites"), "not read: masthoehe")
    assert warned(found("cell,x,y,power\nA,0,0,4\n", "sites"), "read as dBm")


def test_a_stack_takes_height_then_tiers_then_the_default():
    text = (
        "x,y,length,width,angle (rad),height,tiers\n0,0,60,30,0.5,9,2\n0,50,60,30,,,4\n0,99,60,30,,,\n0,150,60,30,,,0\n"
    )
    stacks, inspection = things(text, "layout"), found(text, "layout")
    assert [stack.height_m for stack in stacks] == pytest.approx([9, 10.36, 7.77])
    assert [stack.angle_deg for stack in stacks] == pytest.approx([28.6479, 0, 0], abs=1e-4)
    assert inspection.dropped == {"height 0": 1}
    assert warned(inspection, "1 of 3 stacks give no height")


def test_a_bearing_is_turned_into_an_angle():
    assert things("x,y,length,width,bearing\n0,0,60,30,10\n", "layout")[0].angle_deg == 80


def test_a_stacks_z_is_not_its_height():
    assert things("x,y,z,length,width,tiers\n0,0,0,60,30,2\n", "layout")[0].height_m == 5.18


def test_a_layout_may_be_empty():
    assert things("x,y,length,width\n", "layout") == ()


def test_users():
    assert things("UE,x,y,snapshot,team\n007,1,2,1,yes\n007,3,4,2.0,1\nb,5,6,,\n", "users") == (
        UserPosition(ue="007", x_m=1, y_m=2, snapshot=1, team=True),
        UserPosition(ue="007", x_m=3, y_m=4, snapshot=2, team=True),
        UserPosition(ue="b", x_m=5, y_m=6, team=False),
    )


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("sites", "cell,x,y\nA,0,0\na,1,1\n", "line 3: cell 'a' is also on line 2"),
        ("sites", "cell,x,y\nA,0,0\nB,east,1\n", "line 3 has no valid position"),
        ("sites", "cell,x,y\nA,0,0\n,1,1\n", "line 3: 'cell' is empty"),
        ("sites", "cell,x,y,height\nA,0,0,tall\n", "line 2: 'height' cannot be 'tall'"),
        ("sites", "cell,x,y,height\nA,0,0,10\nB,5,5,10\nC,1,5,1,10\n", "line 4 has more fields"),
        ("sites", "cell,x,y,frequency\nA,0,0,641280\n", "not a channel number"),
        ("layout", "x,y,length,width\n0,0,-5,3\n", "line 2: 'length' cannot be '-5'"),
        ("layout", "x,y,length (TEU),width\n0,0,5,3\n", "no column for a stack's length"),
        ("users", "ue,x,y\na,0,0\na,1,1\n", "two places at once"),
        ("users", "ue,x,y,team\na,0,0,red\n", "Write 1 or 0"),
        ("users", "ue,x,y,snapshot\na,0,0,1.5\n", "whole number"),
    ],
)
def test_a_bad_value_is_refused_by_its_line(kind, text, cause):
    with pytest.raises(InputError, match=cause):
        found(text, kind)


@pytest.mark.parametrize("kind", TEMPLATES)
def test_each_template_reads_as_its_kind_with_nothing_to_warn_of(kind):
    inspection = found(TEMPLATES[kind][1], None if TEMPLATES[kind][0].endswith(".csv") else kind)
    assert (inspection.kind, inspection.dropped, inspection.warnings) == (kind, {}, ())
