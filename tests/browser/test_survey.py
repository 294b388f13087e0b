import csv
import json

import numpy as np
from playwright.sync_api import expect

from docking.examples import example
from docking.model.scenario import Scenario
from tests.browser import map_steps as on_map
from tests.browser import steps
from tests.browser.steps import by_id, download, export, go, run, set_setting, traces, visit
from tests.browser.upload_steps import cancel, choose_files, confirm, upload
from tests.ingest.cases import degrees, gnettrack_log


def test_the_preview_follows_the_settings_and_is_the_survey_that_runs(page, dashboard, tmp_path):
    project = dashboard.add(example("small-yard").scenario)
    visit(page, dashboard, "survey", project)
    set_setting(page, "pdf", "exponential")
    set_setting(page, "share", 25)
    expect(page.locator("#survey-tiles .tile-value").first).to_have_text("195")  # a quarter of 30 x 26 pixels
    expect(page.locator("#site-stage")).to_have_attribute("data-sheet", "survey")
    survey = dashboard.store.pipeline(dashboard.store.open(project.id)).run("survey").survey
    assert set(map(tuple, on_map.points(page, "Survey points"))) == set(
        map(tuple, survey.samples.xy_m.round(2).tolist())
    )

    (tmp_path / "photo.csv").write_bytes(bytes(range(256)))
    choose_files(page, "measurements", tmp_path / "photo.csv")
    expect(page.locator("#drop-files")).to_contain_text("photo.csv is not a table")
    cancel(page)
    (tmp_path / "template.csv").write_bytes(download(page, page.get_by_label("Template for measurements")))
    for _ in range(2):  # the same file again, as after a change of mind
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload logs").click()
        chooser.value.set_files(tmp_path / "template.csv")
        expect(page.get_by_text("6 of 6 rows valid")).to_be_visible()
        cancel(page)
    assert not dashboard.saved(project).logs
    assert not steps.serious_accessibility_faults(page)


def test_a_gnettrack_log_is_corrected_filtered_and_mapped(page, dashboard, tmp_path):
    xy_m = np.array([(x, y) for x in range(0, 300, 30) for y in range(0, 180, 30)], dtype=float)
    points = [
        (
            second,
            *place,
            21,
            ("<b>W", "E")[east],
            (325, 96)[east],
            "4G",
            round(-65 - np.hypot(x - 270 * east, y - 90) / 4),
        )
        for second, (place, (x, y)) in enumerate(zip(degrees(xy_m).tolist(), xy_m, strict=True))
        for east in [int(x >= 150)]
    ]
    next_day, old = (3600, *points[0][1:]), (61, *points[0][1:6], "3G", -70)
    log = tmp_path / "walk.txt"
    log.write_bytes(gnettrack_log([*points, old, next_day]).encode("utf-16"))
    project = dashboard.add(Scenario().with_settings(method="paper"))
    visit(page, dashboard, "survey", project)

    upload(page, "measurements", log)
    expect(page.locator("#drop-files")).to_contain_text("61 of 62 rows used")
    expect(page.locator("#drop-files")).to_contain_text("1 dropped: 2G or 3G")
    expect(page.locator("#drop-notes")).to_contain_text("mixes 2 days")
    assert "Samples" in traces(page, "drop-files")
    by_id(page, {"type": "drop-answer", "entry": 0, "key": "column:cell"}).select_option(label="CellID")
    expect(page.get_by_label("<b>W (31)")).to_be_visible()
    expect(page.get_by_label("<b>W (31)")).to_be_checked()
    page.get_by_label("19 July 2025 (1)").uncheck()
    expect(page.locator("#drop-files")).to_contain_text("1 dropped: filtered out by day")
    expect(page.locator("#drop-notes")).not_to_contain_text("mixes")
    assert not steps.serious_accessibility_faults(page)
    assert not dashboard.saved(project).logs
    confirm(page)

    page.get_by_role("button", name="Confirm the proposed sites").click()
    expect(page.locator("#survey-tiles")).to_contain_text("each matches a site")
    west, east = dashboard.saved(project).sites
    assert (west.cell, east.cell) == ("<b>W", "E") and east.x_m - west.x_m > 200
    run(page)
    expect(page.locator("#survey-next")).to_contain_text("10 numbered places")
    assert len(list(csv.DictReader(export(page, "next_places.csv").decode().splitlines()))) == 10
    assert download(page, page.get_by_label("Download walk.txt")) == log.read_bytes()
    go(page, "Maps")
    expect(on_map.key(page)).to_contain_text("Pass")

    go(page, "Survey")
    page.get_by_label("Review walk.txt").click()
    expect(page.get_by_label("18 July 2025 (60)")).to_be_checked()
    cancel(page)
    page.get_by_label("Remove walk.txt").click()
    expect(page.locator("#survey-simulated")).to_be_visible()
    assert not dashboard.saved(project).logs
    page.locator("#undo-button").click()
    expect(page.locator("#survey-logs")).to_contain_text("60 of 62 rows")


def test_duke_goes_from_upload_to_a_plan_on_the_campus(page, dashboard, field_data):
    elsewhere = dashboard.add(example("small-yard").scenario)
    visit(page, dashboard, "survey", elsewhere)
    upload(page, "measurements", field_data / "duke/Duke_CBRS.csv")
    expect(page.locator("#drop-files")).to_contain_text("1,087 of them far")
    expect(page.get_by_label("Make a new project")).to_be_checked()
    confirm(page)
    expect(page.locator("#survey-logs")).to_contain_text("1,087")
    upload(page, "sites", field_data / "duke/sites.csv")
    confirm(page)
    expect(page.locator("#survey-tiles")).to_contain_text("each matches a site")
    assert len(on_map.points(page, "Route")) <= 20_000
    go(page, "Obstacles")
    set_setting(page, "method", "paper")  # the command's test plans this log by the default method
    run(page)
    go(page, "Plan")
    features = json.loads(export(page, "placements.geojson"))["features"]
    points = [feature["geometry"]["coordinates"] for feature in features if feature["geometry"]["type"] == "Point"]
    assert {feature["properties"]["kind"] for feature in features} >= {"fiab", "miab", "ue"}
    assert all(-78.95 < longitude < -78.93 and 35.99 < latitude < 36.01 for longitude, latitude in points)
    assert not dashboard.saved(elsewhere).logs
