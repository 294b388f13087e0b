"""The four questions that a planner comes with, each answered with the mouse."""

import re

from playwright.sync_api import expect

from tests.browser import map_steps as on_map
from tests.browser import site_steps
from tests.browser.steps import RUN_TIMEOUT_MS, arrive, download, go, serious_accessibility_faults, traces, visit
from tests.ports import ORIGIN, SMALL_PORT, WORKED_EXAMPLE

DRAWN = SMALL_PORT.with_settings(method="layout", fiab_height_m=25)


def compared(page, label):
    """The two numbers of a tile, once both sides have run."""
    expect(page.locator("#compare-tiles")).to_contain_text("with the relay", timeout=RUN_TIMEOUT_MS)
    value = page.locator("#compare-tiles .tile", has_text=label).first.locator(".tile-value").inner_text()
    return [float(number) for number in re.findall(r"-?[\d.]+", value)]


def test_what_if_this_block_grows_to_five_tiers(page, dashboard):
    project = dashboard.add(DRAWN)
    visit(page, dashboard, "compare", project)
    page.get_by_role("button", name="Copy and edit").click()
    page.wait_for_url("**/site?project=*")
    page.wait_for_function(
        "project => !dockingSite.editor.closed && dockingSite.editor.workspace.project !== project", arg=project.id
    )
    arrive(page, "site")
    site_steps.click(page, (330, 170))
    site_steps.set_field(page, "tiers", 5)
    go(page, "Compare")
    expect(on_map.drawer(page, "What differs")).to_contain_text(re.compile(r"Stack 2\s*2 tiers.*5 tiers"))
    page.get_by_role("button", name="Run both").click()
    compared(page, "Team downlink")
    on_map.drawer(page, "Charts")
    assert traces(page, "map-drawer") == ["Before", "After"]
    assert dashboard.saved(project) == DRAWN
    assert serious_accessibility_faults(page) == []

    page.locator("#map-close").click()
    assert on_map.points(page, "Relay before") and on_map.points(page, "Relay after")
    divider = page.get_by_role("slider", name="Divider")
    for end, tiers in (("End", "2 tiers"), ("Home", "5 tiers")):
        divider.press(end)
        expect(site_steps.readout_at(page, (330, 170))).to_contain_text(tiers)
        page.mouse.move(0, 0)


def test_what_if_this_fiab_fails(page, dashboard):
    visit(page, dashboard, "compare", dashboard.add(DRAWN))
    page.get_by_label("This cell").select_option("South")
    page.get_by_role("button", name="Fails").click()
    expect(on_map.drawer(page, "What differs")).to_contain_text(re.compile(r"Cell South\s*on\s*off"))
    before, after = compared(page, "Median SINR")
    assert after > before  # the one cell that is left has no interferer


def test_is_half_the_survey_enough(page, dashboard):
    visit(page, dashboard, "compare", dashboard.add(SMALL_PORT.with_settings(method="paper", snapshots=1)))
    page.get_by_role("button", name="Halve the survey").click()
    expect(on_map.drawer(page, "What differs")).to_contain_text(re.compile(r"Share of pixels\s*40 %\s*20 %"))
    whole_db, half_db = compared(page, "Map error")
    assert half_db > whole_db


def test_where_do_i_send_the_truck_and_what_do_i_tell_my_manager(page, dashboard, tmp_path):
    project = dashboard.add(WORKED_EXAMPLE, "<script>alert(1)</script>", until="plan")
    miab = dashboard.store.pipeline(project).plan.snapshots[0].miabs[0]
    order = "{1:.6f}, {0:.6f}".format(*ORIGIN.to_degrees((miab.x_m, miab.y_m))[0])
    visit(page, dashboard, "plan", project)
    expect(page.get_by_text(order, exact=True)).to_be_visible()
    report = download(page, page.get_by_role("button", name="Report"))

    page, asked = page.context.new_page(), []
    page.on("request", lambda request: request.url.startswith(("data:", "blob:")) or asked.append(request.url))
    page.set_content(report.decode())
    expect(page.get_by_role("heading", level=1)).to_have_text("<script>alert(1)</script>")
    expect(page.get_by_text(order)).to_be_visible()
    expect(page.get_by_text("not on measurements").first).to_be_visible()
    expect(page.locator("figure .main-svg").first).to_be_visible()
    assert serious_accessibility_faults(page) == []
    page.emulate_media(media="print")
    first = page.locator(".first-page")
    page.set_viewport_size({"width": 703, "height": 1032})  # A4 within its margins
    for part in (first, first.get_by_role("img"), first.get_by_text("Its limits")):
        expect(part).to_be_in_viewport(ratio=1)
    assert asked == []
