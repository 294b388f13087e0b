"""The site editor, driven by the real mouse, touch and keyboard, and judged by the project on the disk."""

import io
import json
import re

import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

from docking.editing.yard_template import YardTemplate
from docking.examples import example
from docking.model.cell import Cell
from docking.model.log import Log
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from tests.browser import map_steps as on_map
from tests.browser import site_steps as site
from tests.browser import steps, upload_steps

PORT = Scenario(
    origin=Projection(latitude=51.95, longitude=4.03),
    area=Region.box(-50, -150, 450, 200),
    sites=(Cell(cell="F1", x_m=0, y_m=0),),
    stacks=(Stack(x_m=200, y_m=0, length_m=60, width_m=30, height_m=12.95),),
)


def opened(page, dashboard, scenario=PORT, preview="none"):
    """Open the scenario, and return a function that reads it back from the disk."""
    project = dashboard.add(scenario)
    site.open_site(page, dashboard, project)
    on_map.choose(page, "layer", preview)
    return lambda: dashboard.saved(project)


def near(page, expected):
    return pytest.approx(expected, abs=2 * site.grain_m(page))


def picture(colour, size=(256, 256)):
    Image.new("RGB", size, colour).save(packed := io.BytesIO(), "PNG")
    return packed.getvalue()


def colour_at(page, place):
    x, y = site.pixel_of(page, place)
    shot = page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})
    return Image.open(io.BytesIO(shot)).convert("RGB").getpixel((0, 0))


def test_from_an_empty_site_to_a_geojson_plan(page, dashboard):
    saved = opened(page, dashboard, Scenario().with_settings(snapshots=2, inversion_effort=0.1), "sinr")
    expect(on_map.key(page)).to_contain_text("Place a mast")
    site.use(page, "area")
    site.drag(page, (0, 0), (600, 500))
    site.draw_stack(page, (250, 150), (310, 350))
    site.set_field(page, "tiers", 5)
    site.place_fiab(page, (100, 250))
    on_map.menu(page).get_by_text("Origin", exact=True).click()
    page.get_by_label("Latitude").fill("41.18")
    page.get_by_label("Longitude").fill("-8.70")
    page.locator("#site-set-origin").click()
    site.settle(page)
    assert saved().stacks[0].footprint().bounds == near(page, (250, 150, 310, 350))
    assert (saved().sites[0].x_m, saved().sites[0].y_m) == near(page, (100, 250))

    steps.go(page, "Survey")
    steps.set_setting(page, "share", 30)
    steps.set_setting(page, "pdf", "uniform")
    assert (saved().settings.survey.share, saved().settings.survey.pdf) == (0.3, "uniform")
    steps.run(page)
    steps.go(page, "Plan")
    features = json.loads(steps.export(page, "placements.geojson"), parse_constant=pytest.fail)["features"]
    assert {"fiab", "miab", "ue"} <= {feature["properties"]["kind"] for feature in features}
    (fiab,) = (feature for feature in features if feature["properties"]["kind"] == "fiab")
    # A degree is 83.9 km of longitude there, and 111.1 km of latitude.
    assert fiab["geometry"]["coordinates"][:2] == pytest.approx((-8.70 + 100 / 83_900, 41.18 + 250 / 111_100), abs=1e-4)


def test_move_resize_turn_copy_delete_and_undo_it_all(page, dashboard):
    saved = opened(page, dashboard)
    site.drag(page, (200, 0), (250, 100))
    assert saved().stacks[0].footprint().bounds == near(page, (220, 85, 280, 115))
    site.drag(page, max(site.handles(page, "size"), key=sum), (320, 145))
    assert saved().stacks[0].footprint().bounds == near(page, (220, 85, 320, 145))
    site.drag(page, site.handles(page, "turn")[0], (170, 115))
    assert saved().stacks[0].angle_deg == pytest.approx(90, abs=2)

    site.press(page, "Control+d")
    page.keyboard.down("Shift")
    site.drag(page, (-40, -60), (400, 190))
    page.keyboard.up("Shift")
    expect(page.locator("#site-tool-title")).to_have_text("2 stacks, 1 mast")
    site.press(page, "Delete")
    assert (saved().stacks, saved().sites) == ((), ())

    steps.go(page, "Projects")  # the history outlives the page
    steps.go(page, "Site")
    site.settle(page)
    site.press(page, *["Control+z"] * 5)
    assert saved() == PORT
    expect(page.locator("#site-undo")).to_be_disabled()
    site.press(page, "Control+y")
    assert (saved().stacks[0].x_m, saved().stacks[0].length_m) == near(page, (250, 60))


