import pytest

from docking.errors import InputError
from docking.ingest.loading import load_inputs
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
