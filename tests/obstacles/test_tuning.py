import numpy as np
import pytest

from docking.errors import InputError
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import PeakSettings
from docking.model.stack import Stack
from docking.obstacles.peaks import find_peaks, tune_peaks
from docking.obstacles.scores import classify

GRID = Grid.over(Region.box(0, 0, 400, 400), 10)
TRUTH = (Stack(x_m=105, y_m=105, length_m=70, width_m=70, height_m=10),)


def spike_at(row, column):
    raster = np.full(GRID.shape, 90.0)
    raster[row, column] = 120
    return raster


def test_the_papers_start_is_kept_when_it_passes():
    tuning = tune_peaks(spike_at(slice(7, 14), slice(7, 14)), GRID, TRUTH, 2.59)
    assert tuning.accepted
    assert [trial.settings for trial in tuning.trials] == [PeakSettings(peak_h=0.15, dilation_px=1)]


def test_the_radius_grows_until_the_stack_is_covered():
    raster = spike_at(10, 10)
    tuning = tune_peaks(raster, GRID, TRUTH, 2.59)
    assert tuning.accepted
    assert tuning.settings.dilation_px == 4  # a disk of radius 3 is boxed 62 m wide, which covers 73 % of the stack
    again = classify(find_peaks(raster, GRID, tuning.settings, 2.59, np.random.default_rng(5)), TRUTH, GRID)
    assert again.true_positive_rate == tuning.scores.true_positive_rate > 0.85


def test_a_shadow_far_from_the_stack_is_never_accepted():
    tuning = tune_peaks(spike_at(32, 32), GRID, TRUTH, 2.59)
    assert not tuning.accepted
    assert len({trial.settings for trial in tuning.trials}) == 60
    assert tuning.settings == PeakSettings()


def test_it_needs_a_layout():
    with pytest.raises(InputError, match="Draw or upload a layout"):
        tune_peaks(spike_at(10, 10), GRID, (), 2.59)
