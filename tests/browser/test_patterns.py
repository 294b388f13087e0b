"""Antenna patterns that are uploaded with a table of sites."""

from playwright.sync_api import expect

from docking.model.scenario import Scenario
from tests.browser.steps import visit
from tests.browser.upload_steps import cancel, confirm, dropped, upload
from tests.ingest.cases import msi


def test_a_pattern_comes_with_the_table_and_never_from_the_servers_disk(page, dashboard, tmp_path):
    table, pattern = tmp_path / "sites.csv", tmp_path / "panel.msi"
    table.write_text(f"cell,x,y,azimuth,Mech Tilt,E-Tilt,pattern\nA,0,0,90,2,4,{pattern}\n")
    pattern.write_text(msi("GAIN 15"))
    project = dashboard.add(Scenario())
    visit(page, dashboard, "survey", project)
    upload(page, "sites", table)
    expect(page.locator("#drop-files")).to_contain_text("is missing. Upload the file together with the table")
    cancel(page)

    upload(page, "sites", pattern, table)
    expect(dropped(page, "sites.csv")).to_contain_text("1 cell")
    confirm(page)
    (site,) = dashboard.saved(project).sites
    assert (site.gain_dbi, site.downtilt_deg, site.pattern.horizontal_db[90]) == (17.15, 6, 9)
