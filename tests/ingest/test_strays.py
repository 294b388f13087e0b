import pytest

from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.inputs import pipeline_from
from docking.model.scenario import Scenario
from tests.ingest.sorting.cases import BLOCKS, SITES, imported


def strays(files, base=None):
    result, outcomes = imported(files, base)
    notices = (*result.notices, *(notice for own in outcomes.values() for notice in own.notices))
    return [str(notice).partition(", the nearest")[0] for notice in notices if notice.code == "yard.stray"]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("more.csv", "block,x,y,bays,rows\nC,2670.7,0,10,4\n", "Block C, in blocks.csv or more.csv, lies 2.67 km"),
        ("masts.csv", "cell,x,y,height\nA,20,20,20\nB,3000,0,20\n", "Cell B, in masts.csv, lies 3 km"),
        ("ues.csv", "ue,x,y,team\nT,0,-2500,1\nU,9,9,1\n", "Device T, in ues.csv, lies 2.5 km"),
        ("s.csv", "ship,x,y,length,width,height\nStar,0,-4000,99,9,9\n", "Ship Star, in s.csv, lies 4 km"),
    ],
)
def test_what_lies_far_from_the_yard_of_another_file_is_named(name, text, said):
    assert strays({"blocks.csv": BLOCKS, name: text}) == [f"{said} from block A"]


def test_a_stray_is_named_when_it_or_the_yard_comes_and_not_again():
    masts = imported({"sites.csv": SITES + "Far,0,-3000,20\n"})[0].scenario
    assert strays({"blocks.csv": BLOCKS}, masts) == ["Cell Far, in the project, lies 3 km from block A"]
    both = imported({"blocks.csv": BLOCKS}, masts)[0].scenario
    assert strays({"ues.csv": "ue,x,y,team\nU,9,9,1\n"}, both) == []


def test_an_area_of_a_thousand_kilometres_is_refused_with_no_origin_too():
    assert load_inputs(Scenario(), area="0,0,20000,20000").scenario.area
    with pytest.raises(InputError, match="1,000 km across, and the limit is 200 km"):
        load_inputs(Scenario(), area="0,0,1000000,400")


@pytest.mark.parametrize(
    "text",
    [
        "cell,lat,lon\nA,51.9563,40.358\nB,51.9571,4.0372\n",
        "cell,x,y\nA,90000,90000\nB,0,0\nC,100,50\n",
    ],
)
def test_a_stray_that_leaves_no_map_is_named_in_place_of_the_pixels_or_the_origin(tmp_path, text):
    (file := tmp_path / "sites.csv").write_text(text)
    with pytest.raises(InputError, match="A on line 2 lies"):
        pipeline_from(None, {}, sites=file)


def test_one_mast_is_in_metres_beside_blocks_in_metres_and_two_that_far_apart_are_not():
    mast = "cell,x,y,height\nA,31.2077,64.5512,10\nB,31.2077,64.5512,10\n"
    yard = imported({"blocks.csv": BLOCKS})[0].scenario
    for result in (imported({"blocks.csv": BLOCKS, "sites.csv": mast})[0], imported({"sites.csv": mast}, yard)[0]):
        assert [(site.x_m, site.y_m) for site in result.scenario.sites] == [(31.2077, 64.5512)] * 2
    assert imported({"sites.csv": mast})[0].scenario.origin.latitude == pytest.approx(64.55, abs=0.01)
    two = imported({"sites.csv": mast.replace("B,31.2077", "B,31.2099")}, yard)[1]["sites.csv"]
    assert two.problem.code == "file.needs_origin"
