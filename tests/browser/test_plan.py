import json
from itertools import combinations

import pytest
import shapely
from playwright.sync_api import expect

from docking.model.cell import Cell
from docking.model.region import Region, Zone
from docking.studies.ports import benchmark_port
from tests.browser import map_steps as on_map
from tests.browser import site_steps as site
from tests.browser.steps import export, go, run, serious_accessibility_faults, set_setting, traces, visit
from tests.placement.cases import worked_example

WATER = Zone(kind="no-go", region=Region.box(0, 170, 100, 220))
PORT = worked_example(origin=benchmark_port(0).origin, zones=(WATER,)).with_settings(method="layout", pixel_m=25)


def test_a_planner_reads_the_worked_example_and_tries_other_spots(page, dashboard):
    visit(page, dashboard, "plan", dashboard.add(PORT, until="plan"))
    answer, trial = page.locator("#plan-answer"), page.locator("#plan-trial")
    expect(answer.locator(".figure")).to_have_text("14.3 → 107.4 Mbit/s")  # half of the best backhaul there is
    expect(answer.locator(".position")).to_contain_text("51.9")
    (planned_m,) = on_map.points(page, "Relay")

    site.drag(page, planned_m, (300, 150))
    expect(trial.locator(".figure")).to_have_text("14.3 → 94.2 Mbit/s")
    expect(trial).to_contain_text("The plan's spot gives 107.4 Mbit/s")
    page.get_by_role("button", name="Adopt this spot").click()
    expect(answer.locator(".figure:visible")).to_have_text("14.3 → 94.2 Mbit/s")
    page.get_by_role("button", name="Let the plan choose").click()
    expect(answer.locator(".figure")).to_have_text("14.3 → 107.4 Mbit/s")
    page.get_by_text("Try a spot").click()
    for spot, words in (("200, 0", "under a stack"), ("50 200", "no-go zone"), ("north", "two numbers")):
        page.locator("#plan-spot").fill(spot)
        page.locator("#plan-spot").press("Enter")
        expect(page.locator("#site-map-message")).to_contain_text(words)
    expect(answer).to_be_visible()

    site.click(page, (100, 100))
    expect(page.locator("#map-drawer")).to_contain_text("-83.8 dBm")
    expect(page.locator("#map-drawer")).to_contain_text("110.4 Mbit/s")
    assert "Ray" in traces(page, "map-drawer")
    assert serious_accessibility_faults(page) == []
    page.locator("#map-close").click()

    on_map.choose(page, "layer", "server")
    expect(on_map.key(page)).to_contain_text("MIAB1")
    on_map.choose(page, "when", "now")
    expect(on_map.key(page)).to_contain_text("with no relay")
    expect(on_map.key(page)).not_to_contain_text("MIAB1")
    on_map.choose(page, "layer", "spots")
    expect(on_map.key(page)).to_contain_text("on each spot")
    expect(site.readout_at(page, (300, 150))).to_contain_text("94.2 Mbit/s")
    assert "miab" in {part["properties"]["kind"] for part in json.loads(export(page, "placements.geojson"))["features"]}

    page.locator("#map-3d").click()
    assert {"Stacks in the layout", "Backhaul", "Link to the relay"} <= set(traces(page, "map-drawer"))


def test_a_dragged_device_is_planned_for_while_the_old_answer_stays(page, dashboard):
    project = dashboard.add(PORT, until="plan")
    visit(page, dashboard, "plan", project)
    on_map.points(page, "Relay")
    answer = page.locator("#plan-answer")
    expect(answer).to_contain_text("107.4")
    answer.evaluate(
        """answer => new MutationObserver(() => (window.shown ??= []).push(answer.textContent))
            .observe(answer, {childList: true, subtree: true, characterData: true})"""
    )
    with dashboard.busy():  # or the run could end before the page has heard of the edit
        site.drag(page, (400, 0), (375, 200))
        expect(answer).to_contain_text("From before your last change")
    expect(answer).to_contain_text("efore the last change")
    shown = page.evaluate("window.shown")
    assert any("From before your last change" in text and "107.4" in text for text in shown)
    assert all("Mbit/s" in text for text in shown)
    assert dashboard.saved(project).users[0].y_m == pytest.approx(200, abs=site.grain_m(page))


def test_a_planner_runs_the_ga_and_plays_the_time_steps(page, dashboard):
    scenario = benchmark_port(3, 1).with_settings(method="layout", pixel_m=50, snapshots=3)
    visit(page, dashboard, "plan", dashboard.add(scenario, until="plan"))
    set_setting(page, "solver", "ga-fast")
    expect(page.locator("#plan-method")).to_contain_text("GA1")
    run(page)
    expect(on_map.drawer(page, "Charts")).to_contain_text("Best feasible plan")
    page.locator("#map-close").click()

    now = page.locator("#map-now")
    page.get_by_role("slider", name="Time step").press("ArrowRight")
    expect(now).to_have_text("Step 2")
    expect(page.locator("#plan-answer")).to_contain_text("t step 2")
    page.get_by_role("button", name="Play").click()
    for step in ("Step 3", "Step 1"):  # at every frame, since `expect` looks too seldom for these
        page.wait_for_function("step => document.querySelector('#map-now').textContent === step", arg=step)
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#map-play")).to_have_text("Play")


def test_one_map_fills_the_window_and_keeps_its_view_and_its_labels_apart(page, dashboard):
    sectors = tuple(Cell(cell=f"Sector {turn}", x_m=0, y_m=0, azimuth_deg=turn) for turn in (30, 90, 150))
    near = Cell(cell="Next door", x_m=12, y_m=0, enabled=False)
    visit(page, dashboard, "plan", dashboard.add(PORT.replace(sites=(*sectors, near)), until="plan"))
    on_map.points(page, "Relay")
    boxes = [shapely.box(*label["box"]) for label in on_map.labels(page)]
    assert len(boxes) >= 4 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))

    page.get_by_role("button", name="Zoom in").click()
    where = site.pixel_of(page, (200, 80))
    for step in ("Site", "Survey", "Maps", "Obstacles"):
        go(page, step)
        box = page.locator("#site-map").bounding_box()
        assert box["width"] * box["height"] >= 0.6 * 1280 * 720
        assert site.pixel_of(page, (200, 80)) == pytest.approx(where, abs=1)
        assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
            1280,
            720,
        ]

    page.evaluate("dockingSite.editor.goTo([-2000, 0])")
    go(page, "Plan")
    assert shapely.box(340, 46, 1280, 690).contains(shapely.Point(site.pixel_of(page, on_map.points(page, "Relay")[0])))

    for width, height in ((768, 1024), (1024, 768)):
        page.set_viewport_size({"width": width, "height": height})
        for part in ("#plan-answer .lead-sentence", "#plan-answer .figure", "#export-menu", "#site-map"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
