import json

from playwright.sync_api import expect

from docking.model.region import Region, Zone
from docking.studies.ports import benchmark_port
from tests.browser.steps import export, run, serious_accessibility_faults, set_setting, traces, visit
from tests.placement.cases import worked_example


def click_at(page, x_m, y_m):
    """With the real mouse, on the plan's map."""
    x, y = page.evaluate(
        """([x, y]) => {
            const plot = document.querySelector('#plan-map .js-plotly-plot');
            const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x_m, y_m],
    )
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(400)  # Plotly reports a click on what is hovered, and two quick ones as a double click
    page.mouse.click(x, y)


def test_a_planner_reads_the_worked_example_and_tries_other_spots(page, dashboard):
    water = Zone(kind="no-go", region=Region.box(0, 170, 100, 220))
    scenario = worked_example(origin=benchmark_port(0).origin, zones=(water,)).with_settings(
        method="layout", pixel_m=25
    )
    visit(page, dashboard, "plan", dashboard.add(scenario, until="plan"))
    expect(page.locator("#plan-tiles")).to_contain_text("107.4 Mbit/s")  # half of the best backhaul there is
    expect(page.locator("#plan-tiles")).to_contain_text("Optimal")
    expect(page.locator("#plan-advice")).to_contain_text("Send MIAB1 to 51.9")
    assert {"Access", "Backhaul", "MIAB", "Runners-up", "No-go zone"} <= set(traces(page, "plan-map"))

    closer = page.locator("#plan-closer")
    page.get_by_label("Heat map").check()
    page.wait_for_function("document.querySelector('#plan-map .cbtitle')?.textContent.includes('Mbit/s')")
    click_at(page, 300, 150)
    expect(closer).to_contain_text("94.2")
    expect(closer).to_contain_text("13.2 Mbit/s worse")
    for spot, words in (("200, 0", "under a stack"), ("50 200", "no-go zone"), ("north", "two numbers")):
        page.locator("#plan-spot").fill(spot)
        page.locator("#plan-spot").press("Enter")
        expect(closer).to_contain_text(words)

    click_at(page, 80, 80)
    expect(closer).to_contain_text("-83.8 dBm")
    expect(closer).to_contain_text("110.4 Mbit/s")
    assert "Ray" in traces(page, "plan-profile")
    assert serious_accessibility_faults(page) == []
    page.locator("#plan-close").click()
    expect(closer).to_be_hidden()

    expect(page.locator("#plan-covered")).to_contain_text("of the open ground without a MIAB")
    page.locator("#plan-metric").select_option("server")
    expect(page.locator("#plan-after")).to_contain_text("MIAB1")
    assert "MIAB1" not in traces(page, "plan-before")
    assert "miab" in {part["properties"]["kind"] for part in json.loads(export(page, "placements.geojson"))["features"]}


def test_a_planner_runs_the_ga_and_plays_the_snapshots(page, dashboard):
    scenario = benchmark_port(3, 1).with_settings(method="layout", pixel_m=50, snapshots=3)
    visit(page, dashboard, "plan", dashboard.add(scenario))
    expect(page.locator("#plan-advice")).to_contain_text("after a run")
    expect(page.locator("#plan-play")).to_be_disabled()
    set_setting(page, "solver", "ga-fast")
    run(page)
    assert {"Best feasible plan", "Optimum"} <= set(traces(page, "plan-convergence"))

    now = page.locator("#plan-now")
    page.get_by_role("slider", name="Snapshot").press("ArrowRight")
    expect(now).to_have_text("Snapshot 2")
    page.get_by_role("button", name="Play").click()
    expect(now).to_have_text("Snapshot 3")
    expect(now).to_have_text("Snapshot 1")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#plan-play")).to_have_text("Play")
