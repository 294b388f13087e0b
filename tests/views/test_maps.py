import json
import re
from itertools import product

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.views.maps.charts import held_out_chart, variogram_chart
from docking.views.maps.facts import candidate_table, map_tiles
from docking.views.maps.shown import Shown, layer_names
from docking.views.sheets.encoding import encoded
from tests.maps.cases import rmse, unsampled
from tests.views.cases import sheet_of, unpacked, words_of

TRIANGLE = Region(polygons=((((0, 0), (500, 0), (0, 500)),),))


def run(**settings):
    sites = (Cell(cell="<b>A", x_m=50, y_m=60), Cell(cell="B", x_m=300, y_m=100))
    return Pipeline(Scenario(area=TRIANGLE, sites=sites).with_settings(**settings)).run("maps")


@pytest.mark.parametrize(
    "settings", [{"method": "layout"}, {"method": "paper", "survey_heights": "ue"}, {"method": "paper", "share": 0.02}]
)
def test_every_figure_keeps_to_the_outline_and_keeps_names_as_text(settings):
    pipeline = run(**settings)
    assert list(layer_names(pipeline.maps)) == ["sinr", "rsrp", "attenuation", "interference", "rsrp:<b>A", "rsrp:B"]
    layers = (
        ("interference", "usual"),
        ("rsrp:<b>A", "miab"),
        ("server", "usual"),
        ("up", "miab"),
        ("requirement", ""),
    )
    for (layer, height), view in product(layers, ("predicted", "spread", "measured", "combined", "variance", "error")):
        sheet = encoded(sheet_of(pipeline, "maps", layer=layer, height=height, view=view))
        assert sheet["fills"] or sheet["marks"] or sheet["note"]
        for raster in map(unpacked, sheet["fills"]):
            assert np.isnan(raster[-1, -1]) and np.isfinite(raster[0, 0])
    shown = Shown.of(pipeline, "rsrp:<b>A", "ue", "chosen")
    assert "<b>" not in str(json.loads(to_json_plotly([variogram_chart(shown), held_out_chart(shown)])))


def test_the_tiles_and_the_table_give_the_errors_or_say_why_there_are_none():
    drawn, kriged = (Shown.of(run(method=method), "rsrp:B", "ue", "chosen") for method in ("layout", "paper"))
    assert "Expected RSRP error Unknown" in words_of(map_tiles(drawn)) and "Your layout" in words_of(map_tiles(drawn))
    assert "Nothing was measured" in str(candidate_table(drawn))

    validation, pipeline = kriged.maps.validation, kriged.pipeline
    held_out_db = rmse(validation.predicted_dbm - validation.measured_dbm)
    scored = unsampled(pipeline.truth, pipeline.survey) & kriged.maps.grid.inside()
    true_db = rmse((kriged.maps.ue.rsrp_dbm - pipeline.truth.ue.rsrp_dbm)[1, scored])
    values = [tile.children[1].children for tile in map_tiles(kriged)[1:]]
    assert values == [f"± {held_out_db:.1f} dB", "Plain kriging", f"{true_db:.1f} dB"]
    assert re.search(rf"kriging.*'{held_out_db:.2f}'.*'100 %'", str(candidate_table(kriged)), re.S)


def test_the_requirement_holds_out_to_the_distance_that_its_rate_allows():
    # In an empty yard UMi gives -80.596 dBm at 100 m, and 21 dB less a decade further. DDDSU leaves 8.49 MHz up.
    site = Cell(cell="B", x_m=100, y_m=100)
    scenario = Scenario(area=TRIANGLE, sites=(site,)).with_settings(method="layout", pixel_m=10)
    pipeline = Pipeline(scenario.with_settings(requirement_direction="up", requirement_mbps=23)).run("maps")
    noise_dbm = pipeline.settings.radio.element_noise_dbm
    snr_db = -80.596 - 36.02 + 23 - noise_dbm - 3
    reach_m = 100 * 10 ** ((snr_db - 10 * np.log10(2 ** (23 / 8.49 / 0.4) - 1)) / 21)
    x_m, y_m = pipeline.maps.grid.centres().T
    expected = np.mean(np.hypot(x_m - 100, y_m - 100)[x_m + y_m <= 500] <= reach_m)
    assert 0.1 < expected < 0.9
    (fill,) = sheet_of(pipeline, "maps").fills
    names = [category.name for category in fill.categories]
    assert float(fill.categories[names.index("Pass")].note.split()[0]) == pytest.approx(100 * expected, abs=1.5)
    failing = (fill.values == names.index("Fail")).ravel() & (x_m + y_m <= 500)
    assert np.hypot(x_m - 100, y_m - 100)[failing].min() > reach_m - 10
    up, down = (sheet_of(pipeline, "maps", layer=way).fills[0].values for way in ("up", "down"))
    assert np.nanmax(up) == pytest.approx(8.49 * 0.4 * np.log2(1 + 10**2.2), abs=0.05) and np.nanmax(down) > 100
