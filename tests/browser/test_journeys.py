"""A planner's errands from start to end, by the shortest way."""

import json

import pytest
from playwright.sync_api import expect

from docking.editing.starting import new_scenario
from docking.pipeline.run import Pipeline
from tests.browser.steps import RUN_TIMEOUT_MS, export, go, quiet, serious_accessibility_faults, visit, wait_for_results
from tests.browser.upload_steps import accept, drop, dropped
from tests.ingest.cases import degrees
from tests.ingest.sorting.cases import BLOCKS, BLOCKS_ON_EARTH, MASTS_M, SITES_ON_EARTH, containers, imported, on_earth
from tests.ingest.yard.cases import day

DEVICE_M = (30, 25)
TERMINAL = {
    "export1.csv": SITES_ON_EARTH,
    "export2.csv": BLOCKS_ON_EARTH,
    "yard 2025-06-05.csv": containers(A=4, B=4),
    "devices.csv": on_earth({"Stacker": DEVICE_M}, "ue,latitude,longitude"),
}


def written(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return [folder / name for name in files]


def wait_for_the_plan(page, inventory):
    page.wait_for_url("**/plan?project=*")
    expect(page.locator("#plan-answer")).to_contain_text(f"inventory of {inventory}", timeout=RUN_TIMEOUT_MS)
    wait_for_results(page)


def placements(page):
    """The plan's points in its GeoJSON, by kind."""
    features = json.loads(export(page, "placements.geojson"))["features"]
    return {kind: [each for each in features if each["properties"]["kind"] == kind] for kind in ("fiab", "miab", "ue")}


def test_from_files_to_a_plan_to_geojson(page, dashboard, tmp_path):
    written(tmp_path / "East quay", {**TERMINAL, "contract.pdf": "%PDF-1.7 "})
    visit(page, dashboard, "home")
    drop(page, tmp_path / "East quay")
    expect(page.get_by_label("Use East quay/export1.csv as")).to_have_value("sites")
    expect(dropped(page, "East quay/yard 2025-06-05.csv")).to_contain_text("320 containers")
    expect(dropped(page, "East quay/contract.pdf")).to_contain_text("Not used. East quay/contract.pdf is a PDF")
    assert serious_accessibility_faults(page) == []
    accept(page, "Create and plan")

    wait_for_the_plan(page, "5 June 2025")
    expect(page.locator("#project-name")).to_have_text("East quay")
    points = placements(page)
    given = degrees([*MASTS_M.values(), DEVICE_M])
    for point, place in zip([*points["fiab"], *points["ue"]], given.tolist(), strict=True):
        assert point["geometry"]["coordinates"] == pytest.approx(place, abs=2e-5)
    assert len(points["miab"]) == 1


def test_from_the_next_days_inventory_to_a_new_plan(page, dashboard, tmp_path):
    project = dashboard.add(imported(TERMINAL)[0].scenario, until="plan")
    visit(page, dashboard, "plan", project)
    (between_stacks,) = placements(page)["ue"]

    go(page, "Maps")
    drop(page, *written(tmp_path, {"yard 2025-06-06.csv": containers(A=1)}))
    expect(dropped(page, "yard 2025-06-06.csv")).to_contain_text("Held back")
    page.get_by_label("It is right: use it anyway").click()
    expect(page.locator("#drop-effect")).to_have_text("The plan will be on the inventory of 6 June 2025.")
    quiet(page)
    page.evaluate("document.activeElement.blur()")  # in a control, Enter confirms nothing
    page.keyboard.press("Enter")
    wait_for_the_plan(page, "6 June 2025")
    assert [inventory.date for inventory in dashboard.saved(project).inventories] == [day(5), day(6)]
    (in_the_open,) = placements(page)["ue"]
    bare = {name: text for name, text in TERMINAL.items() if not name.startswith("yard")}
    afresh = Pipeline(imported({**bare, "yard 2025-06-06.csv": containers(A=1)})[0].scenario).run().plan
    old_mbps, new_mbps = (each["properties"]["baseline_mbps"] for each in (between_stacks, in_the_open))
    assert new_mbps == pytest.approx(afresh.snapshots[0].ues[0].baseline_mbps) and abs(new_mbps - old_mbps) > 1


def test_a_wrong_guess_a_column_and_the_origin_are_corrected_in_the_dialog(page, dashboard, tmp_path):
    project = dashboard.add(new_scenario())
    files = {"<b>points.csv": "name,x,y,mast\nCrane,30,25,18\n", "blocks.csv": BLOCKS, "sites.csv": SITES_ON_EARTH}
    visit(page, dashboard, "site", project)
    drop(page, *written(tmp_path, files))
    page.get_by_label("Latitude and longitude of x = y = 0").fill("51.95, 4.03")
    page.keyboard.press("Enter")
    expect(dropped(page, "<b>points.csv")).to_contain_text("This is a guess")
    page.get_by_label("Use <b>points.csv as").select_option(label="Devices")
    expect(dropped(page, "<b>points.csv")).to_contain_text("1 of 1 row used")
    page.get_by_label("Adjust <b>points.csv").click()
    page.locator(".drop-options").get_by_label("Height").select_option(label="mast")
    expect(page.locator(".drop-options").get_by_label("Height")).to_contain_text("Automatic")
    accept(page, "Add")
    saved = dashboard.saved(project)
    assert [(user.ue, user.height_m) for user in saved.users] == [("Crane", 18)]
    assert (saved.sites[0].x_m, saved.sites[0].y_m) == pytest.approx(MASTS_M["West"], abs=0.02)

    drop(page, *written(tmp_path, {"others.csv": "cell,x,y,azimuth_deg\nNew,0,90,180\n"}))
    expect(page.locator("#drop-effect")).to_contain_text("This replaces the project's 2 sites.")
    page.get_by_label("Make a new project").check()
    accept(page, "Create")
    expect(page.locator("#project-name")).to_have_text("Others")
    assert dashboard.saved(project) == saved
