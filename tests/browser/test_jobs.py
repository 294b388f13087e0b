from playwright.sync_api import expect

from docking.jobs.records import Jobs
from tests.browser.steps import visit, wait_for_results
from tests.projects.cases import slow_port, small_port, until


def running(dashboard, project):
    return until(lambda: (job := Jobs(dashboard.store.folder).status(project.id)) and job.state == "running" and job)


def test_a_killed_job_says_so(page, dashboard):
    project = dashboard.add(slow_port(0))
    visit(page, dashboard, "survey", project)
    page.locator("#run").click()
    expect(page.locator("#cancel")).to_be_visible()
    running(dashboard, project).process.kill()
    expect(page.locator("#status-text")).to_contain_text("stopped before it finished")
    expect(page.locator("#run")).to_be_enabled()


def test_a_job_goes_on_while_the_same_tab_starts_another(page, dashboard):
    """Dash by itself kills a tab's job when the background callback fires again."""
    slow = dashboard.add(slow_port(1))
    quick = dashboard.add(small_port(seed=1), "The other port")
    visit(page, dashboard, "survey", slow)
    page.locator("#run").click()
    expect(page.locator("#cancel")).to_be_visible()
    job = running(dashboard, slow)
    try:
        page.evaluate("href => dash_clientside.set_props('navigate', {href})", f"/survey?project={quick.id}")
        expect(page.locator("#project-name")).to_have_text(quick.name)
        page.locator("#run").click()
        wait_for_results(page)
        assert job.process.find()
    finally:
        Jobs(dashboard.store.folder).cancel(slow.id)
