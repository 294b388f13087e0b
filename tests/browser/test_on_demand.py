"""What the dashboard answers ahead of a run, and what it plans only when asked."""

import hashlib
import json

from playwright.sync_api import expect

from docking.model.log import Log
from docking.pipeline.run import Pipeline
from tests.browser import map_steps as on_map
from tests.browser import site_steps as site
from tests.browser.steps import by_id, download, export, visit
from tests.placement.cases import only_at, worked_example
from tests.terminals import TERMINAL

PORT = worked_example(zones=only_at(300, 150)).with_settings(method="layout", pixel_m=25)


def planned(dashboard, scenario):
    project = dashboard.add(scenario)
    dashboard.store.pipeline(project).run(other_channel=False)
    return project


def test_a_dragged_device_has_a_provisional_answer_until_the_run_confirms_it(page, dashboard):
    project = planned(dashboard, PORT)
    visit(page, dashboard, "plan", project)
    on_map.points(page, "Relay")
    note, trial = page.locator("#plan-provisional"), page.locator("#plan-trial")

    def hold_at(place):
        page.mouse.move(*site.pixel_of(page, (400, 0)))
        page.mouse.down()
        page.mouse.move(*site.pixel_of(page, place))
        expect(note).to_be_visible()

    hold_at((50, 50))
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(note).to_be_hidden()

    hold_at((400, 50))
    expect(trial).to_contain_text("Before the move: 94.2 Mbit/s")
    provisional = trial.locator(".figure").text_content()
    assert dashboard.saved(project) == PORT
    page.mouse.up()
    expect(note).to_be_hidden()
    # The relay has only one spot, so the run must come to the same.
    assert page.locator("#plan-answer .figure").text_content() == provisional
    assert provisional != "14.3 → 94.2 Mbit/s"
    assert not dashboard.store.pipeline(dashboard.store.open(project.id)).has("other_channel")


def test_the_other_channel_is_planned_when_its_fold_opens(page, dashboard):
    port = PORT.with_settings(seed=11)
    shared_mbps = Pipeline(port.with_settings(relay_channel="shared")).run().plan.objective_mbps
    visit(page, dashboard, "plan", planned(dashboard, port))
    with dashboard.busy():
        page.locator("#plan-channels-head").click()
        expect(page.locator("#plan-channels")).to_contain_text("Planning for the other channel")
    expect(page.locator("#plan-channels")).to_contain_text(f"donor's channel{shared_mbps:.1f} Mbit/s")


def test_a_file_waits_for_the_other_channel(page, dashboard):
    visit(page, dashboard, "maps", planned(dashboard, PORT.with_settings(seed=12)))
    assert json.loads(export(page, "summary.json"))["plan"]["other_channel"]["relay_channel"] == "shared"
    expect(page.locator("#export-title")).to_be_hidden()


def test_the_day_before_is_planned_when_its_layer_opens(page, dashboard):
    second_day = TERMINAL.replace(inventory_date=None).with_settings(pixel_m=20, tracing_effort=0.1)
    visit(page, dashboard, "inventory", dashboard.add(second_day))
    with dashboard.busy():
        on_map.choose(page, "layer", "shift")
        expect(on_map.key(page)).to_contain_text("Planning")
    expect(on_map.key(page)).to_contain_text("RSRP, against")


def test_one_click_saves_the_place_and_brings_the_file(page, dashboard):
    # A log's rows are read through the origin, so the place outdates every result.
    rows = (f"{x},{y},F,{-70 - x / 10 - y / 50}" for x in range(0, 425, 25) for y in range(0, 200, 25))
    data = "\n".join(["x,y,cell,rsrp", *rows]).encode()
    log = Log(name="walk.csv", digest=hashlib.sha256(data).hexdigest())
    surveyed = PORT.replace(logs=(log,), stacks=(), zones=()).with_settings(method="paper")
    project = dashboard.store.create("Walked", surveyed, uploads={log.digest: data})
    dashboard.store.pipeline(project).run(other_channel=False)
    visit(page, dashboard, "site", project)  # where no run starts by itself
    page.locator("#export-menu > button").click()
    by_id(page, {"type": "export", "name": "placements.geojson"}).click()
    page.locator("#export-place").fill("51.9563, 4.0358")
    features = json.loads(download(page, page.locator("#export-confirm")))["features"]
    places = [each["geometry"]["coordinates"][:2] for each in features if each["geometry"]["type"] == "Point"]
    assert {(round(longitude, 1), round(latitude, 1)) for longitude, latitude in places} == {(4.0, 52.0)}
    expect(page.locator("#export-title")).to_be_hidden()
