from playwright.sync_api import expect

from tests.browser import map_steps as on_map
from tests.browser.steps import by_id, download, serious_accessibility_faults, visit, wait_for_results
from tests.browser.upload_steps import accept, dropped
from tests.ports import WORKED_EXAMPLE


def action(page, name, project):
    return by_id(page, {"type": "home-action", "action": name, "project": project.id})


def choose(page, file):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(file)


def test_one_click_leads_to_a_finished_plan(page, dashboard):
    visit(page, dashboard, "home")
    expect(page.locator(".example").first).to_contain_text("Container terminal")
    expect(page.get_by_role("button", name="Open and plan").first).to_be_in_viewport()
    assert serious_accessibility_faults(page) == []
    by_id(page, {"type": "home-example", "key": "small-yard"}).click()
    page.wait_for_url("**/plan?project=*")
    wait_for_results(page)
    expect(page.locator("#plan-answer .lead-sentence")).to_contain_text("Park")
    assert len(on_map.points(page, "Relay")) == 1


def test_rename_duplicate_delete_undo_download_and_open_after_a_file_of_no_use(page, dashboard, tmp_path):
    project = dashboard.add(WORKED_EXAMPLE, "Before renaming")
    visit(page, dashboard, "home", project)
    name = by_id(page, {"type": "home-name", "project": project.id, "revision": 0})
    name.fill("<b>=1+1</b> ../x")
    name.press("Enter")
    expect(page.locator("#project-name")).to_have_text("<b>=1+1</b> ../x")

    action(page, "duplicate", project).click()
    expect(page.get_by_label("Project name").first).to_have_value("<b>=1+1</b> ../x (2)")

    action(page, "delete", project).click()
    expect(action(page, "download", project)).to_have_count(0)
    action(page, "restore", project).click()

    choose(page, {"name": "notes.docking", "mimeType": "text/plain", "buffer": b"hello"})
    expect(dropped(page, "notes.docking")).to_contain_text("Not used.")
    expect(page.locator("#drop-confirm")).to_be_disabled()
    expect(page.locator("#drop-busy")).to_be_hidden()  # until then the dialog takes no key
    page.keyboard.press("Escape")
    expect(page.locator("#drop-confirm")).to_be_hidden()

    file = tmp_path / "port.docking"
    file.write_bytes(download(page, action(page, "download", project)))
    choose(page, file)
    accept(page, "Open and plan")
    page.wait_for_url("**/plan?project=*")
    opened = dashboard.store.open(page.url.rpartition("=")[2])
    assert opened.id != project.id
    assert opened.scenario == WORKED_EXAMPLE
