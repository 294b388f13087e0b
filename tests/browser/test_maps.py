import csv
import io

from playwright.sync_api import expect
from rasterio.io import MemoryFile

from docking.studies.ports import benchmark_port
from tests.browser.steps import export, run, serious_accessibility_faults, set_setting, traces, visit


def test_a_planner_runs_reads_and_downloads_the_maps(page, dashboard):
    project = dashboard.add(
        benchmark_port(0, 2).with_settings(method="paper", share=0.05, survey_heights="ue", snapshots=1)
    )
    visit(page, dashboard, "maps", project)
    expect(page.locator("#maps-prediction")).to_contain_text("after a run")
    dashboard.store.pipeline(project).run("maps")
    page.reload()

    tiles = page.locator("#maps-tiles")
    expect(tiles).to_contain_text("Plain kriging")
    expect(tiles).to_contain_text(f"{dashboard.store.pipeline(project).maps.validation.rmse_db:.1f} dB")
    expect(page.locator("#maps-samples")).to_contain_text("80 samples")
    expect(page.locator("#maps-notes")).to_contain_text("No samples at MIAB height")
    assert traces(page, "maps-variogram") == ["Samples", "Spherical, fitted"]
    assert "Exact" in traces(page, "maps-held-out")
    assert "No data near" in traces(page, "maps-prediction")
    assert not serious_accessibility_faults(page)

    page.get_by_label("Fade where there is no data").uncheck()
    expect(page.locator("#maps-prediction")).not_to_contain_text("No data near")
    page.locator("#maps-metric").select_option("rsrp:F2")
    page.locator("#maps-height").select_option("miab")
    expect(page.locator("#maps-prediction")).to_contain_text("RSRP of cell F2 at 5 m")
    expect(page.locator("#maps-samples")).to_contain_text("Nothing was measured at 5 m")

    page.locator("#maps-height").select_option("type:yard crane, remote")
    expect(page.locator("#maps-up")).to_contain_text("Rate up at 20 m")
    set_setting(page, "requirement_device", "camera vehicle")
    set_setting(page, "requirement_direction", "up")
    set_setting(page, "requirement_mbps", 500)
    expect(page.locator("#requirement-sentence")).to_contain_text("A camera vehicle at 3 m gets 500 Mbit/s up")
    expect(tiles.locator(".tile-value").last).to_have_text("0 %")

    with MemoryFile(export(page, "maps.tif")) as file, file.open() as raster:
        assert raster.shape == (40, 40)
    assert len(list(csv.DictReader(io.StringIO(export(page, "maps.csv").decode("utf-8-sig"))))) == 1600

    page.locator("#maps-height").select_option("ue")
    set_setting(page, "variogram", "exponential")
    expect(page.locator("#maps-prediction")).to_contain_text("after a run")
    run(page)
    expect(page.locator("#maps-variogram")).to_contain_text("Exponential, fitted")
    expect(page.locator("#maps-prediction")).to_contain_text("RSRP of cell F2 at 1.5 m")
