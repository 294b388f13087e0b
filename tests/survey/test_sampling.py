import numpy as np
import pytest
import shapely

from docking.errors import InputError
from docking.model.cell import Cell
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import RadioSettings, SurveySettings
from docking.model.stack import Stack
from docking.radio.port import Port, ground_truth
from docking.survey.sampling import choose_pixels, simulate_survey

GRID = Grid.over(Region.box(100, 200, 1100, 700), 25)
EMPTY = np.zeros(GRID.shape, dtype=bool)
WEST_HALF = np.broadcast_to(GRID.x_m < 600, GRID.shape)


def draw(occupied=EMPTY, grid=GRID, seed=0, **settings):
    return choose_pixels(grid, occupied, SurveySettings(**settings), np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("settings", "density"),
    [
        ({"pdf": "uniform"}, lambda x, y: np.ones_like(x)),
        ({"pdf": "gaussian"}, lambda x, y: np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / 0.125)),
        (
            {"pdf": "gaussian", "gaussian_centre": 0.2, "gaussian_sigma": 0.4},
            lambda x, y: np.exp(-((x - 0.2) ** 2 + (y - 0.2) ** 2) / 0.32),
        ),
        ({"pdf": "exponential"}, lambda x, y: np.exp(3 * (x - 1))),
        ({"pdf": "exponential", "exponential_lambda": -2}, lambda x, y: np.exp(-2 * (x - 1))),
    ],
)
def test_points_spread_as_numpys_weighted_draw_without_replacement(settings, density):
    weights = density(*((GRID.centres() - (100, 200)) / (1000, 500)).T)
    rng = np.random.default_rng(0)
    theirs = np.concatenate([rng.choice(800, 120, replace=False, p=weights / weights.sum()) for _ in range(200)])
    ours = np.concatenate([draw(seed=seed, **settings) for seed in range(200)])

    def shares(pixels):
        return np.histogram2d(*GRID.centres()[pixels].T, bins=4, range=[(100, 1100), (200, 700)])[0] / len(pixels)

    np.testing.assert_allclose(shares(ours), shares(theirs), atol=0.012)  # under four standard errors


def test_the_share_is_of_all_pixels_and_drawn_from_the_free_ones():
    pixels = draw(WEST_HALF, share=0.15)
    assert len(set(pixels)) == len(pixels) == 120
    assert not WEST_HALF.ravel()[pixels].any()
    assert len(draw(WEST_HALF, share=1)) == 400


def test_a_sparser_survey_is_part_of_a_denser_one():
    assert set(draw(share=0.05)) < set(draw(share=0.15))
    assert set(draw(seed=1)) != set(draw(seed=2))


def test_an_extreme_density_still_gives_every_point():
    assert len(draw(share=0.9, gaussian_sigma=0.01)) == 720


def test_points_stay_within_the_outline():
    outline = shapely.box(0, 0, 1000, 500) - shapely.box(500, 250, 1000, 500)
    grid = Grid.over(Region.from_shape(outline), 25)
    pixels = draw(grid=grid, share=0.5)
    assert len(pixels) == 300
    assert shapely.contains_xy(outline, *grid.centres()[pixels].T).all()


@pytest.mark.parametrize(("occupied", "share", "setting"), [(EMPTY, 0.002, "share"), (~EMPTY, 0.5, "pixel_m")])
def test_too_few_samples_name_the_setting_at_fault(occupied, share, setting):
    with pytest.raises(InputError) as refusal:
        draw(occupied, share=share)
    assert refusal.value.setting == setting


@pytest.mark.parametrize(("heights", "heights_m"), [("both", [1.5, 5]), ("ue", [1.5])])
def test_a_survey_records_every_cell_as_the_port_has_it(heights, heights_m):
    radio = RadioSettings()
    cells = tuple(Cell(cell=name, x_m=x_m, y_m=300).transmitter(radio) for name, x_m in (("A", 150), ("B", 1000)))
    port = Port(cells, (Stack(x_m=500, y_m=400, length_m=150, width_m=60, angle_deg=70, height_m=6),), radio)
    settings = SurveySettings(survey_heights=heights)
    samples = simulate_survey(ground_truth(port, GRID), settings, np.random.default_rng(0)).samples
    assert samples.cells == ("A", "B")
    assert len(samples) == 120 * 2 * len(heights_m)
    for height_m in heights_m:
        level = samples.take(samples.height_m == height_m)
        expected_dbm = port.at(level.xy_m, height_m).rsrp_dbm[level.cell, np.arange(240)]
        np.testing.assert_allclose(level.rsrp_dbm, expected_dbm)
