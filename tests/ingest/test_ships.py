"""Ships from a file, by `add`, `run`, `inspect` and a drop."""

import datetime

import pytest

import docking
from docking.errors import InputError
from docking.inputs import pipeline_from
from docking.jobs.workspace import store
from docking.projects.folder import ProjectFolder
from tests.ingest.sorting.cases import BLOCKS, LOG, SITES, containers, on_earth
from tests.ingest.yard.cases import day
from tests.projects.cases import files_under
from tests.test_cli import status
from tests.web.test_drops import added, created, dropped

HEADER = "ship,x,y,length,width,angle_deg,height,arrives,departs\n"


def ships(**stays):
    """Each by its name, with its first and last day in June 2025. They lie 300 m apart."""
    dates = ([f"2025-06-{each:02}" if each else "" for each in stay or (0, 0)] for stay in stays.values())
    rows = zip(stays, dates, strict=True)
    return HEADER + "".join(f"{name},{300 * n},140,200,32,0,25,{','.join(own)}\n" for n, (name, own) in enumerate(rows))


@pytest.fixture
def port(write):
    return {"blocks": write("blocks.csv", BLOCKS), "sites": write("sites.csv", SITES)}


@pytest.fixture
def quay(tmp_path, write, port):
    """Surveyed on 2 June, with inventories of that day and the next."""
    yards = [write(f"2025-06-0{each}.csv", containers(A=each, B=2)) for each in (2, 3)]
    docking.add(tmp_path / "quay", *yards, write("drive 2025-06-02.csv", LOG), **port)
    return tmp_path / "quay"


def seen(project=None, **options):
    """The names of the ships during the survey, and on the planned day."""
    scenario = pipeline_from(project, {}, **options)[0].scenario
    during = scenario.ships_during(scenario.logs[0]) if scenario.logs else ()
    return ["".join(sorted(ship.name for ship in each)) for each in (during, scenario.planned_ships())]


def by_day(project, *days):
    return [seen(project, day=day(each))[1] for each in days]


def codes(result):
    return [notice["code"] for notice in result["notices"]]


def test_a_berth_plan_is_read_in_its_own_words(write):
    text = "Vessel;x;y;LOA (ft);Beam;Heading;Height;ETA;ETB;ETD\n"
    text += "Star;10,5;140;1000;44;80;30;20.06.2025;21.06.2025 23:30;\n"
    (ship,) = pipeline_from(None, {}, ships=write("plan.csv", text), day="2025-07-01")[0].scenario.planned_ships()
    assert (ship.name, ship.x_m, ship.length_m, ship.width_m, ship.angle_deg) == ("Star", 10.5, 304.8, 44, 10)
    assert (ship.arrives, ship.departs) == (day(21), None)


def test_inspect_tells_ships_from_stacks_and_from_a_vessels_containers(write):
    found = docking.inspect(write("berths 2025-06-04.csv", ships(A=None, B=(1, 2))))
    assert (found["kind"], found["rows_used"], found["date"]) == ("ships", 2, "2025-06-04")
    assert docking.inspect(write("a.csv", "name,x,y,length,width,height\nShed,0,0,9,9,9\n"))["kind"] == "layout"
    loaded = write("b.csv", "vessel,length,block,bay,row,tier\nStar,20,A,1,1,1\n")
    assert docking.inspect(loaded, blocks=write("blocks.csv", BLOCKS))["kind"] == "inventory"
    assert status("inspect", write("c.csv", "name,x,y,length,width,height\nA,0,0,90,9,9\n"), "--kind", "ships") == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ships(A=(5, 4)), "line 2: 'departs' cannot be '2025-06-04'. A ship cannot depart before"),
        (HEADER + "A,0,140,200,32,0,25,soon,\n", "line 2: 'arrives' cannot be 'soon'. Write it as year-month-day"),
        (HEADER + "A,0,140,20000,32,0,25,,\n", "line 2: 'length' cannot be '20000'. Give a number from 1 to 1,000 m"),
        (HEADER + "A,,140,200,32,0,25,,\n", "line 2 has no valid position: 'x' is '', 'y' is '140'. Correct"),
        (HEADER + "A,0,140,200,32,0,,,\n", "line 2: 'height' is empty"),
        ("ship,x,y,length,width\nA,0,140,200,32\n", "no column for a ship's height"),
    ],
)
def test_a_bad_ship_is_refused_by_its_line_and_nothing_is_stored(quay, write, text, cause):
    before = files_under(quay)
    with pytest.raises(InputError, match=cause):
        docking.add(quay, ships=write("ships.csv", text))
    assert files_under(quay) == before


def test_a_ship_with_no_dates_lies_there_for_the_files_day_alone(quay, write):
    assert status("add", quay, "--ships", write("ships.csv", ships(A=None)), "--day", "2025-06-02") == 0
    assert seen(quay) == ["A", ""]
    docking.add(quay, write("ships 2025-06-04.csv", ships(B=None)))
    assert by_day(quay, 2, 3, 4, 5) == ["A", "", "B", ""]
    assert seen(quay) == ["A", "B"]  # the latest day has no inventory of its own
    docking.add(quay, write("2025-06-05.csv", containers(A=3, B=2)), write("undated.csv", ships(C=None)))
    assert by_day(quay, 4, 5) == ["B", "C"]


