import json

import pytest

from docking.errors import InputError
from docking.export.folder import write_outputs
from docking.export.outputs import EXPORTS
from docking.model.ship import Ship
from tests.logbooks import PORT, alert, at, march, with_logbook
from tests.views.cases import computed

ALERTS = (
    alert("cell_weaker", "F", 28, size=5.04, ended=at(29, 7)),
    alert("device_weaker", "=cmd()", size=6.0),
    alert("cell_silent", "G"),
    alert("area_changed", "B2", size=-4.0),
)
DECIDED = PORT.replace(decisions={ALERTS[2].key: "accepted", ALERTS[3].key: "dismissed"})


def test_a_run_to_the_maps_writes_the_days_and_an_empty_table_of_alerts(tmp_path):
    write_outputs(with_logbook(until="maps"), tmp_path)
    assert (tmp_path / "days.csv").read_text().splitlines() == [
        "day,rows,rmse_db,bias_db,inside_90",
        "2026-03-27,900,9.877,-2.5,0.7",
        "2026-03-28,,,,",
        "2026-03-29,23040,4.12,0.3,0.891",
    ]
    assert (tmp_path / "alerts.csv").read_text() == "day,since,kind,subject,size,ended\n"


def test_alerts_are_in_local_time_and_dismissed_ones_are_left_out():
    assert EXPORTS["alerts.csv"](with_logbook(*ALERTS, scenario=DECIDED)).decode().splitlines()[1:] == [
        "2026-03-28,2026-03-28T11:00:00+01:00,cell_weaker,F,5.0,2026-03-29T09:00:00+02:00",
        "2026-03-29,2026-03-29T12:00:00+02:00,device_weaker,'=cmd(),6.0,",
        "2026-03-29,2026-03-29T12:00:00+02:00,cell_silent,G,,",
    ]


def test_the_summary_has_the_days_score_its_open_alerts_and_its_ships():
    ship = Ship(name="Ada", x_m=200, y_m=400, length_m=100, width_m=20, height_m=20, arrives=march(29))
    scenario = DECIDED.replace(ships=(ship, ship.replace(name="Gone", arrives=None, departs=march(28))))
    summary = json.loads(EXPORTS["summary.json"](with_logbook(*ALERTS, scenario=scenario, until="maps")))
    assert (summary["day"], summary["day_score"]["rmse_db"]) == ("2026-03-29", 4.12)
    assert [each["subject"] for each in summary["open_alerts"]] == ["=cmd()"]
    assert [each["name"] for each in summary["ships"]] == ["Ada"]


def test_with_no_fleet_there_are_no_such_files_and_earlier_ones_are_named(tmp_path):
    pipeline, earlier = computed(PORT, "maps"), ("days.csv", "alerts.csv", "briefing.html", "risks.csv")
    with pytest.raises(InputError, match="need a fleet's log"):
        EXPORTS["days.csv"](pipeline)
    for name in earlier:
        (tmp_path / name).write_text("old")
    assert write_outputs(pipeline, tmp_path)[-1].fields["names"] == earlier
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["day_score"], summary["open_alerts"]) == (None, None)
