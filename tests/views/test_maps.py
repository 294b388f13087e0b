import json
import re

import numpy as np
import pytest
from docking.views.maps.accuracy import error_map, held_out_chart
from docking.views.maps.coverage import best_server_map, coverage_map, rate_maps
from docking.views.maps.panels import Shown, layer_names
from plotly.io.json import to_json_plotly

from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.site import Site
from docking.pipeline.run import Pipeline
from docking.views.maps import panels
from docking.views.maps.facts import candidate_table, map_tiles
from tests.maps.cases import rmse, unsampled

TRIANGLE = Region(polygons=((((0, 0), (500, 0), (0, 500)),),))


def run(**settings):
    sites = (Site(cell="<b>A", x_m=50, y_m=60), Site(cell="B", x_m=300, y_m=100))
    return Pipeline(Scenario(area=TRIANGLE, sites=sites).with_settings(**settings)).run("maps")


def figures(shown):
    return [
        *(draw(shown) for draw in (panels.samples_panel, panels.variogram_panel, panels.variance_panel)),
        *(draw(shown, True) for draw in (panels.prediction_panel, panels.combined_panel, best_server_map)),
        *(coverage_map(shown.pipeline), *rate_maps(shown), error_map(shown), held_out_chart(shown)),
    ]


@pytest.mark.parametrize(
    "settings", [{"method": "layout"}, {"method": "paper", "survey_heights": "ue"}, {"method": "paper", "share": 0.02}]
)
def test_every_figure_keeps_to_the_outline_and_keeps_names_as_text(settings):
    pipeline = run(**settings)
    assert list(layer_names(pipeline.maps)) == ["sinr", "rsrp", "attenuation", "interference", "rsrp:<b>A", "rsrp:B"]
    for key, height in (("interference", "ue"), ("rsrp:<b>A", "miab")):
        shown = Shown.of(pipeline, key, height, "chosen")
        for figure in figures(shown):
            assert "<b>" not in str(json.loads(to_json_plotly(figure)))
            for raster in (trace.z for trace in figure.data if trace.type == "heatmap"):
                assert np.isnan(raster[-1, -1])
                assert np.isfinite(raster[0, 0])


def test_the_tiles_and_the_table_give_the_errors_or_say_why_there_are_none():
    drawn, kriged = (Shown.of(run(method=method), "rsrp:B", "ue", "chosen") for method in ("layout", "paper"))
    assert [tile.children[1].children for tile in map_tiles(drawn)[:3]] == ["Your layout", "Unknown", "–"]
    assert "Nothing was measured" in str(candidate_table(drawn))

    validation, pipeline = kriged.maps.validation, kriged.pipeline
    held_out_db = rmse(validation.predicted_dbm - validation.measured_dbm)
    scored = unsampled(pipeline.truth, pipeline.survey) & kriged.maps.grid.inside()
    true_db = rmse((kriged.maps.ue.rsrp_dbm - pipeline.truth.ue.rsrp_dbm)[1, scored])
    values = [tile.children[1].children for tile in map_tiles(kriged)[:3]]
    assert values == ["Plain kriging", f"{held_out_db:.1f} dB", f"{true_db:.1f} dB"]
    assert re.search(rf"kriging.*'{held_out_db:.2f}'.*'100 %'", str(candidate_table(kriged)), re.S)


def test_the_requirement_holds_out_to_the_distance_that_its_rate_allows():
    # In an empty yard UMi gives -80.596 dBm at 100 m, and 21 dB less a decade further. DDDSU leaves 8.49 MHz up.
    site = Site(cell="B", x_m=100, y_m=100)
    scenario = Scenario(area=TRIANGLE, sites=(site,)).with_settings(method="layout", pixel_m=10)
    pipeline = Pipeline(scenario.with_settings(requirement_direction="up", requirement_mbps=23)).run("maps")
    noise_dbm = pipeline.settings.radio.element_noise_dbm
    snr_db = -80.596 - 36.02 + 23 - noise_dbm - 3
    reach_m = 100 * 10 ** ((snr_db - 10 * np.log10(2 ** (23 / 8.49 / 0.4) - 1)) / 21)
    x_m, y_m = pipeline.maps.grid.centres().T
    expected = np.mean(np.hypot(x_m - 100, y_m - 100)[x_m + y_m <= 500] <= reach_m)
    assert 0.1 < expected < 0.9
    figure = coverage_map(pipeline)
    (share,) = (trace.name for trace in figure.data if (trace.name or "").startswith("Pass:"))
    assert float(share.split()[1]) == pytest.approx(100 * expected, abs=1.5)
    (crosses,) = figure.select_traces({"name": "Fail", "marker.symbol": "x-thin"})
    assert np.hypot(crosses.x - 100, crosses.y - 100).min() > reach_m - 10
    up, down = (figure.data[1].z for figure in rate_maps(Shown.of(pipeline, "rsrp", "ue", "chosen")))
    assert np.nanmax(up) == pytest.approx(8.49 * 0.4 * np.log2(1 + 10**2.2), abs=0.05) and np.nanmax(down) > 100
