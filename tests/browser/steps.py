"""What a planner does on any page."""

import json
import re
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from docking.model.scenario import Scenario
from docking.views.folds import FOLDS
from docking.views.shell import ROUTES
from docking.views.steps import STEPS

TIMEOUT_MS, RUN_TIMEOUT_MS = 40_000, 180_000
"""They are there to end a hang, not to measure speed."""
_ENDED = re.compile("are up to date|maps are ready|run failed")


def by_id(page, component_id):
    """Also for Dash's dictionary ids."""
    if isinstance(component_id, dict):
        component_id = json.dumps(component_id, sort_keys=True, separators=(",", ":"))
    return page.locator(f"[id='{component_id}']")


def visit(page, dashboard, route, project=None):
    """A project is opened in the app that the tab has. Without one, the app is loaded afresh."""
    address = dashboard.address(route, project)
    if project and has_the_app(page):
        navigate(page, address.removeprefix(dashboard.url))
        expect(page.locator("#project-name")).to_have_text(project.name)
    else:
        page.add_init_script(path=Path(__file__).with_name("traffic.js"))  # for pictures and benchmarks too
        page.goto(address)
    arrive(page, route)


def has_the_app(page):
    """With no dialog over it."""
    return page.evaluate("Boolean(document.querySelector('#status-text')) && !document.querySelector('.modal.show')")


def navigate(page, href):
    page.evaluate("href => dash_clientside.set_props('navigate', {href})", href)


def leave_the_project(page):
    """For a page with nothing on it that the next test could take for its own."""
    quiet(page)
    page.mouse.move(0, 0)
    if page.locator("#undo-note").is_visible():
        page.locator("#undo-close").click()
    navigate(page, "/check?project=none")
    expect(page.locator("#status-text")).to_contain_text("Open an example")
    expect(page.locator("#site-stage")).to_have_count(0)
    page.evaluate("delete dockingSite.editor")


def arrive(page, route):
    """Wait for the page's status and, on a step, for the drawing and the sheet that set the map's view."""
    expect(page.locator("#status-text")).not_to_be_empty()
    if route in STEPS:
        expect(page.locator(f"#site-stage[data-state='idle'][data-sheet='{route}']")).to_be_attached()


def quiet(page):
    """Wait until all that the page has asked for is answered and drawn."""
    page.evaluate("traffic.quiet()")


def link_to(page, label):
    """In the navigation, with the menu open if it is in one."""
    if (menu := page.locator("nav .dropdown", has_text=label)).count():
        menu.get_by_role("button").first.click()
    return page.get_by_role("navigation").get_by_role("link", name=label)


def go(page, label):
    """Follow the navigation, as in `go(page, "Maps")`."""
    link_to(page, label).click()
    expect(page.locator(".step.current")).to_have_text(label)
    arrive(page, next(route for route in ROUTES if ROUTES[route] == label))


def unfold(page, names=()):
    """Open these folds of the panel, or else all, and wait for their controls. Each one slows all that follows."""
    heads = [f""".fold:not([open]) > summary[id*='"{name}"']""" for name in names or FOLDS]
    for head in page.locator(", ".join(heads)).all()[::-1]:
        head.click()
    expect(page.locator(".fold[open] > [id*=fold-body]:empty")).to_have_count(0)


def setting(page, key):
    control = by_id(page, {"type": "setting", "key": key})
    if not control.count():
        unfold(page, [name for name, fold in FOLDS.items() if f"'key': '{key}'" in str(fold.controls(Scenario()))])
    control.evaluate("control => control.closest('details')?.setAttribute('open', '')")
    return control


def set_setting(page, key, value):
    """Type or choose a value, and wait for the server's answer. Returns the line for its message."""

    def is_its_answer(response):
        asked, _, changed = (response.request.post_data or "").partition('"changedPropIds"')
        return "setting-message" in asked and f'\\"{key}\\"' in changed.partition("]")[0]

    control = setting(page, key)
    with page.expect_response(is_its_answer):
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(str(value))
            control.press("Enter")
    return by_id(page, {"type": "setting-message", "key": key})


def wait_for_results(page):
    page.evaluate("traffic.freshStatus()")  # or the words from before the last edit would do
    status = page.locator("#status-text")
    expect(status).to_contain_text(_ENDED, timeout=RUN_TIMEOUT_MS)
    assert "failed" not in status.inner_text()


def run(page):
    """Unless the step has started a quick run by itself."""
    start(page)
    wait_for_results(page)


def start(page):
    if page.locator("#run").is_disabled():  # perhaps only since the page has not heard of the last edit
        page.evaluate("traffic.freshStatus()")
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
    quiet(page)  # a drawer keeps its last figure until the next comes
    plot = f"document.querySelector('#{graph_id} .js-plotly-plot')"
    page.wait_for_function(f"{plot}?.data?.length > 0")
    return page.evaluate(f"{plot}.data.map(trace => trace.name || trace.type)")


def serious_accessibility_faults(page):
    """Axe takes many turns, and would judge a button that was disabled meanwhile by its pale colours."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    violations = page.evaluate(
        "traffic.still(() => axe.run({resultTypes: ['violations']})).then(all => all.violations)"
    )
    return [
        (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
