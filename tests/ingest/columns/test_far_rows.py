import pytest

from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.model.scenario import Scenario
from tests.ingest.cases import box, collection, feature, found


def far(content, kind):
    return [notice.fields for notice in found(content, kind).warnings if notice.code == "table.far_row"]


def blocks(*x_m):
    return "block,x,y,bays,rows\n" + "".join(f"B{number},{x},0,10,6\n" for number, x in enumerate(x_m))


@pytest.mark.parametrize(("x_m", "km"), [(31542, 31.3), (3154.2, 2.95)])
def test_a_slipped_decimal_point_is_named_by_its_line(x_m, km):
    assert far(blocks(0, x_m, 100, 200), "blocks") == [{"row": "B1 on line 3", "km": km, "nearest": "B3 on line 5"}]


def test_a_long_quay_and_masts_far_apart_are_no_fault():
    assert not far(blocks(*range(0, 6000, 300)), "blocks")
    assert not far("cell,x,y\nA,0,0\nB,0,0\nC,0,0\nD,3000,0\n", "sites")


def test_one_of_two_masts_in_degrees_may_be_mistyped():
    # Nine degrees of longitude on the equator are 1,002 km.
    (said,) = far("cell,lat,lon\nA,0.0123,1.00456\nB,0.0145,10.0456\n", "sites")
    assert said == {"row": "A on line 2", "km": pytest.approx(1005, abs=6), "nearest": "B on line 3"}


def test_an_outline_is_named_by_its_feature():
    outlines = (feature("Polygon", [box(x_m, 0, x_m + 10, 10)], height=5) for x_m in (0, 50, 20_050))
    (said,) = far(collection(*outlines), "layout")
    assert said == {"row": "feature 3", "km": pytest.approx(20, rel=0.01), "nearest": "feature 2"}


def test_a_run_that_cannot_start_for_such_a_row_names_it(tmp_path):
    (tmp_path / "sites.csv").write_text("cell,lat,lon\nA,0.0123,1.00456\nB,0.0145,10.0456\n")
    with pytest.raises(InputError, match=r"A on line 2 lies 1,0\d0 km from B on line 3"):
        load_inputs(Scenario(), sites=tmp_path / "sites.csv")
