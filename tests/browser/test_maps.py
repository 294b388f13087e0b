import csv
import io
import re

from playwright.sync_api import expect
from rasterio.io import MemoryFile

from docking.studies.ports import benchmark_port
from tests.browser import map_steps as on_map
from tests.browser import site_steps as site
from tests.browser.steps import export, run, serious_accessibility_faults, set_setting, traces, visit


def test_a_planner_runs_reads_and_downloads_the_maps(page, dashboard):
    project = dashboard.add(
        benchmark_port(0, 2).with_settings(method="paper", share=0.05, survey_heights="ue", snapshots=1)
    )
    visit(page, dashboard, "maps", project)
    run(page)

    tiles, key = page.locator("#maps-tiles"), on_map.key(page)
    expect(tiles).to_contain_text("Plain kriging")
    expect(tiles).to_contain_text(f"{dashboard.store.pipeline(project).maps.validation.rmse_db:.1f} dB")
    expect(page.locator("#maps-answer")).to_contain_text("No samples at relay height")
    on_map.choose(page, "layer", "rsrp")
    expect(key).to_contain_text("RSRP at 1.5 m")
    on_map.drawer(page, "Charts")
    assert traces(page, "map-drawer") == ["Samples", "Spherical, fitted"]
    expect(site.readout_at(page, (500, 500))).to_contain_text(re.compile(r"RSRP −\d+ ± \d+ dBm"))
    assert not serious_accessibility_faults(page)
    page.locator("#map-close").click()

    on_map.choose(page, "view", "spread")
    expect(key).to_contain_text("Uncertainty of RSRP")
    assert len(on_map.points(page, "Samples")) == 80
    on_map.choose(page, "view", "predicted")
    on_map.choose(page, "layer", "rsrp:F2")
    on_map.menu(page).get_by_label("Height").select_option("miab")
    expect(key).to_contain_text("RSRP of cell F2 at 5 m")
    page.locator("#map-view-more").select_option("measured")
    expect(key).to_contain_text("Nothing was measured at 5 m")
    on_map.choose(page, "view", "predicted")

    on_map.menu(page).get_by_label("Height").select_option("type:yard crane, remote")
    on_map.choose(page, "layer", "up")
    expect(key).to_contain_text("Uplink for one device at 20 m")
    set_setting(page, "requirement_device", "camera vehicle")
    set_setting(page, "requirement_direction", "up")
    set_setting(page, "requirement_mbps", 500)
    expect(page.locator("#requirement-sentence")).to_contain_text("a camera vehicle at 3 m gets 500 Mbit/s up")
    expect(tiles.locator(".tile-value").first).to_have_text("0 %")

    with MemoryFile(export(page, "maps.tif")) as file, file.open() as raster:
        assert raster.shape == (40, 40)
    assert len(list(csv.DictReader(io.StringIO(export(page, "maps.csv").decode("utf-8-sig"))))) == 1600

    on_map.menu(page).get_by_label("Height").select_option("usual")
    on_map.choose(page, "layer", "rsrp:F2")
    set_setting(page, "variogram", "exponential")
    expect(on_map.drawer(page, "Charts")).to_contain_text("Exponential, fitted")
    expect(key).to_contain_text("RSRP of cell F2 at 1.5 m")
