"""The calibration on logs that break its assumptions."""

from dataclasses import replace

import numpy as np
import pytest

import docking
from benchmarks.simulated import simulated_fleet
from docking.errors import InputError
from docking.export.terminal import terminal_summary
from docking.ingest.readers.joined import joined_samples
from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.region import Region
from docking.model.samples import Recording
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.pipeline.run import Pipeline
from tests.maps.cases import rmse, rough_field
from tests.ports import rows_at
from tests.terminals import QUICK, TERMINAL, TRUTH, quick_drive

pytestmark = pytest.mark.slow


def mapped(rows, scenario=QUICK):
    return Pipeline(scenario, None, lambda: rows).run("maps")


def fitted(run):
    return np.array([(fit.gain_db, fit.azimuth_deg, fit.tilt_deg) for fit in run.calibration.model.cells])


def codes(run):
    return {each.code: each for each in run.warnings}


@pytest.fixture(scope="module")
def plain():
    return mapped(quick_drive())


def test_a_drive_copied_for_forty_devices_gives_the_same_fit(plain):
    drive = quick_drive()
    copies = [replace(drive, recordings=(Recording(str(n)),), recording=0 * drive.cell) for n in range(40)]
    assert fitted(mapped(joined_samples(copies))) == pytest.approx(fitted(plain), abs=0.05)
    assert not {"calibration.swapped_feeders", "maps.tracing_lost"} & set(codes(plain))


def test_swapped_feeders_are_named_and_the_maps_follow_the_survey(plain):
    drive = quick_drive()
    run = mapped(replace(drive, cell=np.array([1, 0, 2, 3])[drive.cell]))
    assert "M1A and M1B seem swapped" in str(codes(run)["calibration.swapped_feeders"])
    assert "M1" not in str(codes(run).get("calibration.aim_differs"))
    assert np.median(abs(run.maps.ue.rsrp_dbm[[1, 0]] - plain.maps.ue.rsrp_dbm[:2])) < 0.5


def test_a_fit_that_fails_warns_and_leaves_no_figures():
    drive = quick_drive()
    run = mapped(replace(drive, xy_m=np.random.default_rng(0).permutation(drive.xy_m)))
    assert "maps.tracing_lost" in codes(run) and run.maps.method != "rays"
    assert (terminal_summary(run)["calibration"], run.calibration.findings) == (None, ())
    assert run.maps.validation.rmse_db < 1.05 * drive.rsrp_dbm.std()


def test_a_log_that_names_no_cell_is_calibrated_where_there_is_a_yard_to_trace():
    rows = simulated_fleet(TERMINAL, TRUTH.port(TERMINAL), np.random.default_rng(0), [0.0]).take(np.arange(1500))
    unnamed = replace(rows, cells=("",), cell=0 * rows.cell)
    run = mapped(unnamed)
    assert codes(run)["log.no_cells"].fields["rows"] == 1500
    assert np.mean(run.maps.at(rows.xy_m, 1.5).serving == rows.cell) > 0.75
    with pytest.raises(InputError, match="does not say which cell"):
        mapped(unnamed, QUICK.replace(blocks=(), inventories=()).with_settings(propagation="auto"))


def test_rays_through_buildings_that_are_not_there_fall_back_on_kriging():
    rng = np.random.default_rng(0)
    field, xy_m = rough_field(rng, length_m=100), rng.uniform(0, 400, (700, 2))
    walls = (
        Stack(x_m=x_m, y_m=y_m, length_m=50, width_m=15, height_m=40, material="concrete")
        for x_m, y_m in rng.uniform(60, 400, (12, 2))
    )
    port = Scenario(
        area=Region.box(0, 0, 400, 400),
        sites=(Cell(cell="A", x_m=0, y_m=0),),
        stacks=tuple(walls),
        logs=(Log(name="walk.csv", digest="0" * 64),),
    ).with_settings(pixel_m=10, tracing_effort=0.03)
    rows, unseen_m = rows_at(xy_m[:300], field(xy_m[:300]) - 90, "A", 0, 1.5), xy_m[300:]
    traced_db, kriged_db = (
        rmse(mapped(rows, port.with_settings(**way)).maps.at(unseen_m, 1.5).rsrp_dbm[0] + 90 - field(unseen_m))
        for way in ({"propagation": "rays"}, {"method": "paper"})
    )
    assert traced_db < 1.1 * kriged_db


def test_a_mast_under_its_roof_costs_a_warning(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("cell,x,y,height\nIn,0,0,10\nOut,60,0,10\n")
    (layout := tmp_path / "layout.csv").write_text("x,y,length,width,height,material\n0,0,10,10,12,concrete\n")
    settings = {"propagation": "rays", "method": "layout", "tracing_effort": 0.03}
    result = docking.run(sites=sites, layout=layout, until="maps", **settings)
    (notice,) = (each for each in result.summary["notices"] if each["code"] == "sites.under_roof")
    assert (notice["fields"]["cell"], notice["fields"]["roof_m"]) == ("In", 12)
    assert np.median(result.map("rsrp:In")[2] - result.map("rsrp:Out")[2]) == pytest.approx(0, abs=3)


def test_a_few_noisy_rows_of_the_strongest_of_twelve_cells_leave_the_gains_near_the_table(field_data):
    files = {kind: field_data / f"faults/calibration/{kind}.csv" for kind in ("sites", "blocks", "inventory")}
    log, area = files["sites"].with_name("log.csv"), (-170, -130, 170, 130)
    calibration = docking.run(**files, measurements=log, area=area, pixel_m=10, until="maps").summary["calibration"]
    assert max(abs(cell["gain_offset_db"]["value"]) for cell in calibration["cells"]) < 12
