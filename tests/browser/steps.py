"""What a planner does on any page."""

import json
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

RUN_TIMEOUT_MS = 240_000
_ENDED = re.compile("are up to date|maps are ready|run failed")


def by_id(page, component_id):
    """Also for Dash's dictionary ids."""
    if isinstance(component_id, dict):
        component_id = json.dumps(component_id, sort_keys=True, separators=(",", ":"))
    return page.locator(f"[id='{component_id}']")


def visit(page, dashboard, route, project=None):
    page.goto(dashboard.address(route, project))
    expect(page.locator("#status-text")).not_to_be_empty()


def go(page, label):
    """Follow the navigation, as in `go(page, "Maps")`."""
    if label in ("Check", "Compare", "Studies"):
        page.locator("#more-menu button").click()
    page.get_by_role("navigation").get_by_role("link", name=label).click()
    expect(page.locator(".step.current")).to_have_text(label)
    expect(page.locator("#status-text")).not_to_be_empty()


def unfold(page):
    """Open every fold of the panel, and wait for their controls."""
    for head in page.locator(".fold:not([open]) > summary[id]").all()[::-1]:
        head.click()
    expect(page.locator(".fold[open] > [id*=fold-body]:empty")).to_have_count(0)


def setting(page, key):
    control = by_id(page, {"type": "setting", "key": key})
    if not control.count():
        unfold(page)
    control.evaluate("control => control.closest('details')?.setAttribute('open', '')")
    return control


def set_setting(page, key, value):
    """Type or choose a value, and wait for the server's answer. Returns the line for its message."""
    control = setting(page, key)
    with page.expect_response(lambda response: "setting-message" in (response.request.post_data or "")):
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(str(value))
            control.press("Enter")
    return by_id(page, {"type": "setting-message", "key": key})


def wait_for_results(page):
    status = page.locator("#status-text")
    expect(status).to_contain_text(_ENDED, timeout=RUN_TIMEOUT_MS)
    expect(status).not_to_contain_text("failed", timeout=1)


def run(page):
    """Unless the step has started a quick run by itself."""
    start(page)
    wait_for_results(page)


def start(page):
    page.locator("#run").dispatch_event("click")


def download(page, button):
    with page.expect_download() as saved:
        button.click()
    return Path(saved.value.path()).read_bytes()


def export(page, name):
    page.locator("#export-menu > button").click()
    return download(page, by_id(page, {"type": "export", "name": name}))


def traces(page, graph_id):
    """The names and types of a figure's traces, once it has any."""
    plot = f"document.querySelector('#{graph_id} .js-plotly-plot')"
    page.wait_for_function(f"{plot}?.data?.length > 0")
    return page.evaluate(f"{plot}.data.map(trace => trace.name || trace.type)")


def serious_accessibility_faults(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
