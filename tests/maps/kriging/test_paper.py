from dataclasses import replace

import gstools
import numpy as np
import pytest

from docking.maps.kriging import paper
from tests.maps.cases import GRID, auto_maps, cell, plain_maps, port, rmse, survey_of, unsampled

BOTH = pytest.mark.parametrize("make", [plain_maps, auto_maps])


def test_every_layer_at_both_heights_is_gstools_kriging_of_its_true_values():
    truth, survey = port(share=0.04, survey_heights="both")
    maps = plain_maps(survey)
    for layers, true in ((maps.layers, truth.ue), (maps.miab_layers, truth.miab)):
        assert set(layers) == {"rsrp", "sinr", "attenuation", "interference", *(f"rsrp:F{n}" for n in (1, 2, 3, 4))}
        power_mw = 10 ** (true.rsrp_dbm / 10)
        expected = {
            "rsrp:F2": true.rsrp_dbm[1],
            "rsrp": true.rsrp_dbm.max(axis=0),
            "sinr": true.sinr_db.max(axis=0),
            "attenuation": 36.0206 - 31.0449 - true.rsrp_dbm.max(axis=0),
            "interference": 10 * np.log10(power_mw.sum(axis=0) - power_mw.max(axis=0)),
        }
        for name, raster in expected.items():
            layer = layers[name]
            np.testing.assert_allclose(layer.known.values, raster.flat[layer.known.pixel], atol=1e-3)
            krige = gstools.krige.Ordinary(layer.variogram.as_gstools(), layer.known.xy_m.T, layer.known.values)
            mean, variance = krige.structured([maps.grid.x_m, maps.grid.y_m])
            np.testing.assert_allclose([layer.mean, layer.variance], [mean.T, variance.T], atol=1e-6, rtol=0)
            np.testing.assert_array_equal(layer.combined.flat[layer.known.pixel], layer.known.values)
    assert not maps.warnings


def test_the_gstools_engine_is_used_while_it_is_quick_and_says_when_not(monkeypatch):
    calls, real = [], gstools.krige.Ordinary
    monkeypatch.setattr(gstools.krige, "Ordinary", lambda *given: calls.append(1) or real(*given))
    survey = port(fiabs=1, share=0.02)[1]
    lapack = plain_maps(survey)
    assert not calls
    itself = plain_maps(survey, kriging_engine="gstools")
    assert len(calls) >= len(itself.layers)
    np.testing.assert_allclose(itself.ue.rsrp_dbm, lapack.ue.rsrp_dbm, atol=1e-6, rtol=0)
    calls.clear()
    monkeypatch.setattr(paper, "_GSTOOLS_WORK", 1e3)
    assert "LAPACK solved 4 of the 4 maps" in str(plain_maps(survey, kriging_engine="gstools").notes[0])
    assert not calls


def test_one_fiab_has_no_interference_map():
    assert set(plain_maps(port(fiabs=1, share=0.02)[1]).layers) == {"rsrp", "sinr", "attenuation", "rsrp:F1"}


@BOTH
def test_points_agree_with_the_rasters(make):
    maps = make(port(share=0.04)[1])
    for height_m, raster in ((1.5, maps.ue), (5.0, maps.miab)):
        at = maps.at(maps.grid.centres()[[7, 900]], height_m)
        for name in ("rsrp_dbm", "sinr_db", "sd_db"):
            np.testing.assert_allclose(getattr(at, name), getattr(raster.reshaped(-1), name)[:, [7, 900]], atol=1e-8)


@BOTH
def test_backhaul_is_derived_from_ue_height_and_says_so(make):
    truth, survey = port()
    maps, free = make(survey), ~truth.occupied
    derived, copied = (rmse((level.rsrp_dbm - truth.miab.rsrp_dbm)[:, free]) for level in (maps.miab, maps.ue))
    assert derived < 0.9 * copied
    held = np.abs(maps.miab.rsrp_dbm - truth.miab.rsrp_dbm) < 1.645 * maps.miab.sd_db
    assert 0.85 < held[:, free].mean() < 0.97
    assert (maps.miab.sd_db > maps.ue.sd_db).all()
    assert any("No samples at MIAB height" in str(warning) for warning in maps.warnings)


@BOTH
def test_a_serving_cell_log_invents_no_far_coverage(make):
    truth, survey = port()
    samples, pixel = survey.samples, survey.grid.index_of(survey.samples.xy_m)
    served = samples.take(truth.ue.serving.flat[pixel] == samples.cell)
    maps = make(replace(survey, samples=served))
    for index, transmitter in enumerate(survey.transmitters):
        remote = maps.layers[f"rsrp:{transmitter.cell}"].fallback
        assert not remote.flat[survey.grid.index_of(served.xy_m[served.cell == index])].any()
        true_dbm = truth.ue.rsrp_dbm[index][remote & ~truth.occupied]
        spread_mean_db = served.rsrp_dbm[served.cell == index].mean() - true_dbm.mean()
        assert abs(maps.ue.rsrp_dbm[index][remote & ~truth.occupied].mean() - true_dbm.mean()) < 0.5 * spread_mean_db
    assert np.mean((maps.ue.serving == truth.ue.serving)[unsampled(truth, survey)]) > 0.75
    assert not maps.layers["sinr"].kriged, "no place has all the cells that SINR needs"
    assert any("distance trend" in str(warning) for warning in maps.warnings)


