import json
import re

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.maps.charts import held_out_chart, variogram_chart
from docking.views.maps.facts import candidate_table, map_tiles
from docking.views.maps.shown import Shown, layer_names
from docking.views.sheets.encoding import encoded
from tests.maps.cases import rmse, unsampled
from tests.views.cases import computed, sheet_of, unpacked, words_of

TRIANGLE = Region(polygons=((((0, 0), (500, 0), (0, 500)),),))
SURVEYED = {"method": "paper", "survey_heights": "ue"}
CELLS = {"<b>A": (50, 60), "B": (300, 100)}
PLACE_M = (237.5, 137.5)
"""A pixel's centre, which B serves."""


def run(**settings):
    sites = tuple(Cell(cell=name, x_m=x_m, y_m=y_m) for name, (x_m, y_m) in CELLS.items())
    return computed(Scenario(area=TRIANGLE, sites=sites).with_settings(pixel_m=25, **settings), "maps")


def loss_db(cell, xy_m, height_m):
    """TR 38.901's UMi in sight, from a mast of 10 m at 3.6192 GHz."""
    ground_m = np.hypot(*(np.array(xy_m) - CELLS[cell]).T)
    slant_m, break_m = np.hypot(np.maximum(ground_m, 10), 10 - height_m), 4 * 9 * (height_m - 1) * 3.6192 / 0.3
    far_db = 40 * np.log10(slant_m) - 19 * np.log10(np.hypot(break_m, 10 - height_m))
    return 32.4 + 20 * np.log10(3.6192) + np.where(ground_m <= break_m, 21 * np.log10(slant_m), far_db)


def rsrp_dbm(cell, xy_m=PLACE_M, height_m=1.5):
    """36.02 dBm over 1,272 subcarriers."""
    return 36.02 - 31.04 - loss_db(cell, xy_m, height_m)


SINR_DB = rsrp_dbm("B") - 10 * np.log10(10 ** (rsrp_dbm("<b>A") / 10) + 10 ** (-124.23 / 10))


def painted(sheet):
    """The one fill as the browser gets it, which is blank outside the triangle."""
    (fill,) = encoded(sheet)["fills"]
    values = unpacked(fill)
    assert np.isnan(values[-1, -1]) and np.isfinite(values[0, 0])
    return values


