import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import docking
from docking.cli import main
from docking.examples import EXAMPLES, example
from docking.inputs import pipeline_from
from docking.pipeline.run import Pipeline
from docking.projects.store import Store
from tests.ports import SMALL_PORT

ROOT = Path(__file__).parents[1]


@pytest.fixture
def worked_example(tmp_path):
    tables = {
        "sites": "cell,x,y\nF,0,0\n",
        "layout": "x,y,length,width,tiers\n200,0,60,30,5\n",
        "users": "ue,x,y,team\n1,400,0,1\n2,100,100,0\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return [*(f"--{name}={tmp_path / name}.csv" for name in tables), "--method=layout", f"--out={tmp_path / 'out'}"]


def status(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    return ended.value.code


def test_run_writes_the_worked_example(worked_example, tmp_path):
    assert status("run", *worked_example, "--origin=51.95,4.03") == 0
    features = json.loads((tmp_path / "out/placements.geojson").read_text())["features"]
    ues = [feature["properties"] for feature in features if feature["properties"]["kind"] == "ue"]
    assert [ue["baseline_mbps"] for ue in ues] == pytest.approx([14.25, 110.40], abs=0.01)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["method"], summary["solver"]) == ("layout", "exact")
    assert summary["snapshots"][0]["team_mbps"] == pytest.approx(ues[0]["mbps"], abs=0.01)


def test_with_no_origin_there_are_tables_and_a_reason(worked_example, tmp_path, capsys):
    assert status("run", *worked_example) == 0
    assert (tmp_path / "out/placements.csv").exists()
    assert not (tmp_path / "out/placements.geojson").exists()
    assert "origin" in capsys.readouterr().err


def test_predictions_are_at_the_very_positions(worked_example, tmp_path):
    (tmp_path / "points.csv").write_text("x,y,cell\n400,0,F\n100,100,F\n")
    assert status("run", *worked_example, "--until=maps", "--predict-at", tmp_path / "points.csv") == 0
    rows = csv.DictReader((tmp_path / "out/predictions.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [float(row["rsrp"]) for row in rows] == pytest.approx([-121.18, -83.77], abs=0.011)
    assert not (tmp_path / "out/placements.csv").exists()


@pytest.mark.slow
def test_the_dashboard_the_command_and_python_agree(tmp_path):
    store = Store(tmp_path / "data")
    project = store.create("Port", SMALL_PORT.with_settings(inversion_effort=0.05))
    (tmp_path / "port.docking").write_bytes(store.pack(project.id))
    assert status("run", tmp_path / "port.docking", "--out", tmp_path / "out") == 0
    result = docking.run(tmp_path / "port.docking")
    assert result.export("placements.geojson") == (tmp_path / "out/placements.geojson").read_bytes()
    promised = [snapshot.team_mbps for snapshot in store.pipeline(project).run().plan.snapshots]
    assert [snapshot["team_mbps"] for snapshot in result.summary["snapshots"]] == pytest.approx(promised, abs=0.01)
    x_m, y_m, values = result.map("rsrp:West")
    assert (x_m[0], y_m[-1], values.shape) == (12.5, 487.5, (20, 20))


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--share=0", "greater than 0"),
        ("--team=9", "larger than the 5 UEs"),
        ("--set=shore=1", "Did you mean 'share'"),
        ("--set=until=maps", "no setting 'until'"),
        ("--set=fading", "KEY=VALUE"),
        ("--pixel=nan", "must be a number"),
        ("--origin=4.03", "LAT,LON"),
        ("--origin=151,4", "no place on Earth"),
        ("--area=5,5,1,1", "no size"),
        ("--sites=missing.csv", "missing.csv"),
        ("--method=magic", "--method"),
    ],
)
def test_bad_input_ends_with_status_2_and_its_cause(option, cause, tmp_path, capsys):
    assert status("run", option, "--out", tmp_path / "out") == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_out_folder_that_is_a_file_is_bad_input(worked_example, tmp_path, capsys):
    (tmp_path / "out").write_text("mine")
    assert status("run", *worked_example) == 2
    assert "Choose another folder" in capsys.readouterr().err
    assert (tmp_path / "out").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--predict-at=missing.csv"], "missing.csv"),
        (["--predict-at=strange.csv"], "line 2: 'cell' cannot be 'Z'"),
        (["--predict-at=strange.csv", "--measurements=log.csv"], "The maps have the cells A"),
        (["--predict-at=degrees.csv", "--measurements=log.csv"], "degrees.csv has positions on Earth"),
        (["--report", "--until=maps"], "--report needs a plan"),
        (["--out=log.csv/below"], "log.csv is not a folder"),
        (["--out=taken"], "maps.csv there is a folder"),
        (["--out=.", "--layout=obstacles.csv"], "could replace the input obstacles.csv"),
        (["--solver=exact", "--miabs=2"], "places one MIAB"),
        (["--users=far.csv"], "UE 'u' is outside the study area"),
    ],
)
def test_what_can_be_known_is_refused_before_the_run(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("strange.csv").write_text("x,y,cell\n5,5,Z\n")
    Path("log.csv").write_text("x,y,cell,rsrp\n0,0,A,-70\n50,0,A,-80\n0,90,A,-90\n")
    Path("degrees.csv").write_text("latitude,longitude\n52,4\n")
    Path("far.csv").write_text("ue,x,y\nu,1500,10\n")
    Path("obstacles.csv").write_text("x,y,length,width\n200,0,60,30\n")
    Path("taken/maps.csv").mkdir(parents=True)
    assert status("run", "--out=out", *options) == 2
    (message,) = capsys.readouterr().err.splitlines()  # and no line of progress
    assert cause in message
    assert not Path("out").exists()


def test_an_earlier_runs_files_are_named_and_kept(worked_example, tmp_path, capsys):
    out = tmp_path / "out"
    (tmp_path / "points.csv").write_text("x,y\n400,0\n")
    for _ in range(2):
        assert status("run", *worked_example, "--origin=51.95,4.03", "--predict-at", tmp_path / "points.csv") == 0
        assert "earlier run" not in capsys.readouterr().err
    (out / "notes.txt").write_text("mine")
    old_plan = (out / "placements.geojson").read_bytes()
    assert status("run", *worked_example, "--origin=51.95,4.03", "--until=obstacles") == 0
    (warning,) = json.loads((out / "summary.json").read_text())["warnings"]
    assert "results: placements.geojson, placements.csv, placements.kml, predictions.csv. " in warning
    assert warning in capsys.readouterr().err
    assert (out / "placements.geojson").read_bytes() == old_plan


def test_predictions_say_which_rows_are_left_out_or_extrapolated(worked_example, tmp_path):
    (tmp_path / "points.csv").write_text("x,y,cell\n400,0,F\n,,F\n2000,0,F\n")
    assert status("run", *worked_example, "--until=maps", "--predict-at", tmp_path / "points.csv") == 0
    warnings = " ".join(json.loads((tmp_path / "out/summary.json").read_text())["warnings"])
    assert "points.csv: 2 of 3 rows are used" in warnings
    assert "extrapolated: 1." in warnings


def test_ues_in_a_stack_or_half_in_the_team_are_named(worked_example, tmp_path, capsys):
    (tmp_path / "users.csv").write_text("ue,x,y,snapshot,team\na,400,0,1,1\na,400,0,2,0\nb,210,5,1,0\nc,240,0,1,1\n")
    assert status("run", *worked_example) == 0
    said = capsys.readouterr().err
    assert "count as in: a." in said
    assert "links are blocked: b." in said


def test_a_log_that_never_changes_is_flagged_and_its_error_is_no_less_than_nothing(tmp_path):
    rows = "".join(f"{x},{y},-90\n" for x in range(0, 200, 30) for y in range(0, 200, 30))
    (tmp_path / "log.csv").write_text(f"x,y,rsrp\n{rows}")
    summary = docking.run(measurements=tmp_path / "log.csv", method="paper").summary
    assert "off by less than 0.1 dB (RMSE), and 9 in 10 samples by at most 0.1 dB" in summary["explanation"]
    assert any("the same everywhere" in warning for warning in summary["warnings"])


def test_maps_made_from_the_distance_trend_are_not_called_the_papers(tmp_path):
    (tmp_path / "log.csv").write_text("x,y,rsrp\n0,0,-70\n50,0,-80\n0,90,-90\n")
    assert docking.run(measurements=tmp_path / "log.csv").summary["method"] == "trend"


def test_settings_that_as_published_overrides_are_named():
    _, warnings = pipeline_from(None, {"as_published": True, "miabs": 2, "method": "paper", "seed": 3})
    (warning,) = warnings
    assert "were given: miabs. " in str(warning)


def test_inspect_loads_none_of_the_slow_libraries(tmp_path):
    (tmp_path / "log.csv").write_text("x,y,rsrp\n0,0,-80\n5,5,-90\n")
    code = "import docking, sys; print(docking.inspect(sys.argv[1])['rsrp_median'], *sys.modules)"
    median, *modules = subprocess.check_output([sys.executable, "-c", code, tmp_path / "log.csv"], text=True).split()
    assert float(median) == -85
    assert not {"numba", "gstools", "dash", "scipy"} & set(modules)


def test_the_docs_list_the_settings_as_declared(capsys):
    assert status("settings") == 0
    assert capsys.readouterr().out == (ROOT / "docs/settings.md").read_text(), (
        "run: docking settings > docs/settings.md"
    )


def test_every_example_has_an_origin_and_the_small_yard_has_90_points():
    assert all(example(key).scenario.origin for key in EXAMPLES)
    samples = Pipeline(example("small-yard").scenario).run("survey").survey.samples
    assert (len(samples), set(samples.height_m)) == (2 * 90, {1.5, 2})


def test_the_campus_log_gives_a_plan_on_the_campus(field_data, tmp_path, capsys):
    duke = field_data / "duke"
    files = "--measurements", duke / "Duke_CBRS.csv", "--sites", duke / "sites.csv"
    assert status("run", *files, "--set=inversion_effort=0.05", "--out", tmp_path) == 0
    features = json.loads((tmp_path / "placements.geojson").read_text())["features"]
    points = [feature["geometry"]["coordinates"] for feature in features if feature["geometry"]["type"] == "Point"]
    assert len(points) == 6 + 10 * (1 + 5)
    assert all(-78.947 < longitude < -78.932 and 35.993 < latitude < 36.007 for longitude, latitude in points)
    assert "1,087 rows lie far from the rest" in capsys.readouterr().err