def test_zones_roads_ues_and_a_yard(page, dashboard):
    saved = opened(page, dashboard)
    site.use(page, "no-go")
    site.click(page, (300, -140), (440, -140))
    page.mouse.dblclick(*site.pixel_of(page, (440, -40)))
    site.settle(page)
    site.drag(page, site.handles(page, "corner")[0], (340, -100))
    assert np.ravel(saved().zones[0].region.polygons) == near(page, [340, -100, 440, -140, 440, -40])

    site.use(page, "road")
    site.drag(page, (0, -100), (200, -100))
    assert saved().zones[1].kind == "allowed"
    assert saved().zones[1].region.shape().bounds == near(page, (-7.5, -107.5, 207.5, -92.5))

    site.use(page, "ue")
    site.click(page, (400, 0))
    page.get_by_label("In the priority team").uncheck()
    site.click(page, (400, 50))
    assert [(user.ue, user.team) for user in saved().users] == [("U1", True), ("U2", False)]

    site.use(page, "yard")
    page.get_by_label("Bays (about)").fill("lots")
    expect(page.locator("#site-yard-message")).to_contain_text("Bays (about) cannot be 'lots'")
    page.get_by_label("Fill with").select_option("Plain stacks")
    page.locator("[data-options=yard]").get_by_label("Angle").fill("90")
    page.get_by_label("Bays (about)").fill("7")
    expect(page.locator("#site-yard-size")).to_contain_text("42 × 15 m")
    steps.quiet(page)
    site.drag(page, (60, 40), (68, 170))
    expect(page.locator("#site-map-message")).to_contain_text("14.63 m fits in that box. Drag a wider one")
    site.drag(page, (60, 170), (150, 47))  # room for 3 × 14.6 + 2 × 15 m across, and 2 × 8 bays + 20 m along
    assert [stack.angle_deg for stack in saved().stacks[1:]] == [90] * 6
    yard = shapely.union_all([stack.footprint() for stack in saved().stacks[1:]])
    assert yard.bounds == near(page, (60, 53.1, 133.9, 170))
    site.set_field(page, "tiers", 2)
    assert [stack.height_m for stack in saved().stacks[1:]] == [5.18] * 6

    site.use(page, "ruler")
    site.drag(page, (0, -100), (400, 200))
    assert float(page.locator("#site-ruler").inner_text().split()[0]) == near(page, 500)


def test_a_mast_gains_turns_and_loses_sectors_and_shows_the_values_in_force(page, dashboard):
    saved = opened(page, dashboard)
    site.click(page, (0, 0))
    page.get_by_role("button", name="Add sector").focus()
    for _ in range(3):
        site.press(page, "Enter")
    expect(page.locator("#site-tool-title")).to_have_text("Mast F1, 3 sectors")
    site.drag(page, site.handles(page, "turn")[1], (0, -100))
    site.set_sector(page, 3, "downtilt_deg", 6)
    site.set_field(page, "height_m", 25)
    site.drag(page, (0, 0), (50, 100))
    assert [cell.azimuth_deg for cell in saved().sites] == pytest.approx([90, 180, 330], abs=1)  # the stack is east
    assert [(cell.height_m, cell.downtilt_deg) for cell in saved().sites] == [(25, None), (25, None), (25, 6)]
    assert np.ravel([(cell.x_m, cell.y_m) for cell in saved().sites]) == near(page, [50, 100] * 3)

    power = page.get_by_label("Sector 2: Power")
    expect(power).to_have_attribute("placeholder", "36.02")
    expect(site.cell(page, "sites", 1, "power_dbm")).to_have_text("36.02")
    steps.set_setting(page, "fiab_power_dbm", 30)
    expect(power).to_have_attribute("placeholder", "30")
    expect(site.cell(page, "sites", 1, "power_dbm")).to_have_text("30")

    page.get_by_role("button", name="Remove sector 1").press("Enter")
    expect(page.locator("#site-tool-title")).to_have_text("Mast F1-2, 2 sectors")
    site.press(page, "Control+z")
    expect(page.locator("#site-tool-title")).to_have_text("Mast F1, 3 sectors")
    site.press(page, *["Control+z"] * 7)
    assert saved().sites == PORT.sites