def at_place(sheet):
    return painted(sheet)[int(PLACE_M[1] // 25), int(PLACE_M[0] // 25)]


@pytest.mark.parametrize(
    ("layer", "height", "title", "unit", "expected"),
    [
        ("rsrp", "usual", "RSRP at 1.5 m", "dBm", rsrp_dbm("B")),
        ("rsrp:B", "usual", "RSRP of cell B at 1.5 m", "dBm", rsrp_dbm("B")),
        ("rsrp:<b>A", "usual", "RSRP of cell <b>A at 1.5 m", "dBm", rsrp_dbm("<b>A")),
        ("rsrp:<b>A", "miab", "RSRP of cell <b>A at 5 m", "dBm", rsrp_dbm("<b>A", height_m=5)),
        ("interference", "usual", "Interference at 1.5 m", "dBm", rsrp_dbm("<b>A")),
        ("attenuation", "usual", "Attenuation at 1.5 m", "dB", loss_db("B", PLACE_M, 1.5)),
        ("sinr", "usual", "SINR at 1.5 m", "dB", SINR_DB),
        # DDDSU leaves 8.49 MHz up, and the SINR is above its top of 22 dB.
        ("up", "miab", "Uplink for one device at 5 m", "Mbit/s", 8.49 * 0.4 * np.log2(1 + 10**2.2)),
        # It leaves 74.3 % of 30.63 MHz down, less 2.67 % of overhead, at 0.6 of Shannon's rate.
        ("down", "usual", "Downlink for one device at 1.5 m", "Mbit/s", 13.29 * np.log2(1 + 10 ** (SINR_DB / 10))),
    ],
)
def test_each_layer_shows_its_own_quantity_as_worked_by_hand(layer, height, title, unit, expected):
    sheet = sheet_of(run(method="layout"), "maps", layer=layer, height=height)
    assert (sheet.title, sheet.fills[0].quantity.unit, sheet.marks) == (title, unit, ())
    assert at_place(sheet) == pytest.approx(expected, abs=0.1)


def test_the_nearer_of_two_equal_cells_serves():
    sheet = sheet_of(pipeline := run(method="layout"), "maps", layer="server")
    assert [category.name for category in sheet.fills[0].categories] == list(CELLS)
    served, centres_m = painted(sheet).ravel(), pipeline.maps.grid.centres()
    nearer = np.argmin([np.hypot(*(centres_m - xy_m).T) for xy_m in CELLS.values()], axis=0)
    inside = centres_m.sum(axis=1) < 500
    assert served[inside].tolist() == nearer[inside].tolist()


@pytest.mark.parametrize("layer", ["server", "up", "down", "requirement"])
def test_a_layer_that_no_survey_measures_has_the_one_view(layer):
    predicted, asked = (sheet_of(run(**SURVEYED), "maps", layer=layer, view=view) for view in ("predicted", "measured"))
    assert asked.title == predicted.title
    np.testing.assert_array_equal(painted(asked), painted(predicted))


@pytest.mark.parametrize("share", [0.15, 0.02])
@pytest.mark.parametrize("layer", ["rsrp:<b>A", "interference"])
def test_each_view_of_a_surveyed_layer_shows_its_own_values(layer, share):
    pipeline = run(**SURVEYED, share=share)
    views = ("predicted", "measured", "combined", "error", "spread", "variance")
    predicted, measured, combined, error, spread, variance = (
        sheet_of(pipeline, "maps", layer=layer, view=view) for view in views
    )
    grid, visited_m = pipeline.maps.grid, np.unique(pipeline.survey.samples.xy_m, axis=0)
    levels_dbm = np.array([rsrp_dbm(cell, grid.centres()) for cell in CELLS])
    true_dbm = levels_dbm.min(axis=0) if layer == "interference" else levels_dbm[0]
    predicted_dbm, inside = painted(predicted).ravel(), grid.centres().sum(axis=1) < 500

    (dots,) = measured.marks
    assert not measured.fills and sorted(dots.xy_m.tolist()) == visited_m.tolist()
    assert dots.values == pytest.approx(true_dbm[grid.index_of(dots.xy_m)], abs=0.05)

    visited = np.isin(np.arange(grid.size), grid.index_of(visited_m))
    assert painted(combined).ravel()[inside] == pytest.approx(
        np.where(visited, true_dbm, predicted_dbm)[inside], abs=0.1
    )
    assert painted(error).ravel()[inside] == pytest.approx((predicted_dbm - true_dbm)[inside], abs=0.1)

    sd_db = painted(spread).ravel()
    assert (spread.fills[0].quantity.unit, variance.fills[0].quantity.unit) == ("dB", "dB²")
    assert np.sqrt(painted(variance).ravel()[inside]) == pytest.approx(sd_db[inside], abs=0.1)
    assert sd_db[visited].mean() < sd_db[inside & ~visited].mean()


@pytest.mark.parametrize(
    ("settings", "choices", "why"),
    [
        ({"method": "layout"}, {"view": "measured"}, "no survey is behind them"),
        ({"method": "layout"}, {"view": "error"}, "nothing checks these maps"),
        ({"method": "layout"}, {"view": "spread"}, "the error of these maps is unknown"),
        ({"method": "layout"}, {"view": "variance"}, "the error of these maps is unknown"),
        (SURVEYED, {"view": "measured", "height": "miab"}, "Nothing was measured at 5 m"),
    ],
)
def test_a_view_with_nothing_to_show_says_why(settings, choices, why):
    sheet = sheet_of(run(**settings), "maps", layer="rsrp:B", **choices)
    assert why in sheet.note and not (sheet.fills or sheet.marks)


@pytest.mark.parametrize("settings", [{"method": "layout"}, SURVEYED, SURVEYED | {"share": 0.02}])
def test_the_layers_are_listed_and_a_cells_name_stays_text_in_the_charts(settings):
    pipeline = run(**settings)
    assert list(layer_names(pipeline.maps)) == ["sinr", "rsrp", "attenuation", "interference", "rsrp:<b>A", "rsrp:B"]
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
    pipeline = computed(scenario.with_settings(requirement_direction="up", requirement_mbps=23), "maps")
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
