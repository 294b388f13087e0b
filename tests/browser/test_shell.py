import json

from playwright.sync_api import expect

from tests.browser import map_steps as on_map
from tests.browser.steps import arrive, by_id, export, go, navigate, run, set_setting, visit, wait_for_results
from tests.ports import SMALL_PORT, WORKED_EXAMPLE
from tests.projects.cases import until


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
    assert not any("GSTools" in str(note) for note in pipeline.maps.notes)  # a note would say that it stood aside
    assert pipeline.scenario.settings.maps.method == "auto"  # the user's own choice is kept for later


def test_a_result_survives_a_reload_and_another_tabs_edit_stands_and_marks_only_later_stages(page, dashboard):
    project = dashboard.add(SMALL_PORT.with_settings(seed=11, method="paper", snapshots=1))
    visit(page, dashboard, "survey", project)
    with dashboard.busy():
        page.locator("#run").click()
        expect(page.locator("#status-clock")).to_contain_text("s so far")
        until(lambda: dashboard.jobs.status(project.id).handed_over)
        page.reload()
        arrive(page, "survey")
    wait_for_results(page)
    assert marks(page) == ["done"] * 4

    assert dashboard.tab(project).set("team", 1) is None
    expect(page.locator("#status-text")).to_contain_text("changed in another tab")
    expect(set_setting(page, "share", 50)).to_contain_text("not saved")
    assert dashboard.saved(project) == project.scenario.with_settings(team=1)
    page.reload()
    expect(page.locator("#status-text")).to_contain_text("Press Run to compute: plan (about")
    assert marks(page) == ["done", "done", "done", "out of date"]


def test_an_address_names_its_project_or_says_that_it_is_gone(page, dashboard):
    project = dashboard.add(WORKED_EXAMPLE)
    visit(page, dashboard, "check")
    page.wait_for_url(f"**/check?project={project.id}")
    navigate(page, "/plan?project=gone")
    expect(page.get_by_role("main")).to_contain_text("This project does not exist")
