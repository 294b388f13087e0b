import csv
import json

import pytest

import docking
from docking.cli import main
from docking.comparison.pair import Pair
from docking.comparison.scenarios import Difference, differences, with_tracks
from docking.model.region import Region
from docking.model.work_area import WorkArea
from docking.pipeline.run import Pipeline
from tests.ports import WORKED_EXAMPLE

FILES = {
    "sites": "cell,x,y\nF,0,0\n",
    "layout": "x,y,length,width,height\n200,0,60,30,12.95\n",
    "users": "ue,x,y,team,needs_down_mbps,needs up (kbit/s)\n1,400,0,1,2,8000\n2,100,100,1,5,20000\n",
    "zones": 'kind,wkt\nallowed,"POLYGON ((295 145, 305 145, 305 155, 295 155, 295 145))"\n',
}


def test_the_command_gives_the_worked_example_and_its_placements_load_again(tmp_path, capsys):
    files, area = {kind: tmp_path / f"{kind}.csv" for kind in FILES}, "-12.5,-112.5,487.5,237.5"
    for kind, file in files.items():
        file.write_text(FILES[kind])
    options = [f"--{kind}={file}" for kind, file in files.items()]
    with pytest.raises(SystemExit, match="0"):
        main(
            [
                "run",
                *options,
                f"--area={area}",
                "--method=layout",
                "--set=objective=demand",
                "--remedies",
                f"--out={tmp_path}/o",
            ]
        )
    with (tmp_path / "o/placements.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "ue"]
    figures = [float(row[name]) for row in rows for name in ("mbps", "needs_up_mbps", "up_mbps", "met", "baseline_met")]
    assert figures == pytest.approx([2, 8, 8, 1, 0.03, 5, 20, 16.62, 0.83, 0.62], abs=0.01)

    summary, lines = json.loads((tmp_path / "o/summary.json").read_text()), capsys.readouterr().out
    plan = summary["plan"]
    assert (plan["met"], plan["objective_mbps"]) == (pytest.approx(0.915, abs=0.005), None)
    assert (plan["relay_channel"], plan["other_channel"]["relay_channel"]) == ("separate", "shared")
    assert "is 33 % with no MIAB, and 92 % with the MIAB on a second channel of its own (" in lines
    assert summary["remedies"]["verdict"] in lines and "one MIMO layer" in lines
    again = docking.run(
        **files | {"users": tmp_path / "o/placements.csv"}, area=area, method="layout", objective="demand"
    )
    assert again.summary["plan"]["met"] == plan["met"]


def test_compare_lists_devices_and_work_areas():
    first, second = WORKED_EXAMPLE.users
    types = (WORKED_EXAMPLE.device_types[0].replace(needs_up_mbps=1), *WORKED_EXAMPLE.device_types[1:])
    area = WorkArea(name="Quay", region=Region.box(0, 200, 100, 210), count=2, device="handheld")
    after = WORKED_EXAMPLE.replace(
        users=(first.replace(device="camera vehicle"), second), device_types=types, work_areas=(area,)
    )
    assert differences(WORKED_EXAMPLE, after) == [
        Difference("Device type handheld", "0.2 Mbit/s up", "1 Mbit/s up"),
        Difference("Device 1", "no type", "camera vehicle"),
        Difference("Work area Quay", "none", "1,000 m² about 50, 205 m; 2 x handheld"),
    ]
    fixed = with_tracks(after, Pipeline(after).run_to_problem().tracks)
    assert {(user.ue, user.device) for user in fixed.users} == {
        ("1", "camera vehicle"),
        ("2", None),
        ("Quay #1", "handheld"),
        ("Quay #2", "handheld"),
    }


def test_a_stronger_cell_helps_the_downlink_alone():
    scenario = WORKED_EXAMPLE.with_settings(requirement_direction="down", requirement_mbps=50)
    pair = Pair(*(Pipeline(each).run("maps") for each in (scenario, scenario.with_settings(fiab_power_dbm=50))))
    before, after = pair.passing_shares()
    assert after > before + 0.02
    assert pair.rate_rasters("up")[1] == pytest.approx(pair.rate_rasters("up")[0])
