from playwright.sync_api import expect

from tests.browser.steps import serious_accessibility_faults, traces, visit
from tests.ports import SMALL_PORT


def test_both_methods_are_shown_tuned_and_adopted(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(inversion_effort=0.1), until="obstacles")
    pipeline = dashboard.store.pipeline(project)
    visit(page, dashboard, "obstacles", project)
    assert {"Inferred stacks", "Unseen", "True stacks"} <= set(traces(page, "obstacles-found"))
    assert "Stacks that the plan goes by" in traces(page, "obstacles-3d")
    expect(page.locator("#obstacles-scores")).to_contain_text("its own result at 100 % sampling")
    expect(page.locator("#obstacles-scores")).to_contain_text("A walked route gives no such hint")
    assert serious_accessibility_faults(page) == []

    page.get_by_role("button", name="Tune h and radius").click()
    page.get_by_role("button", name="Use these values").click()
    expect(page.get_by_role("button", name="Use these values")).to_be_disabled()
    assert dashboard.saved(project).settings.peaks == pipeline.tuning.settings

    page.locator("#run").click()
    expect(page.locator("#obstacles-tiles")).to_contain_text("By the inversion")
    page.get_by_role("button", name="Use these as my layout").click()
    page.wait_for_url("**/site?project=*")
    assert dashboard.store.open(page.url.rpartition("=")[2]).scenario.stacks == pipeline.inversion.stacks
    assert dashboard.saved(project).stacks == SMALL_PORT.stacks
