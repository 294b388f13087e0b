"""The one map in a real browser, on the terminal example: from a click or a drag to the frame that shows its result."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks.browsing import in_a_browser
from benchmarks.measure import print_table
from benchmarks.terminal_scale import spread_terminal
from docking.examples import example, example_logs
from docking.projects.store import Project
from docking.views.sheets.plan import heat_raster
from docking.views.yard import inventory_tiers
from tests.browser import map_steps, site_steps, steps
from tests.server import Dashboard

_ROUNDS = 5
_STEPS = {
    "Site": "#site-tiles-row .tile",
    "Survey": "#survey-tiles .tile",
    "Maps": "#maps-tiles",
    "Obstacles": "#obstacles-tiles",
    "Plan": "#plan-answer .figure",
}
_LAYERS = ("down", "requirement", "sinr", "spots", "up")
_WATCH = """([event, watched]) => {
    const { workspace } = dockingSite.editor, look = new Function("workspace", `return ${watched}`);
    const before = look(workspace);
    window.waitedMs = new Promise((done, fail) => addEventListener(event, ({ timeStamp }) => {
        setTimeout(() => fail(new Error(`No change in ${watched}`)), 20000);
        const check = () => look(workspace) && look(workspace) !== before
            ? requestAnimationFrame(() => done(performance.now() - timeStamp)) : setTimeout(check, 8);
        check();
    }, { once: true, capture: true }));
}"""
_COUNT_FRAMES = """() => {
    window.frames_ms = [];
    const count = (now) => { window.frames_ms.push(now); requestAnimationFrame(count); };
    requestAnimationFrame(count);
}"""


def main() -> None:
    in_a_browser(_measure)


def _measure(browser: Browser, dashboard: Dashboard) -> None:
    page, port = browser.new_page(viewport={"width": 1280, "height": 720}), example("terminal")
    project = dashboard.store.create(port.name, port.scenario, uploads=example_logs("terminal"))
    (planned := dashboard.store.pipeline(project).run()).rank_remedies()
    allowed_m = planned.maps.grid.centres()[np.isfinite(heat_raster(planned.plan, 0, 0)).ravel()]
    spots_m = np.random.default_rng(0).permutation(allowed_m[(allowed_m > (380, 60)).all(axis=1)])[: 3 * _ROUNDS]
    opening_ms = statistics.median(_opening_ms(page, dashboard, project) for _ in range(3))
    waits = {
        "a step, with its panel": (300, _steps(page)),
        "a layer": (300, _layers(page)),
        "the relay's drag, to its figures": (300, _drags(page, spots_m.tolist())),
        **_device_drags(page, dashboard, project),
        "a mast's edit, to its preview": (250, _edits(page, (205, 85))),
        "a block's edit, to its preview": (250, _edits(page, (290, 245))),
    }
    print(f"The peer is opening Plan afresh, as each step did with a page of its own: {opening_ms:.0f} ms.\n")
    rows = [
        (what, target_ms, f"{np.median(ms):.0f}", f"{max(ms):.0f}", f"{np.median(ms) / opening_ms:.2f} x")
        for what, (target_ms, ms) in waits.items()
    ]
    print_table(("change", "target, ms", "median, ms", "slowest, ms", "against opening"), rows)
    large = dashboard.add(spread_terminal(1450, 8).replace(logs=()))
    print("Panning, with no graphics card. The peer is the example.\n")
    rows = [_panning(page, dashboard, each) for each in (project, large)]
    print_table(("stacks", "median frame, ms", "9 in 10 within, ms"), rows)


def _waited_ms(page: Page, event: str, watched: str, action: Callable[[], object]) -> float:
    """From the event to the frame after `watched`, an expression, has taken a new value."""
    page.wait_for_timeout(700)
    page.evaluate(_WATCH, [event, watched])
    action()
    return page.evaluate("window.waitedMs")


def _opening_ms(page: Page, dashboard: Dashboard, project: Project) -> float:
    page.goto("about:blank")  # or the project would open in the app that is loaded
    steps.visit(page, dashboard, "plan", project)
    map_steps.points(page, "Relay")
    return page.evaluate("performance.now()")


def _steps(page: Page) -> list[float]:
    def shown(step: str) -> str:
        return f"workspace.loaded?.startsWith('[\"{step.lower()}\"') && document.querySelector('{_STEPS[step]}')"

    return [_waited_ms(page, "click", shown(step), steps.link_to(page, step).click) for step in [*_STEPS] * _ROUNDS]


def _layers(page: Page) -> list[float]:
    choose = partial(map_steps.choose, page, "layer")
    return [_waited_ms(page, "click", "workspace.sheet", partial(choose, layer)) for layer in _LAYERS * _ROUNDS]


def _drags(page: Page, spots_m: list[list[float]]) -> list[float]:
    position = "document.querySelector('#plan-trial')?.textContent"
    page.mouse.move(*site_steps.pixel_of(page, map_steps.points(page, "Relay")[0]))
    page.mouse.down()
    places = [site_steps.pixel_of(page, spot_m) for spot_m in spots_m]
    waits_ms = [_waited_ms(page, "pointermove", position, partial(page.mouse.move, *place)) for place in places]
    page.mouse.up()
    return waits_ms


def _device_drags(page: Page, dashboard: Dashboard, project: Project) -> dict[str, tuple[int, list[float]]]:
    """Always to a new place, so that no plan is at hand. Each waits until the remedies are ranked again."""
    steps.visit(page, dashboard, "plan", project)
    provisional = "document.querySelector('[data-trying=devices] #plan-trial')?.textContent"
    confirmed = "!workspace.trial.wanted && !workspace.sheet.stale && workspace.sheet.plan"
    first_ms, confirmed_ms = [], []
    for _ in range(_ROUNDS):
        page.locator("#plan-see").wait_for(timeout=120_000)
        map_steps.points(page, "Relay")
        device = dashboard.saved(project).users[0]
        page.mouse.move(*site_steps.pixel_of(page, (device.x_m, device.y_m)))
        page.mouse.down()
        place = site_steps.pixel_of(page, (device.x_m - 15, device.y_m))
        first_ms.append(_waited_ms(page, "pointermove", provisional, partial(page.mouse.move, *place)))
        confirmed_ms.append(_waited_ms(page, "pointerup", confirmed, page.mouse.up))
        page.wait_for_timeout(1000)
    return {
        "a device's drag, to its provisional figures": (150, first_ms),
        "a device's drop, to the confirmed plan": (1500, confirmed_ms),
    }


def _edits(page: Page, place_m: tuple[float, float]) -> list[float]:
    steps.go(page, "Site")
    site_steps.click(page, place_m)
    page.wait_for_timeout(2000)  # for the sharp preview, which is traced once the map is at rest
    waits_ms = []
    for key in ("ArrowUp", "ArrowLeft") * 4:  # always to a new place, so that no trace is at hand
        with page.expect_response(lambda response: "site-coverage" in (response.request.post_data or "")):
            waits_ms.append(_waited_ms(page, "keydown", "workspace.preview", partial(page.keyboard.press, key)))
    return waits_ms


def _panning(page: Page, dashboard: Dashboard, project: Project) -> tuple[object, ...]:
    site_steps.open_site(page, dashboard, project)
    page.wait_for_function("dockingSite.editor.workspace.preview.fills.length", timeout=120_000)
    page.wait_for_timeout(5000)
    site_steps.use(page, "pan")
    page.mouse.move(800, 400)
    page.mouse.down()
    page.evaluate(_COUNT_FRAMES)
    for x, y in ((950, 500), (650, 300), (800, 400)):
        page.mouse.move(x, y, steps=40)
    frames_ms = np.diff(page.evaluate("window.frames_ms"))
    page.mouse.up()
    stacks = np.count_nonzero(inventory_tiers(project.scenario, project.scenario.inventory()))
    return f"{stacks:,}", f"{np.median(frames_ms):.0f}", f"{np.percentile(frames_ms, 90):.0f}"