def test_the_table_and_the_preview_keep_step_with_the_map(page, dashboard):
    saved = opened(page, dashboard, preview="sinr")
    site.click(page, (200, 0))
    expect(site.cell(page, "stacks", 0, "tiers")).to_have_text("5")
    expect(page.locator("#site-table [row-index='0'].ag-row-selected").first).to_be_visible()
    expect(site.readout_at(page, (400, 0))).to_contain_text("SINR 3 dB Served by: F1")  # 3.05 dB by hand
    site.edit_cell(page, "stacks", 0, "tiers", 1)
    expect(site.readout_at(page, (400, 0))).to_contain_text("SINR 26 dB")  # it passes over: 25.95 dB
    expect(page.locator("#site-field-height_m")).to_have_value("2.59")
    site.edit_cell(page, "stacks", 0, "known", True)
    site.drag(page, (200, 0), (200, 100))
    expect(site.cell(page, "stacks", 0, "y_m")).to_have_text(f"{saved().stacks[0].y_m:g}")
    assert saved().stacks[0].known and saved().stacks[0].y_m == near(page, 100)

    steps.set_setting(page, "fiab_power_dbm", 26)
    expect(site.readout_at(page, (400, 0))).to_contain_text("SINR 16 dB")
    site.edit_cell(page, "sites", 0, "cell", "<b>=1+1")
    expect(page.locator("#site-tool-title")).to_have_text("Mast <b>=1+1")
    assert steps.serious_accessibility_faults(page) == []
    site.edit_cell(page, "sites", 0, "enabled", False)
    expect(on_map.key(page)).to_contain_text("Switch a cell on")
    assert [cell.enabled for cell in saved().sites] == [False]


def test_bad_input_and_an_edit_over_another_tabs_are_explained_and_change_nothing(page, dashboard):
    port = PORT.replace(sites=(*PORT.sites, Cell(cell="F2", x_m=400, y_m=100)))
    site.open_site(page, dashboard, project := dashboard.add(port))
    site.drag(page, (0, 0), (200, 0))
    expect(page.locator("#site-map-message")).to_contain_text("'F1' at 10 m would be inside stack 1")
    site.click(page, (400, 100), (0, 0))  # it is back where it was
    expect(page.locator("#site-tool-title")).to_have_text("Mast F1")
    site.set_sector(page, 1, "cell", "f2")
    expect(page.locator("#site-inspector-message")).to_contain_text("already a cell named")
    expect(page.locator("#site-sector-1-cell")).to_have_value("F1")
    site.edit_cell(page, "stacks", 0, "length_m", "long")
    expect(page.locator("#site-table-message")).to_contain_text("Length (m) cannot be 'long'")
    expect(site.cell(page, "stacks", 0, "length_m")).to_have_text("60")
    assert dashboard.saved(project) == port

    site.click(page, (400, 100))
    assert dashboard.tab(project).set("seed", 7) is None
    site.press(page, "Delete")
    expect(page.locator("#site-map-message")).to_contain_text("changed in another tab")
    assert dashboard.saved(project) == port.with_settings(seed=7)


