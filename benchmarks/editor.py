"""The dashboard in a real browser: the time from an edit to its preview, and what each page downloads."""

import statistics
from typing import Any

import psutil
from playwright.sync_api import Browser

from benchmarks.browsing import in_a_browser
from benchmarks.measure import print_table
from docking.editing.yard_template import YardTemplate
from docking.examples import DEFAULT_EXAMPLE, example
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.shell import ROUTES
from tests.browser import site_steps, steps
from tests.server import Dashboard

_EDITS = 7
_SCREEN: Any = {"width": 1280, "height": 720}
_YARDS = {
    10: YardTemplate(along=2, across=5, side_aisle_m=60),
    2_000: YardTemplate(along=4, across=25, bays=20, by_bay=True),
    20_000: YardTemplate(along=10, across=100, bays=20, by_bay=True),
}
_WATCH_TASKS = """
window.longestTaskMs = 0;
new PerformanceObserver((list) => list.getEntries().forEach(({ duration }) => {
    window.longestTaskMs = Math.max(window.longestTaskMs, duration);
})).observe({ type: "longtask" });
"""
PREVIEWED = "dockingSite.editor.workspace.preview.fills.length && performance.now()"
_TIME_NEXT_EDIT = """() => {
    const { workspace, link } = dockingSite.editor, [before, shown] = [link.stamp, workspace.preview];
    window.previewMs = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
        const look = () => link.stamp === before || workspace.preview === shown
            ? requestAnimationFrame(look) : requestAnimationFrame(() => done(performance.now() - timeStamp));
        look();
    }, { once: true, capture: true }));
}"""


def main() -> None:
    in_a_browser(_measure)


def _measure(browser: Browser, dashboard: Dashboard) -> None:
    print("Moving a FIAB, among four, at 1280 x 720. The peer is opening the page afresh, with its preview.\n")
    header = (
        "stacks",
        "edit to preview, ms",
        "CPU, ms",
        "against opening",
        "longest task, ms",
        "sent, kB",
        "back, kB",
    )
    rows = [_editing(browser, dashboard, count) for count in _YARDS]
    print_table(
        header, [("target", "250 up to 2,000 stacks", "", "", "200 up to 2,000", "under 2", "under 100"), *rows]
    )
    print("Each page of the finished example, in a fresh browser. Scripts and styles are fetched once and cached.\n")
    print_table(("page", "data, kB", "target, kB", "scripts and styles, kB"), _payloads(browser, dashboard))


def _port(stacks: int) -> Scenario:
    layout = _YARDS[stacks].stacks(50, 50)
    east, north = max(stack.x_m for stack in layout) + 150, max(stack.y_m for stack in layout) + 60
    corners = ((20, 20), (east - 20, 20), (20, north - 20), (east - 20, north - 20))
    sites = tuple(Cell(cell=f"F{number}", x_m=x, y_m=y, height_m=30) for number, (x, y) in enumerate(corners, 1))
    return Scenario(area=Region.box(0, 0, east, north), sites=sites, stacks=layout)


def _cpu_ms() -> float:
    """Of the server and the browser together."""
    return 1000 * sum(sum(child.cpu_times()[:4]) for child in psutil.Process().children(recursive=True))


def _editing(browser: Browser, dashboard: Dashboard, stacks: int) -> tuple[object, ...]:
    project, page = dashboard.add(_port(stacks)), browser.new_page(viewport=_SCREEN)
    page.add_init_script(_WATCH_TASKS)
    for _ in range(2):  # the second time, with the scripts cached and the kernels compiled
        site_steps.open_site(page, dashboard, project)
        opening_ms = page.wait_for_function(PREVIEWED).json_value()
    site_steps.click(page, (20, 20))
    page.wait_for_timeout(1000)
    page.evaluate("window.longestTaskMs = 0")
    waits_ms, costs_ms = [], []
    for _ in range(_EDITS):
        page.evaluate(_TIME_NEXT_EDIT)
        with page.expect_response(lambda response: "site-coverage" in (response.request.post_data or "")):
            started_ms = _cpu_ms()
            with page.expect_response(lambda response: '"transform"' in (response.request.post_data or "")) as edit:
                page.keyboard.press("ArrowUp")
            waits_ms.append(page.evaluate("window.previewMs"))
            costs_ms.append(_cpu_ms() - started_ms)
        page.wait_for_timeout(300)
    sizes = (f"{len(body or b'') / 1000:.1f}" for body in (edit.value.request.post_data_buffer, edit.value.body()))
    wait_ms, cost_ms = statistics.median(waits_ms), statistics.median(costs_ms)
    longest_ms = page.evaluate("window.longestTaskMs")
    longest = f"{longest_ms:.0f}" if longest_ms else "under 50"
    row = (f"{stacks:,}", f"{wait_ms:.0f}", f"{cost_ms:.0f}", f"{wait_ms / opening_ms:.2f} x", longest, *sizes)
    page.close()
    return row


def _payloads(browser: Browser, dashboard: Dashboard) -> list[tuple[object, ...]]:
    project, rows = dashboard.add(example(DEFAULT_EXAMPLE).scenario, until="plan"), []
    for route, label in ROUTES.items():
        page = browser.new_page(viewport=_SCREEN)
        steps.visit(page, dashboard, route, project)
        page.wait_for_load_state("networkidle", timeout=120_000)
        page.wait_for_timeout(1500)
        fetched = page.evaluate(
            "performance.getEntriesByType('resource').map((r) => [r.initiatorType, r.decodedBodySize])"
        )
        data_kb, rest_kb = (
            sum(size for by, size in fetched if (by == "fetch") == data) / 1000 for data in (True, False)
        )
        rows.append((label, f"{data_kb:,.0f}", "under 1,000", f"{rest_kb:,.0f}"))
        page.close()
    return rows