@pytest.mark.slow
def test_intervals_of_a_serving_cell_log_hold_most_levels_of_silent_cells():
    held = []
    for seed in range(3):
        truth, survey = port(seed, pdf="uniform", fading=True)
        samples, pixel = survey.samples, survey.grid.index_of(survey.samples.xy_m)
        maps = auto_maps(replace(survey, samples=samples.take(truth.ue.serving.flat[pixel] == samples.cell)))
        inside = abs(maps.ue.rsrp_dbm - truth.ue.rsrp_dbm) <= 1.645 * maps.ue.sd_db
        held.append(inside[:, unsampled(truth, survey)].mean())
    # Short of 90 %, since no sample shows a silent cell's shadows. Taking silence as no sign of one holds under 60 %.
    assert np.mean(held) > 2 / 3


@BOTH
def test_a_smooth_corner_does_not_vouch_for_the_far_side(make):
    xy_m = GRID.centres()[(GRID.centres() < 200).all(axis=1)]
    maps = make(survey_of([cell()], xy_m, -70 - xy_m[:, 0] / 100))
    near_db, far_db = maps.at(np.array([(90.0, 150.0), (700.0, 500.0)]), 1.5).sd_db[0]
    assert near_db < 3
    assert far_db >= 7.82, "TR 38.901's fading out of sight, which alone would spread a level that far"


@BOTH
def test_one_fiab_plans_on_measured_sinr(make):
    xy_m = GRID.centres()[::7]
    level_dbm = -70 - xy_m[:, 0] / 40
    maps = make(survey_of([cell()], xy_m, level_dbm, sinr_db=12 - xy_m[:, 1] / 60))
    # Against noise alone, these levels would give 34 dB and more.
    assert maps.at([(400, 300)], 1.5).sinr_db[0, 0] == pytest.approx(7, abs=0.3)
    np.testing.assert_allclose(maps.layers["sinr"].mean, maps.ue.sinr_db[0], atol=1e-9)
    np.testing.assert_allclose(maps.miab.sinr_db - maps.ue.sinr_db, maps.miab.rsrp_dbm - maps.ue.rsrp_dbm, atol=1e-9)


def test_several_cells_warn_when_the_measured_sinr_disagrees():
    xy_m, cells = GRID.centres()[::20], [cell(), cell("B", 700, 500, frequency_mhz=3700.0)]
    maps = plain_maps(survey_of(cells, xy_m, -84.2, index=(xy_m[:, 0] > 400) * 1, sinr_db=10.0))
    assert any("30 dB above the SINR in the log" in str(warning) for warning in maps.warnings)


def awkward(kind):
    rng, two = np.random.default_rng(0), [cell(), cell("B", 700, 500)]
    xy_m = GRID.centres()[rng.permutation(GRID.size)[:40]]
    level_dbm = rng.normal(-90, 6, 40)
    lane_m = np.column_stack([GRID.x_m, np.full(32, 310.0)])
    return {
        "one pixel": lambda: survey_of([cell()], xy_m[:1], -90, count=50),
        "three pixels": lambda: survey_of([cell()], xy_m[:3], level_dbm[:3]),
        "constant": lambda: survey_of([cell()], xy_m, -90),
        "lane": lambda: survey_of([cell()], lane_m, level_dbm[:32]),
        "centimetres": lambda: survey_of([cell()], [(24.99, 5), (25.01, 5), (25.01, 25.01)], [-80, -95, -88]),
        "silent cell": lambda: survey_of(two, xy_m, level_dbm),
        "one sample": lambda: survey_of(two, xy_m, level_dbm, index=(np.arange(40) < 1) * 1),
        "two samples": lambda: survey_of(two, xy_m, level_dbm, index=(np.arange(40) < 2) * 1),
        "MIAB height only": lambda: survey_of(two, xy_m, level_dbm, index=np.arange(40) % 2, height_m=5.0),
        "one at MIAB height": lambda: survey_of([cell()], xy_m, level_dbm, height_m=[5.0] + [1.5] * 39),
        "not located": lambda: survey_of([cell("", *xy_m[0], located=False)], xy_m, level_dbm),
    }[kind]()


@BOTH
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "kind",
    [
        *("one pixel", "three pixels", "constant", "lane", "centimetres", "silent cell", "one sample", "two samples"),
        *("MIAB height only", "one at MIAB height", "not located"),
    ],
)
def test_awkward_surveys_give_a_sane_map(make, kind):
    survey = awkward(kind)
    maps, samples = make(survey), survey.samples
    for coverage in (maps.ue, maps.miab):
        assert -156 < coverage.rsrp_dbm.min() <= coverage.rsrp_dbm.max() < -45
        assert 0 < coverage.sd_db.min() <= coverage.sd_db.max() < 30
        assert np.isfinite(coverage.sinr_db).all()
    at_samples = maps.at(samples.xy_m, samples.height_m[-1]).rsrp_dbm[samples.cell, np.arange(len(samples))]
    assert rmse(at_samples - samples.rsrp_dbm) < (0.01 if kind == "constant" else 7.5)
