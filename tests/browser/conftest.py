import os
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium, steps
from tests.server import serving

expect.set_options(timeout=steps.TIMEOUT_MS)

VIEWPORT = {"width": 1280, "height": 720}
_HANDS_ON_ITS_TAB = pytest.StashKey[bool]()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    if call.when == "call":
        item.stash[_HANDS_ON_ITS_TAB] = call.excinfo is None
    return (yield)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item, nextitem):
    if nextitem is None or "dashboard" not in nextitem.fixturenames:
        item.stash[_HANDS_ON_ITS_TAB] = False


@pytest.fixture(scope="session")
def dashboard(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("dashboard")) as running:
        yield running


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """With a profile on disk, where Chromium keeps the scripts that it has compiled."""
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.MISSING)
        # Bootstrap then has no transitions, in the midst of which a button lacks contrast and a dialog takes no keys.
        context = chromium.launch(
            playwright, tmp_path_factory.mktemp("profile"), viewport=VIEWPORT, reduced_motion="reduce"
        )
        context.set_default_timeout(steps.TIMEOUT_MS)
        context.add_init_script(path=Path(__file__).with_name("traffic.js"))
        yield context


@pytest.fixture
def page(browser, dashboard, request):
    """A console error, or a request for any other host, fails the test.

    Tests share the tab and the app in it, whose scripts take seconds to load. To emulate a device, open another.
    """
    (tab,) = browser.pages
    tab.set_viewport_size(VIEWPORT)
    faults = []
    own = (dashboard.url, f"blob:{dashboard.url}", "data:", "file:")

    def is_refused(message):
        """By our own server, which a test has stopped."""
        return "net::ERR_" in message.text and message.location["url"].startswith(f"{dashboard.url}/_")

    listeners = {
        "requestfailed": lambda request: request.url.startswith(own) or faults.append(f"request for {request.url}"),
        "console": lambda message: message.type == "error" and not is_refused(message) and faults.append(message.text),
        "weberror": lambda error: faults.append(str(error.error)),
    }
    for event, listener in listeners.items():
        browser.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        browser.remove_listener(event, listener)
    for other in browser.pages[1:]:
        other.close()
    tab.unroute_all(behavior="ignoreErrors")
    if request.node.stash.get(_HANDS_ON_ITS_TAB, False) and not faults and steps.has_the_app(tab):
        steps.leave_the_project(tab)
    else:
        tab.goto(f"{dashboard.url}/healthz")  # the same origin, and so the same process
    tab.evaluate("sessionStorage.clear(); localStorage.clear()")
    for job in dashboard.jobs.active():  # a step starts runs by itself
        dashboard.jobs.cancel(job.subject)
    assert not faults, dashboard.log.read_text()[-3000:]
