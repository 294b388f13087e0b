import json

from playwright.sync_api import expect

from tests.browser import map_steps as on_map
from tests.browser.steps import by_id, export, go, run, set_setting, start, visit, wait_for_results
from tests.ports import SMALL_PORT, WORKED_EXAMPLE


def marks(page):
    return page.locator(".stage i").evaluate_all("marks => marks.map(mark => mark.title)")


def test_as_published_runs_the_paper_end_to_end(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(share=0.15, snapshots=1, inversion_effort=0.05), until="plan")
    visit(page, dashboard, "obstacles", project)
    set_setting(page, "as_published", True)
    expect(by_id(page, {"type": "setting-note", "key": "method"})).to_contain_text("runs use the paper's")
    run(page)
    expect(on_map.key(page)).to_contain_text("The paper's cuboids")
    on_map.choose(page, "layer", "paper-hits")
    expect(on_map.key(page)).to_contain_text("true positive")
    go(page, "Plan")
    assert json.loads(export(page, "placements.geojson"))["features"]

    pipeline = dashboard.store.pipeline(dashboard.store.open(project.id))
    assert (pipeline.maps.method, pipeline.obstacles.method, pipeline.plan.solver) == ("paper", "paper", "ga-fast")
    assert pipeline.settings.maps.kriging_engine == "gstools"
    assert not any("GSTools" in note for note in pipeline.maps.notes)  # a note would say that it stood aside
    assert pipeline.scenario.settings.maps.method == "auto"  # the user's own choice is kept for later


def test_a_result_survives_a_reload_and_an_edit_marks_only_later_stages(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(seed=11, inversion_effort=0.05))
    visit(page, dashboard, "survey", project)
    page.locator("#run").click()
    expect(page.locator("#status-clock")).to_contain_text("s so far")
    page.reload()
    wait_for_results(page)
    assert marks(page) == ["done"] * 4
    dashboard.store.edit(project.id, lambda old: old.replace(scenario=old.scenario.with_settings(team=1)), "other", 0)
    page.reload()
    expect(page.locator("#status-text")).to_contain_text("Press Run to compute: plan (about")
    assert marks(page) == ["done", "done", "done", "out of date"]


def test_cancel_ends_a_run(page, dashboard):
    visit(page, dashboard, "maps", dashboard.add(SMALL_PORT.with_settings(inversion_effort=20)))
    start(page)
    page.locator("#cancel").click()
    expect(page.locator("#status-text")).to_contain_text("Cancelled.")
    expect(page.locator("#run")).to_be_enabled()


def test_bad_input_is_refused_beside_its_control_and_changes_nothing(page, dashboard):
    project = dashboard.add(quick := SMALL_PORT.with_settings(method="paper", snapshots=1), until="plan")
    visit(page, dashboard, "plan", project)
    expect(set_setting(page, "team", 9)).to_contain_text("A team of 9 is larger than the 5 UEs")
    go(page, "Survey")
    expect(set_setting(page, "share", 0)).to_contain_text("greater than 0")
    expect(set_setting(page, "share", 0.001)).to_contain_text("too few samples")
    assert dashboard.saved(project) == quick


def test_a_failed_run_says_why(page, dashboard):
    visit(page, dashboard, "maps", dashboard.add(SMALL_PORT.replace(sites=())))
    page.locator("#run").click()
    expect(page.locator("#status-text")).to_contain_text("The run failed. There is no FIAB")


def test_two_tabs_do_not_overwrite_each_other(page, dashboard):
    project = dashboard.add(WORKED_EXAMPLE)
    other = page.context.new_page()
    for tab in (page, other):
        visit(tab, dashboard, "obstacles", project)
    set_setting(page, "peak_h", "0,3")
    expect(other.locator("#status-text")).to_contain_text("changed in another tab")
    expect(set_setting(other, "peak_h", 0.5)).to_contain_text("not saved")
    assert dashboard.saved(project).settings.peaks.peak_h == 0.3


def test_an_address_names_its_project_or_says_that_it_is_gone(page, dashboard):
    project = dashboard.add(WORKED_EXAMPLE)
    visit(page, dashboard, "check")
    page.wait_for_url(f"**/check?project={project.id}")
    page.goto(f"{dashboard.url}/plan?project=gone")
    expect(page.get_by_role("main")).to_contain_text("This project does not exist")
