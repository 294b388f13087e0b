from playwright.sync_api import expect

from docking.export.templates import TEMPLATES
from tests.browser.steps import by_id, quiet, setting, visit, wait_for_results
from tests.browser.upload_steps import cancel
from tests.projects.cases import is_gone, slow_port, small_port, until


def started(page, dashboard, project):
    page.locator("#run").click()
    expect(page.locator("#cancel")).to_be_visible()
    return until(lambda: (job := dashboard.jobs.status(project.id)) and job.state == "running" and job)


def test_a_job_goes_on_while_the_same_tab_starts_another_and_says_when_it_is_killed_or_cancelled(page, dashboard):
    """Dash by itself kills a tab's job when the background callback fires again."""
    slow, quick = dashboard.add(slow_port(1)), dashboard.add(small_port(seed=1), "The other port")
    visit(page, dashboard, "survey", slow)
    job = started(page, dashboard, slow)
    visit(page, dashboard, "survey", quick)
    page.locator("#run").click()
    wait_for_results(page)
    assert job.process.find()

    visit(page, dashboard, "maps", slow)
    job.process.kill()
    expect(page.locator("#status-text")).to_contain_text("stopped before it finished")

    job = started(page, dashboard, slow)
    page.locator("#cancel").click()
    expect(page.locator("#status-text")).to_contain_text("Cancelled.")
    expect(page.locator("#run")).to_be_enabled()
    until(lambda: is_gone(job.process.pid))


def test_a_page_says_what_waits_while_the_server_is_down_and_then_goes_on(page, dashboard):
    project, banner = dashboard.add(slow_port(2)), page.locator("#connection")
    visit(page, dashboard, "survey", project)
    share = setting(page, "share")
    started(page, dashboard, project)
    with dashboard.down():
        expect(banner).to_contain_text("Nothing is waiting to be saved")
        expect(page.locator("#status-text")).to_be_hidden()
        share.fill("35 %")
        share.press("Enter")
        expect(banner).to_contain_text("Not saved yet: “Share of pixels”.")
        file = {"name": "drive.csv", "mimeType": "text/csv", "buffer": TEMPLATES["measurements"][1].encode()}
        by_id(page, {"type": "upload", "kind": "measurements"}).locator("input").set_input_files(file)
        expect(banner).to_contain_text("“Share of pixels”, “Upload logs”.")
    expect(banner).to_be_empty()
    expect(page.locator("#drop-files")).to_contain_text("drive.csv")
    cancel(page)
    assert dashboard.saved(project).settings.survey.share == 0.35
    expect(page.locator("#status-text")).to_contain_text("Press Run")
    started(page, dashboard, project)


def test_a_change_whose_answer_was_lost_is_not_made_twice(page, dashboard):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    project = dashboard.add(small_port())
    visit(page, dashboard, "survey", project)
    share = setting(page, "share")
    share.fill("35 %")
    quiet(page)
    page.route("**/_dash-update-component*", lose_the_answer, times=1)
    share.press("Enter")
    expect(page.locator("#connection")).to_contain_text("Check whether this was saved: “Share of pixels”.")
    expect(setting(page, "share")).to_have_value("35 %")
    page.locator("#connection").click()
    expect(page.locator("#connection")).to_be_empty()