def test_the_keyboard_alone_draws_and_edits(page, dashboard):
    saved = opened(page, dashboard, PORT.replace(stacks=()))
    page.get_by_label("Layers and basemap").press("Enter")
    page.get_by_text("Go to coordinates").press("Enter")
    page.get_by_label("Place", exact=True).fill("100, 100")
    page.keyboard.press("Enter")
    page.wait_for_function("Math.abs(dockingSite.editor.surface.centre()[0] - 100) < 2")
    page.locator("#site-map").focus()
    site.press(page, "s", "Enter", "Enter", "Shift+ArrowRight", "ArrowUp", "ArrowUp", "Enter", "Enter")
    (drawn,) = saved().stacks
    assert drawn.footprint().bounds[:2] == near(page, (100, 100))
    assert drawn.length_m / drawn.width_m == pytest.approx(5, rel=0.1)
    site.press(page, *["ArrowLeft"] * 5, "Control+ArrowUp", "[", "[")
    (edited,) = saved().stacks  # at this zoom a step is a metre
    assert (edited.x_m, edited.width_m, edited.angle_deg) == (drawn.x_m - 5, drawn.width_m + 1, 2)


def test_a_finger_draws_selects_moves_and_pinches(page, dashboard):
    page = page.context.new_page()
    page.set_viewport_size({"width": 820, "height": 1180})
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    saved = opened(page, dashboard)

    def swipe(*fingers):
        paths = [np.linspace(site.pixel_of(page, start), site.pixel_of(page, end), 4) for start, end in fingers]
        for step in range(4):
            points = [{"x": path[step][0], "y": path[step][1], "id": finger} for finger, path in enumerate(paths)]
            screen.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points}
            )
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        site.settle(page)

    site.use(page, "stack")
    swipe(((100, 100), (200, 150)))
    assert saved().stacks[1].footprint().bounds == near(page, (100, 100, 200, 150))
    swipe(((200, 0), (200, 0)))
    swipe(((200, 0), (200, -80)))
    assert saved().stacks[0].y_m == near(page, -80)
    before, grain_m = saved(), site.grain_m(page)
    swipe(((200, -80), (100, -80)), ((280, -80), (380, -80)))
    assert saved() == before and site.grain_m(page) < grain_m / 2


def test_tiles_come_only_when_chosen_and_a_plan_lies_under_the_map(page, dashboard):
    asked = []

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(body=picture((0, 0, 255)), content_type="image/png")

    page.route(re.compile("openstreetmap|arcgisonline"), answer)
    project = dashboard.add(PORT)
    site.open_site(page, dashboard, project)
    expect(site.readout_at(page, (100, 100))).to_contain_text("51.950")
    assert asked == []
    on_map.choose(page, "layer", "none")
    on_map.menu(page).locator("#site-tiles").select_option("street")
    credit = page.get_by_role("link", name="© OpenStreetMap contributors")
    expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
    credit.click(trial=True)
    tiles = "[...dockingSite.editor.underlays.tileImages.values()]"
    page.wait_for_function(f"{tiles}.length && {tiles}.every(image => image.complete)")
    assert colour_at(page, (100, 120)) == (0, 0, 255)

    page.get_by_text("Site plan image").click()
    chooser = page.locator("#site-plan-upload input")
    chooser.set_input_files({"name": "plan.png", "mimeType": "image/png", "buffer": b"no picture"})
    expect(page.locator("#site-plan-upload-message")).to_contain_text("plan.png is no image")
    chooser.set_input_files({"name": "plan.png", "mimeType": "image/png", "buffer": picture((255, 0, 0), (400, 200))})
    expect(page.locator("#site-tool-title")).to_have_text("Site plan")
    page.wait_for_function("dockingSite.editor.underlays.plan?.complete")
    assert colour_at(page, (150, 80)) == pytest.approx((178, 0, 76), abs=5)  # 70 % red over the blue
    first = dashboard.store.open(project.id).backdrop
    site.drag(page, (150, 80), (180, 80))
    assert dashboard.store.open(project.id).backdrop.x_m == near(page, first.x_m + 30)
    site.use(page, "ruler")
    site.drag(page, (100, 50), (300, 50))
    on_map.menu(page).get_by_label("True length").fill("100")
    page.locator("#site-scale-plan").click()
    site.settle(page)
    assert dashboard.store.open(project.id).backdrop.width_m == pytest.approx(first.width_m / 2, rel=0.02)
    for _ in range(3):
        page.locator("#site-undo").click()
    site.settle(page)
    assert dashboard.store.open(project.id).backdrop is None


