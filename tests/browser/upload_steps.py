"""What a planner does in the dialog for files."""

from playwright.sync_api import expect

from tests.browser.steps import by_id


def choose_files(page, kind, *paths):
    by_id(page, {"type": "upload", "kind": kind}).locator("input").set_input_files(list(paths))


def upload(page, kind, *paths):
    """Choose files, and wait for their preview."""
    choose_files(page, kind, *paths)
    expect(page.locator("#drop-files")).to_contain_text(paths[0].name)


def confirm(page):
    page.locator("#drop-confirm").click()
    expect(page.locator("#drop-confirm")).to_be_hidden()


def cancel(page):
    page.locator("#drop-cancel").click()
    expect(page.locator("#drop-cancel")).to_be_hidden()


def drop(page, *paths):
    """Let files or folders fall on the middle of the window, as from a file manager, and wait for their sorting."""
    size, devtools = page.viewport_size, page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        if step == "drop":
            expect(page.locator("#drop-veil")).to_be_visible()
        devtools.send("Input.dispatchDragEvent", {"type": step, "x": size["width"] / 2, "y": 400, "data": data})
    devtools.detach()
    expect(page.locator("#drop-files")).to_contain_text(paths[0].name)
    expect(page.locator("#drop-busy")).to_be_hidden()


def dropped(page, name):
    """A file's row in the dialog."""
    return page.locator("#drop-files > li", has=page.get_by_text(name, exact=True))


def accept(page, label):
    page.get_by_role("dialog").get_by_role("button", name=label, exact=True).click()
    expect(page.locator("#drop-confirm")).to_be_hidden()
