"""What a planner does on the map beside a result."""

from playwright.sync_api import expect

from tests.browser.steps import quiet

_WORKSPACE = "window.dockingSite?.editor?.workspace"


def key(page):
    return page.locator("#map-key")


def choose(page, name, value):
    """A layer or a view, from its button or from More."""
    button, more = page.locator(f"[id='map-{name}-{value}']"), page.locator(f"#map-{name}-more")
    expect(button.or_(more.locator(f"option[value='{value}']")).first).to_be_attached()
    if button.count():
        button.click()
    else:
        more.select_option(value)
    expect(page.locator("#site-stage")).not_to_have_attribute("data-sheet", "loading")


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
    quiet(page)
    return page.evaluate(f"{_WORKSPACE}.labels")
