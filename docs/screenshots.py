"""Make the pictures in the guide: `python -m docs.screenshots`."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from docking.comparison.inventories import earlier_pipeline
from docking.examples import example, example_logs
from tests.browser import chromium
from tests.browser.steps import RUN_TIMEOUT_MS, visit
from tests.server import serving

IMAGES = Path(__file__).parent / "images"
_DRAWING_MS = 4_000


def save(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(_DRAWING_MS)
    page.screenshot(path=IMAGES / f"{name}.png")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    expect.set_options(timeout=30_000)
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as dashboard, sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page(viewport={"width": 1280, "height": 720})
        one, four = (
            dashboard.add(port.scenario, port.name, until="plan") for port in map(example, ("one-fiab", "four-fiabs"))
        )
        port = example("terminal")
        terminal = dashboard.store.create(port.name, port.scenario, uploads=example_logs("terminal"))
        earlier = earlier_pipeline(dashboard.store.pipeline(terminal).run())
        dashboard.store.pipeline(terminal).rank_remedies()
        assert earlier is not None
        earlier.run()
        for route in ("inventory", "plan"):
            visit(page, dashboard, route, terminal)
            save(page, f"terminal-{route}")

        for route in ("home", "site", "survey", "maps", "obstacles", "plan"):
            visit(page, dashboard, route, one if route == "plan" else four)
            save(page, route)

        visit(page, dashboard, "compare", four)
        page.get_by_role("button", name="Fails").click()
        expect(page.locator("#compare-tiles")).to_contain_text("Expected mean", timeout=RUN_TIMEOUT_MS)
        save(page, "compare")

        visit(page, dashboard, "studies", four)
        page.locator("#studies-quick").check()
        page.locator("#studies-start").click()
        expect(page.locator("#studies-results .scatterlayer .trace").first).to_be_visible(timeout=RUN_TIMEOUT_MS)
        save(page, "studies")


if __name__ == "__main__":
    main()
