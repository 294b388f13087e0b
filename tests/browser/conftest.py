import os

import pytest
from playwright.sync_api import expect, sync_playwright

from docking.jobs.records import Jobs
from tests.browser import chromium
from tests.server import serving

expect.set_options(timeout=30_000)

VIEWPORT = {"width": 1280, "height": 720}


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
        yield chromium.launch(playwright, tmp_path_factory.mktemp("profile"), viewport=VIEWPORT)


@pytest.fixture
def page(browser, dashboard):
    """A console error, or a request for any other host, fails the test.

    Tests share the tab, since a new one takes seconds to load Plotly. To emulate a device, open another.
    """
    (tab,) = browser.pages
    tab.set_viewport_size(VIEWPORT)
    faults = []
    own = (dashboard.url, f"blob:{dashboard.url}", "data:", "file:")
    listeners = {
        "requestfailed": lambda request: request.url.startswith(own) or faults.append(f"request for {request.url}"),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "weberror": lambda error: faults.append(str(error.error)),
    }
    for event, listener in listeners.items():
        browser.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        browser.remove_listener(event, listener)
    for other in browser.pages[1:]:
        other.close()
    browser.set_offline(False)
    tab.unroute_all(behavior="ignoreErrors")
    tab.goto(f"{dashboard.url}/healthz")  # the same origin, and so the same process
    tab.evaluate("sessionStorage.clear(); localStorage.clear()")
    for folder in (dashboard.store.folder / "projects").glob("*/"):  # a step starts runs by itself
        Jobs(dashboard.store.folder).cancel(folder.name)
    assert not faults, dashboard.log.read_text()[-3000:]
