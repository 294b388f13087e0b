import json
import re

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.site import Site
from docking.pipeline.run import Pipeline
from docking.views.maps import panels
from docking.views.maps.accuracy import error_map, held_out_chart
from docking.views.maps.coverage import Covered, best_server_map, coverage_map
from docking.views.maps.facts import candidate_table, map_tiles
from docking.views.maps.panels import Shown, layer_names
from tests.maps.cases import rmse, unsampled

TRIANGLE = Region(polygons=((((0, 0), (500, 0), (0, 500)),),))


def run(**settings):
    sites = (Site(cell="<b>A", x_m=50, y_m=60), Site(cell="B", x_m=300, y_m=100))
    return Pipeline(Scenario(area=TRIANGLE, sites=sites).with_settings(**settings)).run("maps")


def figures(shown):
    return [
        *(draw(shown) for draw in (panels.samples_panel, panels.variogram_panel, panels.variance_panel)),
        *(draw(shown, True) for draw in (panels.prediction_panel, panels.combined_panel, best_server_map)),
        *(coverage_map(Covered(shown, 5), True), error_map(shown), held_out_chart(shown)),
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
    assert [tile.children[1].children for tile in map_tiles(drawn, None)] == ["Your layout", "Unknown", "–", "–"]
    assert "Nothing was measured" in str(candidate_table(drawn))

    validation, pipeline = kriged.maps.validation, kriged.pipeline
    held_out_db = rmse(validation.predicted_dbm - validation.measured_dbm)
    scored = unsampled(pipeline.truth, pipeline.survey) & kriged.maps.grid.inside()
    true_db = rmse((kriged.maps.ue.rsrp_dbm - pipeline.truth.ue.rsrp_dbm)[1, scored])
    values = [tile.children[1].children for tile in map_tiles(kriged, Covered(kriged, -200))]
    assert values == ["Plain kriging", f"{held_out_db:.1f} dB", f"{true_db:.1f} dB", "100 %"]
    assert re.search(rf"kriging.*'{held_out_db:.2f}'.*'100 %'", str(candidate_table(kriged)), re.S)


def test_coverage_is_a_share_of_the_outline():
    # In an empty yard, UMi gives 4.98 - (32.4 + 21 log10(d) + 11.17) dBm, which is -80.6 dBm at 100 m.
    shown = Shown.of(run(method="layout"), "rsrp:B", "ue", "chosen")
    x_m, y_m = shown.maps.grid.centres().T
    inside = x_m + y_m <= 500
    expected = np.mean(np.hypot(np.hypot(x_m - 300, y_m - 100), 8.5)[inside] <= 100)
    assert Covered(shown, -80.596).shares() == pytest.approx([expected] * 3)


def test_doubt_widens_the_covered_share_both_ways():
    least, share, most = Covered(Shown.of(run(method="paper"), "sinr", "ue", "chosen"), 8).shares()
    assert least < share < most
