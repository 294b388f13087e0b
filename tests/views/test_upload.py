import pytest

from docking.ingest.columns.vocabulary import ROLES
from docking.model.cell import Cell
from docking.model.log import ReadOptions
from docking.views.upload.preview import left_out, valid_rows
from docking.views.upload.questions import ROLE_LABELS, also_read, offered_roles
from tests.ingest.cases import found

NEAR = "x,y,cell,rsrp\n" + "".join(f"{x},{x % 7},{'AB'[x % 2]},-80\n" for x in range(200))


def test_rows_are_called_used_only_when_none_of_them_is_left_out_later():
    sites = [Cell(cell=cell, x_m=0, y_m=0) for cell in "AB"]
    assert valid_rows(found(NEAR), sites) == "200 of 200 rows used"
    assert valid_rows(found(NEAR), [sites[0], sites[1].replace(cell="C")]) == "200 of 200 rows valid"
    stray = found(NEAR + "40000,0,A,-80\n")
    assert valid_rows(stray) == "201 of 201 rows valid" and left_out(stray)[0].startswith("1 of them far")
    assert "rows used" not in stray.as_text()


def test_every_role_of_a_plain_form_has_a_label():
    assert {role for roles in ROLES.values() for role in roles} <= set(ROLE_LABELS)


@pytest.mark.parametrize(
    ("kind", "text", "role"),
    [
        ("measurements", "x,y,rsrp,phone\n0,0,-80,P\n5,0,-81,Q\n", "device"),
        ("layout", "x,y,length,width,material\n0,0,12,6,brick\n", "material"),
        ("layout", "x,y,length,width,known\n0,0,12,6,1\n", "known"),
        ("blocks", "block,x,y,angle_deg,bays,rows,tiers,row direction\nA,0,0,0,4,4,4,right\n", "rows_rise"),
    ],
)
def test_a_column_that_is_read_beyond_the_plain_form_is_shown_and_can_be_switched_off(kind, text, role):
    assert role in offered_roles(kind, found(text, kind), ReadOptions())
    without = found(text, kind, columns={role: ""})
    assert role not in without.columns
    assert role in offered_roles(kind, without, ReadOptions(columns={role: ""}))


def test_columns_with_no_control_are_named():
    assert also_read(found("x,y,pci,rsrp,n1_pci,n1_rsrp\n0,0,1,-80,2,-90\n")) == "Also read: n1_rsrp, n1_pci."
    assert also_read(found(NEAR)) == ""
