from dataclasses import dataclass, replace

import gstools
import numpy as np
import pytest

from docking.ingest.loading import load_inputs
from docking.maps.selection.choice import best_weights
from docking.maps.selection.cross_validation import blocked_folds
from docking.model.scenario import Scenario
from docking.radio.port import Port
from docking.survey.field import field_survey
from tests.maps.cases import GRID, auto_maps, cell, plain_maps, port, rmse, rough_field, survey_of, unsampled


@dataclass(frozen=True)
class Given:
    """A trend that knows the stacks, or some of them."""

    model: Port
    model_variance_db2: float = 0.0

    def predict(self, xy_m, height_m):
        level_dbm = self.model.at(xy_m, height_m).rsrp_dbm
        return level_dbm, np.full(level_dbm.shape, self.model_variance_db2)


@dataclass(frozen=True)
class Memory:
    """A trend that is exact at the samples it was fitted to, and useless elsewhere."""

    survey: object

    def predict(self, xy_m, height_m):
        grid, samples = self.survey.grid, self.survey.samples
        raster = np.random.default_rng(0).normal(-100, 15, (len(samples.cells), grid.size))
        raster[samples.cell, grid.index_of(samples.xy_m)] = samples.rsrp_dbm
        return raster[:, grid.index_of(xy_m)], np.zeros((len(raster), len(xy_m)))