def test_a_schedule_fills_its_days_and_leaves_the_planned_day_alone(quay, write):
    docking.add(quay, write("plan.csv", ships(A=(1, 3), B=(3, 0), C=(20, 21))))
    assert by_day(quay, 2, 3, 4, 21, 30) == ["A", "AB", "B", "BC", "B"] and seen(quay) == ["A", "AB"]
    result = docking.add(quay, write("update.csv", ships(B=(4, 5), C=(21, 22))))
    assert by_day(quay, 3, 5, 6, 20, 22) == ["A", "B", "", "", "C"]
    assert codes(result) == ["ships.updates", "ships.none_on_day"]


def test_a_days_list_replaces_that_days_ships_and_no_others(quay, write):
    docking.add(quay, write("plan.csv", ships(A=(2, 4))))
    assert codes(docking.add(quay, write("2025-06-03 ships.csv", ships(B=None)))) == ["ships.replaces"]
    assert by_day(quay, 2, 3, 4) == ["A", "B", "A"]
    docking.add(quay, ships=write("none.csv", HEADER), day=day(3))
    assert by_day(quay, 2, 3, 4) == ["A", "", "A"]


def test_the_same_file_again_writes_no_record(quay, write):
    docking.add(quay, file := write("2025-06-03 ships.csv", ships(A=None, B=(1, 9))))
    before = files_under(quay / "days")
    assert codes(docking.add(quay, file)) == [] and files_under(quay / "days") == before


def test_the_surveys_ships_are_filed_under_its_day(quay, write):
    then, now = write("then.csv", ships(A=None)), write("now.csv", ships(B=None))
    with pytest.raises(InputError, match="both of 2025-06-02"):
        docking.add(quay, surveyed_ships=then, ships=now, day=day(2))
    docking.add(quay, surveyed_ships=then, ships=now, day=day(3))
    assert seen(quay) == ["A", "B"]


@pytest.mark.parametrize("inventories", [(), ("inventory",), ("inventory", "surveyed_inventory")])
def test_with_no_project_the_survey_has_todays_ships_unless_it_is_given_its_own(write, port, inventories):
    files = {name: write(f"{name}.csv", containers(A=2 + n)) for n, name in enumerate(inventories)}
    files |= port | {"measurements": write("drive.csv", LOG)}
    then, now, none = write("then.csv", ships(A=None)), write("now.csv", ships(B=None)), write("none.csv", HEADER)
    assert seen(**files, ships=now) == ["B", "B"]
    assert seen(**files, ships=now, surveyed_ships=then) == ["A", "B"]
    assert seen(**files, surveyed_ships=then) == ["A", ""]
    assert seen(**files, ships=now, surveyed_ships=none) == ["", "B"]
    assert seen(**files, ships=write("plan.csv", ships(A=(1, 2), B=(3, 4))), day=day(3))[1] == "B"


def test_a_runs_ships_replace_the_planned_days_and_not_the_surveys(quay, write):
    docking.add(quay, write("plan.csv", ships(A=(2, 3))))
    before = files_under(quay)
    assert seen(quay, ships=write("now.csv", ships(B=None)), day=day(2)) == ["A", "B"]
    assert seen(quay, surveyed_ships=write("none.csv", HEADER)) == ["", "A"]
    assert files_under(quay) == before


def test_a_project_with_no_inventory_is_planned_on_its_latest_day(tmp_path, write):
    project = tmp_path / "open"
    docking.add(project, write("sites.csv", SITES), write("drive.csv", LOG))
    docking.add(project, write("ships 2025-06-03.csv", ships(A=None)))
    assert seen(project) == ["", "A"]
    docking.add(project, ships=write("ships 2025-06-04.csv", HEADER))
    assert ProjectFolder(project).open().scenario.planned_day() == day(4) and seen(project) == ["", ""]


def test_ships_on_earth_share_the_projects_origin_and_keep_its_buildings():
    sites = on_earth({"West": (0, 0), "East": (100, 0)}, "cell,latitude,longitude,height", "20")
    shed = on_earth({"Shed": (50, 40)}, "name,latitude,longitude,length,width,height", "20", "10", "8")
    project = created({"sites.csv": sites, "sheds.csv": shed})
    hull = on_earth({"Star": (50, 140)}, "name,latitude,longitude,length,width,height", "200", "30", "25")
    scenario = added(dropped({"vessels.csv": hull}, project)).scenario
    (ship,), (stack,) = scenario.planned_ships(), scenario.stacks
    assert (ship.x_m - stack.x_m, ship.y_m - stack.y_m) == pytest.approx((0, 100), abs=0.05)
    assert ship.arrives == ship.departs == datetime.datetime.now(datetime.UTC).date()
    assert store().open(project.id).scenario.ships == (ship,)


def test_ships_that_come_ahead_of_their_inventory_move_the_planned_day_until_a_newer_one_comes(quay, write):
    docking.add(quay, write("ships 2025-06-09.csv", ships(A=None)), write("ships 2025-06-04.csv", ships(B=None)))
    assert [notice.code for notice in pipeline_from(quay, {})[1]] == ["run.stale_inventory"] and seen(quay)[1] == "A"
    docking.add(quay, write("2025-06-04.csv", containers(A=3, B=3)))
    assert pipeline_from(quay, {})[1] == () and seen(quay)[1] == "B"
