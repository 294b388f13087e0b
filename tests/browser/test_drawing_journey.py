"""A planner with no files draws a terminal, and gets a spot for the relay."""

import re

import pytest
import shapely
from playwright.sync_api import expect

from docking.editing.starting import new_scenario
from tests.browser import site_steps as site
from tests.browser import steps


def start_drawing(page, dashboard):
    project = dashboard.add(new_scenario())
    site.open_site(page, dashboard, project)
    return project


def plan(page):
    """Returns the part of the page that gives the answer."""
    steps.go(page, "Plan")
    steps.wait_for_results(page)
    return page.locator("#plan-answer")


def test_a_terminal_is_drawn_from_nothing_and_planned(page, dashboard):
    project = start_drawing(page, dashboard)

    site.use(page, "yard")
    options = page.locator("[data-options=yard]")
    options.get_by_label("Lane (m)", exact=True).fill("30")
    options.get_by_label("Full (%)").fill("80%")
    expect(options).to_contain_text("4.0 tiers on average")
    steps.quiet(page)  # for the other boxes' answers too
    site.drag(page, (300, 400), (608, 530))  # 2 × 22 bays + 20 m along, and 3 × 6 rows + 2 × 30 m across
    expect(page.locator("#site-tool-title")).to_have_text("6 blocks")
    blocks = dashboard.saved(project).blocks
    assert [(block.name, block.bays) for block in blocks] == [(line + end, 22) for line in "ABC" for end in "12"]
    ground = shapely.union_all([block.footprint() for block in blocks])
    assert ground.bounds == pytest.approx((300, 400, 601.6, 510.4), abs=2 * site.grain_m(page))
    expect(site.readout_at(page, (370, 408))).to_contain_text(re.compile(r"Block A1, bay \d+, row \d: 4 tiers"))

    site.place_fiab(page, (370, 408))
    expect(page.locator("#site-map-message")).to_contain_text("inside block A1, which is stacked 10.36 m high")
    site.place_fiab(page, (270, 432))
    expect(page.get_by_label("Height (m)", exact=True)).to_have_attribute("placeholder", "10")
    site.set_field(page, "height_m", 15)
    for _ in range(2):
        page.get_by_role("button", name="Add sector").click()
        site.settle(page)
    site.set_sector(page, 1, "downtilt_deg", 4)
    site.set_sector(page, 1, "beamwidth_deg", 90)
    east, other = dashboard.saved(project).sites
    assert (east.height_m, east.downtilt_deg, east.beamwidth_deg, other.height_m) == (15, 4, 90, 15)
    assert east.azimuth_deg == pytest.approx(83, abs=5)  # towards the middle of the yard

    site.use(page, "ue")
    site.click(page, (560, 478), (580, 524))
    expect(page.locator("#site-tool-panel")).not_to_contain_text(re.compile("default", re.IGNORECASE))

    answer = plan(page)
    expect(answer).to_contain_text(re.compile(r"block [ABC][12]", re.IGNORECASE))
    expect(answer).to_contain_text("no inventory")
    (yard,) = dashboard.store.pipeline(dashboard.store.open(project.id)).obstacles.yards
    assert yard.heights_m == pytest.approx([4 * 2.59] * (6 * 22 * 6))
