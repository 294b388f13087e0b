import shapely
from playwright.sync_api import expect

from docking.model.scenario import Scenario
from tests.browser import site_steps as site
from tests.browser import upload_steps
from tests.ingest.cases import gis_file

X_FT, Y_FT = 6_485_000, 1_728_000  # the port of Los Angeles in EPSG:2229


def test_a_layer_and_a_unit_are_chosen_and_the_original_is_kept(page, dashboard, tmp_path):
    path = tmp_path / "port.gpkg"
    blocks = [shapely.box(X_FT, Y_FT + 150 * row, X_FT + 400, Y_FT + 150 * row + 100) for row in range(3)]
    gis_file(path, blocks, "EPSG:2229", "North yard", height=[40, 40, 40])
    gis_file(path, [shapely.box(X_FT + 600, Y_FT, X_FT + 800, Y_FT + 300)], "EPSG:2229", "Sheds", height=[30])
    project = dashboard.add(Scenario())
    uploads = dashboard.store.folder / "projects" / project.id / "uploads"
    site.open_site(page, dashboard, project)

    upload_steps.upload(page, "layout", path)
    expect(page.locator("#drop-files")).to_contain_text("several layers that could be the layout")
    upload_steps.cancel(page)
    assert not uploads.exists()

    upload_steps.upload(page, "layout", path := path.rename(tmp_path / "again.gpkg"))
    page.get_by_label("North yard (3 polygons)").check()
    expect(page.locator("#drop-files")).to_contain_text("US survey foot")
    page.get_by_label("Sizes are in").select_option("crs")
    expect(page.locator("#drop-files")).not_to_contain_text("US survey foot")
    upload_steps.confirm(page)
    expect(page.locator("#site-tab-stacks")).to_have_text("Stacks3")
    saved = dashboard.store.open(project.id)
    assert [round(stack.height_m, 2) for stack in saved.scenario.stacks] == [12.19] * 3
    assert dashboard.store.upload(project.id, saved.originals[0].digest) == path.read_bytes()

    for button, originals in (("undo", ()), ("redo", saved.originals)):
        page.locator(f"#site-{button}").click()
        site.settle(page)
        assert dashboard.store.open(project.id).originals == originals