def test_folds_hold_out_every_sample_once_and_whole_blocks_with_it():
    survey = port()[1]
    folds = blocked_folds(survey)
    assert sum(len(fold.held_out) for fold in folds) == len(survey.samples)
    corner_m = survey.samples.xy_m.min(axis=0) - 12.5
    for fold in folds:
        held, kept = (
            set((part.xy_m - corner_m) // fold.block_m @ (1, 1j)) for part in (fold.held_out, fold.training.samples)
        )
        assert fold.block_m >= 50
        assert not held & kept


def test_a_nearly_exact_trend_is_chosen_and_its_few_misses_are_not_smeared():
    truth, survey = port()
    stacks = truth.port.stacks
    trend = Given(replace(truth.port, stacks=(stacks[0].replace(x_m=stacks[0].x_m + 8), *stacks[1:])))
    maps = auto_maps(survey, trend, lambda _: trend)
    errors_db = (maps.ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, unsampled(truth, survey)]
    assert maps.shares == {"inversion": 1.0}
    assert np.abs(errors_db).max() > 15
    assert np.quantile(np.abs(errors_db), 0.9) < 0.5
    assert f"{maps.validation.rmse_db:.1f} dB" in str(maps.explanation)


@pytest.mark.slow
def test_a_trend_that_only_remembers_its_samples_is_found_out_unless_it_is_asked_for():
    survey = port(fiabs=1)[1]
    assert "inversion" not in auto_maps(survey, Memory(survey), Memory).shares
    asked = auto_maps(survey, Memory(survey), Memory, method="inversion")
    assert asked.method == "inversion"
    assert asked.validation.rmse_db > 12


@pytest.mark.slow
def test_auto_is_no_worse_than_plain_kriging_where_the_site_explains_nothing():
    rng = np.random.default_rng(0)
    field, xy_m = rough_field(rng, length_m=150), GRID.centres()[rng.permutation(GRID.size)[:200]]
    survey = survey_of([cell(x_m=400, y_m=300, azimuth_deg=90.0)], xy_m, field(xy_m) - 90)
    plain, auto = (
        rmse(make(survey).ue.rsrp_dbm.ravel() + 90 - field(GRID.centres())) for make in (plain_maps, auto_maps)
    )
    assert auto < 1.02 * plain


@pytest.mark.slow
def test_the_distance_trend_beats_plain_kriging_in_a_port():
    truth, survey = port()
    plain, auto = (
        rmse((make(survey).ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, unsampled(truth, survey)])
        for make in (plain_maps, auto_maps)
    )
    assert auto < 0.9 * plain


@pytest.mark.slow
def test_intervals_hold_nine_in_ten_unseen_values_under_fading():
    truth, survey = port(fading=True)
    maps = auto_maps(survey)
    held = np.abs(maps.ue.rsrp_dbm - truth.ue.rsrp_dbm) < 1.645 * maps.ue.sd_db
    assert 0.85 < held[:, unsampled(truth, survey)].mean() < 0.95


def test_the_spread_holds_the_trends_doubt_and_the_rows_scatter():
    truth, survey = port(fiabs=1, share=0.05)
    doubtful = auto_maps(survey, Given(truth.port, 16.0), method="inversion")
    scattered = auto_maps(replace(survey, row_scatter_db2=9.0), Given(truth.port), method="inversion")
    # The trend is exact, so little else is left: 4 dB and 3 dB.
    assert np.median(doubtful.ue.sd_db) == pytest.approx(4, abs=0.4)
    assert np.median(scattered.ue.sd_db) == pytest.approx(3, abs=0.2)


@pytest.mark.slow
def test_cells_of_one_antenna_share_their_shadows():
    rng = np.random.default_rng(1)
    shadows, centres = rough_field(rng, length_m=80, sd_db=8), GRID.centres()
    xy_m = centres[np.r_[rng.permutation(GRID.size)[:250], rng.permutation(GRID.size)[:30]]]

    def level_dbm(at_m):
        return shadows(at_m) - 30 - 25 * np.log10(np.hypot(*(at_m - 100).T) + 10)

    def error_db(second):
        survey = survey_of([cell(), second], xy_m, level_dbm(xy_m), index=np.repeat([0, 1], [250, 30]))
        return rmse(auto_maps(survey).ue.rsrp_dbm[1].ravel() - level_dbm(centres))

    assert error_db(cell("B", frequency_mhz=3700.0)) < 0.75 * error_db(cell("B", 110, 100, frequency_mhz=3700.0))


def test_weights_by_hand():
    wave, cell = np.resize([1.0, -1.0], 100), np.arange(100) // 50

    def weights(*errors_db, **more):
        return best_weights(np.array(errors_db), cell, np.ones(100), 2, **more).tolist()

    assert weights(wave, -3 * wave) == [[0.75, 0.25]] * 2
    assert weights(wave, 2 * wave) == [[1, 0]] * 2
    # Nearly always exact, but its RMSE of 3 is worse than the other method's 1, whichever comes first.
    assert weights(wave, np.r_[30.0, np.zeros(99)]) == [[1, 0]] * 2
    assert weights(np.r_[30.0, np.zeros(99)], wave) == [[0, 1]] * 2
    assert np.argmax(weights(wave * (1 + 5 * cell), wave * (6 - 5 * cell)), axis=1).tolist() == [0, 1]
    # A method that is shunned still wins where it is the better.
    assert weights(wave, 2 * wave, shun_first=True) == [[1, 0]] * 2
    assert weights(wave, -0.5 * wave, shun_first=True) == [[0, 1]] * 2


def test_results_repeat_for_a_seed():
    survey = port(fiabs=1, share=0.05)[1]
    np.testing.assert_array_equal(auto_maps(survey).miab.sd_db, auto_maps(survey).miab.sd_db)


def test_auto_beats_gstools_kriging_on_pixels_left_out(field_data):
    duke = field_data / "duke"
    loaded = load_inputs(Scenario(), measurements=[duke / "Duke_CBRS.csv"], sites=duke / "sites.csv")
    whole = field_survey(loaded.rows, loaded.scenario)
    trained = (np.random.default_rng(0).random(whole.grid.size) < 0.15)[whole.grid.index_of(whole.samples.xy_m)]
    maps, left_out = auto_maps(replace(whole, samples=whole.samples.take(trained))), whole.samples.take(~trained)
    auto_db, plain_db = [], []
    for index, name in enumerate(whole.samples.cells):
        layer, own = maps.layers[f"rsrp:{name}"], left_out.take(left_out.cell == index)
        krige = gstools.krige.Ordinary(layer.variogram.as_gstools(), layer.known.xy_m.T, layer.known.values)
        plain_db.extend(krige(own.xy_m.T, return_var=False) - own.rsrp_dbm)
        auto_db.extend(maps.at(own.xy_m, 1.5).rsrp_dbm[index] - own.rsrp_dbm)
    assert rmse(auto_db) < rmse(plain_db)
