import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.server import serving

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def dashboard(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("dashboard")) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.MISSING)
        yield chromium.launch(playwright)


@pytest.fixture(scope="session")
def context(browser):
    """One for all tests, since its cache spares each page the download and compilation of Plotly."""
    return browser.new_context(viewport={"width": 1280, "height": 720})


@pytest.fixture
def page(context, dashboard):
    """A tab at 1280 x 720. A console error, or a request for any other host, fails the test."""
    faults = []
    own = (dashboard.url, f"blob:{dashboard.url}", "data:", "file:")
    listeners = {
        "requestfailed": lambda request: request.url.startswith(own) or faults.append(f"request for {request.url}"),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "weberror": lambda error: faults.append(str(error.error)),
    }
    for event, listener in listeners.items():
        context.on(event, listener)
    yield context.new_page()
    for event, listener in listeners.items():
        context.remove_listener(event, listener)
    for tab in context.pages:
        tab.close()
    context.set_offline(False)
    assert not faults, dashboard.log.read_text()[-3000:]
