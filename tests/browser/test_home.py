from playwright.sync_api import expect

from tests.browser.steps import by_id, download, serious_accessibility_faults, traces, visit, wait_for_results
from tests.ports import WORKED_EXAMPLE


def action(page, name, project):
    return by_id(page, {"type": "home-action", "action": name, "project": project.id})


def test_one_click_leads_to_a_finished_plan(page, dashboard):
    visit(page, dashboard, "home")
    assert serious_accessibility_faults(page) == []
    by_id(page, {"type": "home-example", "key": "small-yard"}).click()
    page.wait_for_url("**/plan?project=*")
    wait_for_results(page)
    assert "FIAB" in traces(page, "plan-map")


def test_rename_duplicate_delete_undo_download_and_open(page, dashboard, tmp_path):
    project = dashboard.add(WORKED_EXAMPLE, "Before renaming")
    visit(page, dashboard, "home")
    name = by_id(page, {"type": "home-name", "project": project.id, "revision": 0})
    name.fill("<b>=1+1</b> ../x")
    name.press("Enter")
    expect(page.locator("#project-name")).to_have_text("<b>=1+1</b> ../x")

    action(page, "duplicate", project).click()
    expect(page.get_by_label("Project name").first).to_have_value("<b>=1+1</b> ../x (2)")

    action(page, "delete", project).click()
    expect(action(page, "download", project)).to_have_count(0)
    action(page, "restore", project).click()

    file = tmp_path / "port.docking"
    file.write_bytes(download(page, action(page, "download", project)))
    page.locator("#home-open input").set_input_files(file)
    page.wait_for_url("**/site?project=*")
    opened = dashboard.store.open(page.url.rpartition("=")[2])
    assert opened.id != project.id
    assert opened.scenario == WORKED_EXAMPLE


def test_a_file_that_is_no_project_is_refused_beside_its_button(page, dashboard):
    visit(page, dashboard, "home")
    page.locator("#home-open input").set_input_files(
        {"name": "notes.txt", "mimeType": "text/plain", "buffer": b"hello"}
    )
    expect(page.locator("#home-message")).to_contain_text("notes.txt")
