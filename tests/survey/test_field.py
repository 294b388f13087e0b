import numpy as np
import pytest

from docking.errors import InputError
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.survey.cells import match_cells, propose_sites
from docking.survey.field import field_survey
from docking.survey.outliers import far_from_rest
from tests.ports import rows_at

ONE_SITE = Scenario(area=Region.box(0, 0, 100, 100), sites=(Cell(cell="a", x_m=0, y_m=0),))
SPREAD = [(10, 10), (60, 10), (10, 60)]


def cloud(count, side_m=600, seed=0):
    return np.random.default_rng(seed).uniform(0, side_m, (count, 2))


def test_rows_are_averaged_in_db_at_their_mean_position():
    rows = rows_at([(2, 4), (10, 20), (60, 60)], [-80, -100, -70], sinr_db=[np.nan, 12, np.nan])
    survey = field_survey(rows, ONE_SITE)
    assert survey.samples.xy_m.tolist() == [[6, 12], [60, 60]]
    assert survey.samples.rsrp_dbm.tolist() == [-90, -70]
    assert survey.samples.count.tolist() == [2, 1]
    np.testing.assert_equal(survey.samples.sinr_db, [12, np.nan])
    assert survey.row_scatter_db2 == (100 + 0) / 2


def test_heights_stay_apart_and_an_odd_one_is_named():
    survey = field_survey(rows_at([*SPREAD, (10, 10), (60, 10)], -90, height_m=[np.nan, 1.4, 1.5, 5, 9]), ONE_SITE)
    assert survey.samples.height_m.tolist() == [1.5, 1.5, 1.5, 5, 5]
    assert (survey.warnings[0].code, survey.warnings[0].fields["rows"]) == ("log.odd_heights", 1)


def test_cells_match_across_case_and_a_spreadsheets_decimal():
    sites = [Cell(cell=name, x_m=0, y_m=0) for name in ("101", "North")]
    assert match_cells(["101.0", " NORTH", "1010", ""], sites) == {"101.0": 0, " NORTH": 1, "1010": None, "": None}
    assert match_cells([""], sites[:1]) == {"": 0}


def test_what_does_not_match_is_listed():
    scenario = ONE_SITE.replace(sites=(*ONE_SITE.sites, Cell(cell="idle", x_m=5, y_m=5)))
    survey = field_survey(rows_at([*SPREAD, (5, 5)], -90, ("A", "stranger"), [0, 0, 0, 1]), scenario)
    assert survey.samples.cells == ("a", "idle")
    assert len(survey.samples) == 3
    assert [each.fields["cells"] for each in survey.warnings] == [("stranger",), ("idle",)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (rows_at([(1, 1), (1, 1), (50, 50)], -90), "3 distinct positions"),
        (rows_at(SPREAD, -90, ("Z",)), r"No cell of the log \(Z\) is among the sites \(a\)"),
        (rows_at(np.add(SPREAD, 500), -90), "No row of the log lies in the study area"),
    ],
)
def test_a_useless_log_is_refused_by_its_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        field_survey(rows, ONE_SITE)


def test_far_rows_are_counted_and_do_not_stretch_the_area():
    rows = rows_at(np.vstack([cloud(500), cloud(20, 100) + 2500]), -90)
    survey = field_survey(rows, ONE_SITE.replace(area=None))
    assert max(survey.grid.bounds_m) < 700
    assert survey.samples.count.sum() == 500
    assert str(survey.warnings[0]).startswith("20 rows lie far from the rest")


def test_neither_a_long_lane_nor_a_long_stop_makes_rows_far():
    lane = np.column_stack([np.arange(0, 3000, 10.0), np.zeros(300)])
    assert not far_from_rest(np.vstack([lane, np.zeros((5000, 2))])).any()


def test_the_fitted_grid_does_not_depend_on_the_origin():
    levels, shift = np.linspace(-110, -70, 300), np.array([1234.567, -89.01])
    here = field_survey(rows_at(cloud(300), levels), ONE_SITE.replace(area=None))
    moved = Scenario(sites=(Cell(cell="a", x_m=shift[0], y_m=shift[1]),))
    there = field_survey(rows_at(cloud(300) + shift, levels), moved)
    np.testing.assert_allclose(there.grid.centres() - shift, here.grid.centres(), atol=1e-6)
    np.testing.assert_allclose(there.samples.rsrp_dbm, here.samples.rsrp_dbm)


@pytest.mark.parametrize(("side_m", "pixel_m"), [(120, 5), (1000, 25), (20_000, 100)])
def test_the_pixel_suits_the_size_of_the_log(side_m, pixel_m):
    assert field_survey(rows_at(cloud(400, side_m), -90), ONE_SITE.replace(area=None)).grid.pixel_m == pixel_m


def test_a_share_of_the_log_is_a_subset_of_its_pixels():
    rows, scenario = rows_at(cloud(2000, 500), -90), ONE_SITE.replace(area=Region.box(0, 0, 500, 500))
    whole, half = (field_survey(rows, scenario.with_settings(log_share=share)).samples for share in (1, 0.5))
    assert len(half) == round(len(whole) / 2)
    assert set(map(tuple, half.xy_m)) < set(map(tuple, whole.xy_m))


def test_a_proposed_site_lies_near_the_true_one():
    xy_m = cloud(600)
    rows = rows_at(xy_m, -40 - 30 * np.log10(np.linalg.norm(xy_m - (200, 350), axis=1)))
    (site,) = propose_sites(rows)
    assert np.hypot(site.x_m - 200, site.y_m - 350) < 25  # the rows are about 25 m apart
    assert not field_survey(rows, Scenario()).transmitters[0].located


def test_wideband_levels_are_split_over_each_cells_own_width():
    """They were read as if over 106 blocks, and 20 MHz has 51."""
    narrow = ONE_SITE.replace(sites=(ONE_SITE.sites[0].replace(bandwidth_mhz=20),))
    for wideband, level_dbm in ((True, -90 + 3.177), (False, -90)):
        survey = field_survey(rows_at(SPREAD, -90), narrow.with_settings(wideband=wideband))
        np.testing.assert_allclose(survey.samples.rsrp_dbm, level_dbm, atol=0.001)
