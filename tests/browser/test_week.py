import datetime

from playwright.sync_api import expect

from tests.browser import map_steps
from tests.browser.steps import RUN_TIMEOUT_MS, arrive, download, go, serious_accessibility_faults, visit


def test_the_example_week_from_one_click_to_a_decided_alert_and_a_deleted_day(page, dashboard):
    visit(page, dashboard, "home")
    page.get_by_role("button", name="Open the week").click()
    panel, days, key = page.locator("#today-answer"), page.get_by_role("radio"), map_steps.key(page)
    expect(panel).to_contain_text("new since 6 June 2025", timeout=RUN_TIMEOUT_MS)
    arrive(page, "today")
    project = dashboard.store.open(page.url.partition("project=")[2])
    # data/make_week.py turns G2 clockwise at 10:00 on the last day, and breaks nothing else.
    expect(panel.locator(".alerts li")).to_have_count(1)
    expect(panel.locator(".alerts li")).to_contain_text("° clockwise since about 10:00 on 7 June 2025")
    expect(days.last).to_contain_text("G2 turned")
    expect(days.filter(has_text="dB")).to_have_count(5)
    assert not serious_accessibility_faults(page)
    briefing = download(page, page.get_by_role("button", name="Download the briefing"))
    assert b"Cell G2 has been turned" in briefing and b"simulated logs" in briefing

    days.nth(3).click()
    expect(key).to_contain_text("Friday 6 June 2025, simulated")
    expect(key).to_contain_text("Measured less forecast")
    expect(key).not_to_contain_text("Ship")
    page.keyboard.press("ArrowLeft")
    expect(key).to_contain_text("Thursday 5 June 2025")
    expect(key).to_contain_text("Ship")
    expect(days.nth(2)).to_be_focused()
    assert dashboard.store.open(project.id).revision == project.revision

    page.get_by_role("button", name="Evidence: G2 turned").click()
    expect(key).to_contain_text("After the change of 7 June 2025")
    assert map_steps.points(page, "Alert") == [[205, 85]]
    map_steps.choose(page, "when", "before")
    expect(key).to_contain_text("Before the change")

    page.get_by_role("button", name="Accept as normal").click()
    expect(panel).to_contain_text("no open fault")
    assert dashboard.saved(project).decisions == {"2025-06-07/cell_turned/G2": "accepted"}
    page.locator("#undo-button").click()
    page.get_by_role("button", name="Dismiss").click()
    expect(days.last).not_to_contain_text("G2")
    page.locator("#undo-button").click()
    expect(days.last).to_contain_text("G2 turned")
    assert not dashboard.saved(project).decisions

    go(page, "Survey")
    expect(page.locator("#survey-testing")).to_be_hidden()
    page.locator("#survey-fleet summary").first.click()
    page.get_by_role("button", name="Delete 7 June 2025 for good").click()
    expect(page.locator("#survey-tiles")).to_contain_text("4 days")
    assert dashboard.store.folder_of(project.id).journal.fleet_days()[-1] == datetime.date(2025, 6, 6)
