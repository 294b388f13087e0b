"""A fleet's days through `add` and `run`."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import docking
from docking.pipeline.days import Day
from docking.projects import archive
from docking.projects.folder import ProjectFolder
from docking.projects.forgetting import forget_day
from docking.projects.project import Project
from tests.monitoring.cases import DAYS, WEEK, shift

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("logbook")]
FAULT = "cell_weaker", 0, 8


def add_log(path, rows):
    columns = {"time": pd.to_datetime(rows.time_s, unit="s", utc=True), "x": rows.xy_m[:, 0], "y": rows.xy_m[:, 1]}
    columns |= {"device": [f"TT{n + 1:02}" for n in rows.recording], "cell": np.take(rows.cells, rows.cell)}
    pd.DataFrame(columns | {"rsrp": rows.rsrp_dbm}).to_csv(file := path.with_name("fleet.csv"), index=False)
    docking.add(path, fleet=file)


def run(path, number, **options):
    return docking.run(path, day=DAYS[number], until="maps", **options)


def rows_of(result, name):
    return list(csv.DictReader(result.export(name).decode("utf-8-sig").splitlines()))


def forecasts(path):
    return {each.parent.name: each.read_bytes() for each in path.glob("days/*/forecast.npz")}


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    """Two days are logged, and a cell has been weaker since the second. The third is forecast."""
    path = tmp_path_factory.mktemp("logbook") / "quay"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DOCKING_DATA_DIR", str(path.with_name("data")))
        ProjectFolder(path).create(Project(id="", name="Quay", scenario=WEEK.with_settings(pixel_m=10)), {}, {})
        add_log(path, shift(0))
        add_log(path, shift(1, *FAULT))
        return path, run(path, 2)


@pytest.fixture
def quay(worked, tmp_path):
    return shutil.copytree(worked[0], tmp_path / "quay")


@pytest.fixture
def learning(monkeypatch):
    """The days that are learned from here on."""
    days, learn = [], Day.learn
    monkeypatch.setattr(Day, "learn", lambda day, *more: (days.append(day.date), learn(day, *more)))
    return days


def weak_cell_dbm(result):
    return np.median(result.map("rsrp:M1A")[2])


def test_each_day_is_scored_and_the_fault_is_listed(worked):
    first, second, third = rows_of(worked[1], "days.csv")
    assert [int(each["rows"]) for each in (first, second)] == [len(shift(0)), len(shift(1, *FAULT))]
    assert float(first["rmse_db"]) > 3.5 and float(second["bias_db"]) < 0
    assert third == {"day": str(DAYS[2]), "rows": "", "rmse_db": "", "bias_db": "", "inside_90": ""}
    (alert,) = rows_of(worked[1], "alerts.csv")
    assert (alert["kind"], alert["subject"], alert["since"][:13]) == ("cell_weaker", "M1A", f"{DAYS[1]}T10")
    assert sorted(forecasts(worked[0])) == [str(day) for day in DAYS[:3]]


def test_an_earlier_day_knows_nothing_of_later_ones_and_the_maps_follow_a_fault_unless_it_is_dismissed(
    worked, quay, learning
):
    assert rows_of(run(quay, 0), "alerts.csv") == []
    key = worked[1]._pipeline.logbook.alerts[0].key
    ProjectFolder(quay).edit(lambda old: old.replace(scenario=old.scenario.replace(decisions={key: "dismissed"})))
    assert weak_cell_dbm(run(quay, 2)) - weak_cell_dbm(worked[1]) == pytest.approx(8, abs=1.5)
    assert learning == []


def test_a_new_day_is_learned_alone_and_its_forecast_had_the_fault(quay, learning):
    issued = forecasts(quay)
    add_log(quay, shift(2, *FAULT, (0, 24)))
    result = run(quay, 2)
    score = rows_of(result, "days.csv")[-1]
    assert (
        float(score["rmse_db"]) < 4.2 and abs(float(score["bias_db"])) < 1 and 0.83 < float(score["inside_90"]) < 0.97
    )
    assert (learning, forecasts(quay), len(rows_of(result, "alerts.csv"))) == ([DAYS[2]], issued, 1)


def test_a_late_log_adds_to_its_day_and_changes_no_forecast(quay, learning):
    issued, night = forecasts(quay), shift(1, *FAULT, (0, 24)).take(np.arange(500))
    add_log(quay, replace(night, time_s=night.time_s + 9 * 3600))
    assert int(rows_of(run(quay, 2), "days.csv")[1]["rows"]) == len(shift(1, *FAULT)) + 500
    assert (learning, forecasts(quay)) == ([DAYS[1]], issued)


def test_a_what_if_neither_is_learned_nor_forecast(worked, quay, learning, tmp_path):
    power_dbm = WEEK.transmitters()[0].power_dbm + 3
    result = run(quay, 2, what_if=True, fiab_power_dbm=power_dbm)
    assert weak_cell_dbm(result) - weak_cell_dbm(worked[1]) == pytest.approx(3, abs=0.01)
    assert (learning, forecasts(quay)) == ([], forecasts(worked[0]))


def test_a_download_keeps_its_forecasts_and_scores(worked, tmp_path):
    (file := tmp_path / "quay.docking").write_bytes(archive.pack(ProjectFolder(worked[0]).packed()))
    result = run(file, 2)
    assert [result.export(name) for name in ("days.csv", "alerts.csv")] == [
        worked[1].export(name) for name in ("days.csv", "alerts.csv")
    ]


def test_a_forgotten_day_takes_its_alert_along_and_a_damaged_memory_is_learned_again(quay, learning):
    forget_day(ProjectFolder(quay), DAYS[1])
    (quay / f"days/{DAYS[0]}/learned.bin").write_bytes((quay / f"days/{DAYS[0]}/learned.bin").read_bytes()[:99])
    result = run(quay, 2)
    assert (rows_of(result, "alerts.csv"), rows_of(result, "days.csv")[1]["rows"], learning) == ([], "", [DAYS[0]])


def test_a_damaged_forecast_is_named(quay):
    (quay / f"days/{DAYS[1]}/forecast.npz").write_bytes(b"cut")
    with pytest.raises(docking.InputError, match=r"forecast\.npz is damaged"):
        run(quay, 1)


def test_a_first_log_of_one_row_is_enough_to_go_on_from(tmp_path):
    scenario = WEEK.with_settings(pixel_m=10, tracing_effort=0.02)
    ProjectFolder(path := tmp_path / "quay").create(Project(id="", name="Quay", scenario=scenario), {}, {})
    add_log(path, shift(0).take(np.arange(1)))
    add_log(path, shift(1))
    result = run(path, 1)
    assert [each["rows"] for each in rows_of(result, "days.csv")] == ["1", str(len(shift(1)))]
    assert rows_of(result, "alerts.csv") == []
