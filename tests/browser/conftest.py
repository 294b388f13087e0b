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


@pytest.fixture
def page(browser, dashboard):
    """A tab at 1280 x 720. A console error, or a request for any other host, fails the test."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    faults = []

    def refuse(route):
        faults.append(f"request for {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(dashboard.url), refuse)
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    yield context.new_page()
    found = list(faults)  # closing aborts the status poll, which is no fault
    context.close()
    assert not found, dashboard.log.read_text()[-3000:]
