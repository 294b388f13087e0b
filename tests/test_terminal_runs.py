"""The command and Python on a terminal of two blocks."""

import csv
import json
import math

import numpy as np
import pytest
import shapely

import docking
from docking.folders import data_folder
from docking.inputs import pipeline_from
from docking.jobs.workspace import store
from docking.model.scenario import Scenario
from docking.pipeline import calibrating
from tests.ingest.cases import ORIGIN
from tests.test_cli import status


def containers(tiers):
    slots = ((block, *at) for block in "AB" for at in np.ndindex(6, 3, tiers))
    rows = (f"ABCU7654321,22G1,Y-T1-{block}.{2 * bay + 1}.{'ABC'[row]}.{tier + 1}\n" for block, bay, row, tier in slots)
    return "Unit Nbr,Type ISO,Position\n" + "".join(rows)


def drive():
    places = ((x_m, y_m) for y_m in (-10, 12, 35) for x_m in range(-25, 26, 5))
    return "x,y,rsrp\n" + "".join(
        f"{x},{y},{-35 - 20 * math.log10(math.hypot(x + 30, y - 12)):.0f}\n" for x, y in places
    )


@pytest.fixture
def files(tmp_path):
    texts = {
        "blocks": "block,x,y,angle_deg,bays,rows\nA,0,0,0,6,3\nB,0,24,0,6,3\n",
        "sites": "cell,x,y,height\nF,-30,12,10\n",
        "layout": "name,x,y,length,width,height,material\nShed,45,12,10,20,8,concrete\n",
        "measurements": drive(),
        "low": containers(1),
        "high": containers(4),
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return {name: tmp_path / f"{name}.csv" for name in texts}


def test_a_new_inventory_reuses_a_projects_calibration(files, tmp_path, monkeypatch):
    project = store().create("Terminal", Scenario(origin=ORIGIN).with_settings(snapshots=1, ues=2, team=1))
    first_day = {kind: files[kind] for kind in ("blocks", "sites", "layout", "measurements")}
    docking.add("Terminal", **first_day, inventory=files["low"], day="2025-06-02")
    project = store().open(project.id)
    folder, out = data_folder() / "projects" / project.id, tmp_path / "out"
    stored = (folder / "project.json").read_bytes()
    first = docking.run(folder, until="maps").summary
    assert (first["calibrated"], first["since_last_inventory"]) == (True, None)

    monkeypatch.setattr(calibrating, "calibrate", lambda *_, **__: pytest.fail("It was calibrated again."))
    assert status("run", folder, "--inventory", files["high"], "--inventory-date=2025-06-05", "--out", out) == 0
    summary = json.loads((out / "summary.json").read_text())
    assert summary["calibration"] == first["calibration"]
    assert [cell["cell"] for cell in summary["calibration"]["cells"]] == ["F"]
    change = summary["since_last_inventory"]
    assert (change["before"], change["after"], change["stacks"]["raised"]) == ("2025-06-02", "2025-06-05", 36)
    assert (change["stacks"]["containers_before"], change["stacks"]["containers_after"]) == (36, 144)
    assert change["coverage"]["worse_share"] > change["coverage"]["better_share"]
    assert change["plan"]["team_after_mbps"] == summary["snapshots"][0]["team_mbps"]

    shed, corner, *others = csv.DictReader((out / "obstacles.csv").read_text().splitlines())
    assert (shed["name"], shed["material"], corner["name"], len(others)) == ("Shed", "concrete", "A bay 1 row 1", 35)
    assert [float(corner[key]) for key in ("x", "y", "length", "width", "height")] == [-16, -2.8, 6.4, 2.8, 10.364]
    ring = json.loads((out / "obstacles.geojson").read_text())["features"][1]["geometry"]["coordinates"][0]
    assert shapely.Polygon(ORIGIN.to_local(*np.transpose(ring))).bounds == pytest.approx(
        (-19.2, -4.2, -12.8, -1.4), abs=0.01
    )
    places = [
        (float(row["x"]), float(row["y"])) for row in csv.DictReader((out / "next_places.csv").read_text().splitlines())
    ]
    assert places
    assert shapely.contains_xy(project.scenario.lanes(), places).all()

    assert (folder / "project.json").read_bytes() == stored
    kept = [path for path in (*data_folder().rglob("*"), *out.iterdir()) if path.is_file()]
    assert not [path.name for path in kept if b"ABCU7654321" in path.read_bytes()]


def test_with_no_survey_the_maps_are_uncalibrated_and_need_no_data_folder(files, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("DOCKING_DATA_DIR", str(files["blocks"] / "not a folder"))
    given = [f"--{kind}={files[kind]}" for kind in ("blocks", "sites")]
    days = f"--surveyed-inventory={files['high']}", f"--inventory={files['low']}"
    assert status("run", *given, *days, "--until=obstacles", "--out", tmp_path / "out") == 0
    summary, printed = json.loads((tmp_path / "out/summary.json").read_text()), capsys.readouterr()
    assert (summary["calibrated"], summary["calibration"], summary["stacks"]) == (False, None, 36)
    assert "36 lowered" in printed.out
    assert "uncalibrated" in printed.err


def test_blocks_alone_are_a_port_of_ones_own(files):
    scenario = pipeline_from(None, {}, blocks=files["blocks"])[0].scenario
    assert (len(scenario.blocks), scenario.sites, scenario.stacks) == (2, (), ())
