from playwright.sync_api import expect

from tests.browser import map_steps as on_map
from tests.browser.steps import run, serious_accessibility_faults, unfold, visit
from tests.ports import SMALL_PORT


def test_both_methods_are_shown_tuned_and_adopted(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(inversion_effort=0.1), until="obstacles")
    pipeline = dashboard.store.pipeline(project)
    visit(page, dashboard, "obstacles", project)
    for name in ("Inferred stacks", "Unseen", "Stacks in the layout"):
        expect(on_map.key(page)).to_contain_text(name)
    expect(on_map.drawer(page, "Scores")).to_contain_text("its own result at 100 % sampling")
    expect(page.locator("#map-drawer")).to_contain_text("A walked route gives no such hint")
    unfold(page)
    assert serious_accessibility_faults(page) == []

    page.get_by_role("button", name="Tune h and radius").click()
    page.get_by_role("button", name="Use these values").click()
    expect(page.get_by_role("button", name="Use these values")).to_be_disabled()
    assert dashboard.saved(project).settings.peaks == pipeline.tuning.settings

    run(page)
    expect(page.locator("#obstacles-tiles")).to_contain_text("By the inversion")
    page.get_by_role("button", name="Use these as my layout").click()
    page.wait_for_url("**/site?project=*")
    assert dashboard.store.open(page.url.rpartition("=")[2]).scenario.stacks == pipeline.inversion.stacks
    assert dashboard.saved(project).stacks == SMALL_PORT.stacks
