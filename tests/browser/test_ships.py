import datetime

from playwright.sync_api import expect

from docking.model.block import Block
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.wording import day
from tests.browser import site_steps as site
from tests.browser.upload_steps import confirm, upload

QUAY = Scenario(
    area=Region.box(0, 0, 400, 150),
    blocks=(Block(name="A", x_m=200, y_m=60, bays=20, rows=6, tiers=4, full_percent=60),),
    sites=(Cell(cell="West", x_m=0, y_m=60, azimuth_deg=270),),
    day=datetime.date(2026, 3, 2),
).with_settings(tracing_effort=0.03, pixel_m=10)


def test_a_ship_is_drawn_off_the_quay_moved_dated_deleted_and_replaced_by_a_file(page, dashboard, tmp_path):
    site.open_site(page, dashboard, dashboard.add(QUAY))
    tools = page.locator(".site-toolbar").bounding_box()
    assert site.pixel_of(page, (0, 60))[0] - 28 >= tools["x"] + tools["width"]  # the sector is 28 pixels long
    site.use(page, "ship")
    site.drag(page, (50, 180), (250, 180))
    alongside = page.locator("#site-ships")
    expect(alongside).to_have_text(f"Alongside on {day(QUAY.day)}: Ship 1.")
    site.drag(page, (100, 180), (200, 180))
    assert abs(float(page.locator("#site-field-x_m").input_value()) - 250) <= 2 * site.grain_m(page)
    site.set_field(page, "arrives", "2026-03-04")
    expect(alongside).to_contain_text("no ship")
    expect(page.locator("#site-field-departs")).to_have_value("2026-03-04")
    page.locator("#site-undo").click()
    expect(alongside).to_contain_text("Ship 1")
    page.locator("#site-delete").click()
    expect(page.locator("#site-tab-ships")).to_have_text("Ships0")
    page.locator("#site-undo").click()
    expect(page.locator("#site-tab-ships")).to_have_text("Ships1")

    (file := tmp_path / "2026-03-02.csv").write_text(
        "ship,x,y,length,width,angle_deg,height\nStar,99,190,180,30,0,25\n"
    )
    upload(page, "ships", file)
    expect(page.locator("#drop-files")).to_contain_text("which were Ship 1")
    confirm(page)
    expect(alongside).to_contain_text("Star")
    expect(site.cell(page, "ships", 0, "name")).to_have_text("Star")
    page.locator("#undo-note").get_by_role("button", name="Undo").click()
    expect(site.cell(page, "ships", 0, "name")).to_have_text("Ship 1")
