from playwright.sync_api import expect

from tests.browser.steps import visit, wait_for_results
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
