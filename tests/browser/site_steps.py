"""What a planner does on the site page, with the real mouse and keyboard. Places are (x, y) in metres."""

from playwright.sync_api import expect

from tests.browser.steps import visit

_EDITOR = "window.dockingSite.editor"


def open_site(page, dashboard, project):
    visit(page, dashboard, "site", project)


def settle(page):
    """Wait until the editor is open and the server has answered every edit."""
    expect(page.locator("#site-stage")).to_have_attribute("data-state", "idle")


def pixel_of(page, place):
    """After a whole frame, by when the map has followed a change of its size, and is painted."""
    box, (x, y) = page.evaluate(
        f"""async place => {{
            await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
            const box = document.querySelector('#site-map').getBoundingClientRect().toJSON();
            return [box, {_EDITOR}.surface.pixelOf(place)];
        }}""",
        list(place),
    )
    assert 0 <= x <= box["width"] and 0 <= y <= box["height"], f"{place} is out of view"
    return box["x"] + x, box["y"] + y


def grain_m(page):
    """How far from where it was aimed a click may land: a pixel, and the snap to round metres."""
    return page.evaluate(f"{_EDITOR}.surface.metresPerPixel + {_EDITOR}.surface.step")


def use(page, tool):
    page.locator(f"#site-tool-{tool}").click()


def click(page, *places):
    for place in places:
        page.mouse.click(*pixel_of(page, place))
    settle(page)


def drag(page, start, end):
    page.mouse.move(*pixel_of(page, start))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, end), steps=3)
    page.mouse.up()
    settle(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    settle(page)


def handles(page, look):
    """Where the selection's handles are. `look` is "size", "turn", "corner" or "new"."""
    return page.evaluate(f"look => {_EDITOR}.handles().filter(each => each.look === look).map(each => each.at)", look)


def draw_stack(page, corner, opposite):
    use(page, "stack")
    drag(page, corner, opposite)


def place_fiab(page, place):
    use(page, "fiab")
    click(page, place)


def set_sector(page, number, field, value):
    """Change a value of the selected mast's sector, counted from 1."""
    _set(page, page.locator(f"#site-sector-{number}-{field}"), value)


def set_field(page, field, value):
    """Change a value of the selection in the side panel, such as "tiers" or "enabled"."""
    _set(page, page.locator(f"#site-field-{field}"), value)


def _set(page, control, value):
    if isinstance(value, bool):
        control.click()
    else:
        control.fill(str(value))
        control.press("Enter")
    settle(page)


def cell(page, kind, index, field):
    """`kind` is "stacks", "sites", "users" or "zones". Its table is opened if need be."""
    tab = page.locator(f"#site-tab-{kind}")
    if tab.get_attribute("aria-expanded") != "true":
        tab.click()
    return page.locator(f"#site-table [row-index='{index}'] [col-id='{kind}-{field}']")


def edit_cell(page, kind, index, field, value):
    target = cell(page, kind, index, field)
    if isinstance(value, bool):
        expect(target.locator("input")).to_be_checked(checked=not value)
        target.locator("input").click()
    else:
        target.dblclick()
        target.locator("input").fill(str(value))
        page.keyboard.press("Enter")
    expect(target.locator("input[type=text]")).to_have_count(0)
    page.evaluate("new Promise(done => setTimeout(done))")  # the grid reports an edit in the next turn
    settle(page)


def readout_at(page, place):
    """The line under the map with the coverage and the coordinates there."""
    page.mouse.move(*pixel_of(page, place))
    return page.locator("#site-readout")
