"""A real server and a real browser, for the dashboard's benchmarks."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

from tests.browser import chromium
from tests.server import Dashboard, serving


def in_a_browser(measure: Callable[[Browser, Dashboard], None]) -> None:
    expect.set_options(timeout=120_000)
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as dashboard, sync_playwright() as playwright:
        if chromium.find(playwright):
            measure(chromium.launch(playwright), dashboard)
        else:
            print(f"Skipped: {chromium.MISSING}\n")
