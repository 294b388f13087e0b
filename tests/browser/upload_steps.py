"""What a planner does in the upload dialog."""

from playwright.sync_api import expect

from tests.browser.steps import by_id


def choose_files(page, kind, *paths):
    by_id(page, {"type": "upload", "kind": kind}).locator("input").set_input_files(list(paths))


def upload(page, kind, *paths):
    """Choose files, and wait for their preview."""
    choose_files(page, kind, *paths)
    expect(page.locator("#upload-title")).to_contain_text(paths[0].name)


def confirm(page):
    page.locator("#upload-confirm").click()
    expect(page.locator("#upload-confirm")).to_be_hidden()
