"""What a planner does on the map beside a result."""

from playwright.sync_api import expect

_WORKSPACE = "window.dockingSite?.editor?.workspace"


def key(page):
    return page.locator("#map-key")


def choose(page, name, value):
    """A layer or a view, from its button or from More."""
    expect(page.locator("#map-layers button").first).to_be_visible()
    if name == "layer" and not page.locator(f"[id='map-layer-{value}']").count():
        page.locator("#map-layer-more").select_option(value)
    else:
        page.locator(f"[id='map-{name}-{value}']").click()


def menu(page):
    """Opens the one under the zoom buttons."""
    if page.locator("#map-menu").get_attribute("open") is None:
        page.locator("#map-menu > summary").click()
    return page.locator("#map-menu")


def drawer(page, title):
    tab = page.locator(f"#site-stage [data-drawer='{title}']")
    if tab.get_attribute("aria-expanded") != "true":
        tab.click()
    return page.locator("#map-drawer")


def points(page, name):
    """Of the first mark whose name starts so, once the map has it."""
    found = f"name => {_WORKSPACE}?.sheet.marks.find(mark => mark.name.startsWith(name))?.xy_m"
    return page.wait_for_function(found, arg=name).json_value()


def labels(page):
    """Those on the map, with their boxes in pixels."""
    return page.evaluate(f"new Promise(done => requestAnimationFrame(() => done({_WORKSPACE}.labels)))")
