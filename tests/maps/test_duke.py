from dataclasses import replace

import gstools
import numpy as np
import pytest

from docking.files.loading import load_inputs
from docking.model.scenario import Scenario
from docking.survey.field import field_survey
from tests.maps.cases import auto_maps, rmse

pytestmark = pytest.mark.field


def test_auto_beats_gstools_kriging_on_pixels_left_out(field_data):
    duke = field_data / "duke"
    loaded = load_inputs(Scenario(), measurements=[duke / "Duke_CBRS.csv"], sites=duke / "sites.csv")
    whole = field_survey(loaded.rows, loaded.scenario)
    trained = (np.random.default_rng(0).random(whole.grid.size) < 0.15)[whole.grid.index_of(whole.samples.xy_m)]
    maps, left_out = auto_maps(replace(whole, samples=whole.samples.take(trained))), whole.samples.take(~trained)
    auto_db, plain_db = [], []
    for index, cell in enumerate(whole.transmitters):
        layer, own = maps.layers[f"rsrp:{cell.cell}"], left_out.take(left_out.cell == index)
        krige = gstools.krige.Ordinary(layer.variogram.as_gstools(), layer.known.xy_m.T, layer.known.values)
        plain_db.extend(krige(own.xy_m.T, return_var=False) - own.rsrp_dbm)
        auto_db.extend(maps.at(own.xy_m, 1.5).rsrp_dbm[index] - own.rsrp_dbm)
    assert rmse(auto_db) < rmse(plain_db)