def test_an_upload_reaches_the_map_and_can_be_undone(page, dashboard, tmp_path):
    saved = opened(page, dashboard)
    site.drag(page, (200, 0), (200, 100))
    before = saved()
    (layout := tmp_path / "layout.csv").write_text("x,y,length,width,tiers\n900,50,80,20,4\n900,150,80,20,2\n")
    upload_steps.upload(page, "layout", layout)
    upload_steps.confirm(page)
    expect(page.locator("#site-tab-stacks")).to_have_text("Stacks2")
    expect(site.readout_at(page, (900, 50))).to_contain_text("4 tiers")
    site.press(page, "Control+z")
    assert saved() == before
    site.press(page, "Control+z")
    assert saved() == PORT

    upload_steps.upload(page, "layout", layout.rename(tmp_path / "North yard.csv"))
    page.get_by_label("Make a new project").check()  # the same page, with another project
    upload_steps.accept(page, "Create")
    expect(page.locator("#project-name")).to_have_text("North yard")
    expect(page.locator("#site-tab-sites")).to_have_text("Cells0")
    expect(page.locator("#site-undo")).to_be_disabled()
    site.place_fiab(page, (900, 100))
    expect(page.locator("#site-tab-sites")).to_have_text("Cells1")
    assert saved() == PORT


def test_a_measured_project_says_what_edits_do_and_offers_a_what_if(page, dashboard):
    yard, rng = example("small-yard").scenario, np.random.default_rng(0)
    rows = "".join(f"{x:.1f},{y:.1f},{-60 - x / 5:.1f}\n" for x, y in rng.uniform(5, 125, (60, 2)))
    project = dashboard.add(yard)
    log = Log(name="walk.csv", digest=dashboard.store.keep_upload(project.id, f"x,y,rsrp\n{rows}".encode()))
    project = dashboard.store.edit(project.id, lambda p: p.replace(scenario=yard.replace(logs=(log,))), "set-up", 0)
    site.open_site(page, dashboard, project)
    expect(page.locator("#site-what-if")).to_contain_text("Stacks only score the inference")
    expect(on_map.key(page)).to_contain_text("not the measurements")
    assert len(on_map.points(page, "Surveyed")) == 60
    page.get_by_role("button", name="Treat my edits as a what-if").click()
    expect(page.locator("#site-what-if")).to_contain_text("is added to the measured maps")
    site.click(page, (yard.stacks[0].x_m, yard.stacks[0].y_m))
    site.press(page, "Delete")
    assert (dashboard.saved(project).stacks, dashboard.saved(project).as_surveyed.stacks) == (
        yard.stacks[1:],
        yard.stacks,
    )
    page.get_by_role("button", name="Discard the what-if").click()
    site.settle(page)
    assert (dashboard.saved(project).stacks, dashboard.saved(project).as_surveyed) == (yard.stacks, None)


def test_a_large_yard_opens_and_an_edit_sends_only_itself(page, dashboard):
    stacks = YardTemplate(along=10, across=100, bays=20, by_bay=True).stacks(50, 50)
    saved = opened(page, dashboard, PORT.replace(area=None, stacks=stacks), "sinr")
    expect(page.locator("#site-tab-stacks")).to_contain_text("20,000")
    site.use(page, "fiab")
    with page.expect_response(lambda response: "add_site" in (response.request.post_data or "")) as exchange:
        site.click(page, (-200, 1000))
    assert len(exchange.value.request.post_data) < 2_000
    assert len(exchange.value.body()) < 100_000
    assert len(saved().sites) == 2
