import json

import numpy as np
import pytest
import shapely

from docking.model.stack import Stack
from docking.pipeline.run import Pipeline
from docking.radio.port import Port
from docking.studies.design import Setup
from docking.studies.runs import execute_run
from tests.studies.cases import OWN_PORT

PAPER = {"method": "paper", "share": 0.2, "seed": 7}


def outcome_of(measure, **changes):
    return json.loads(json.dumps(execute_run(Setup(OWN_PORT).run(measure, {}, **changes).spec), allow_nan=False))


def test_errors_are_counted_over_the_stated_pixels():
    run = Pipeline(OWN_PORT.with_settings(**PAPER)).run("maps")
    centres = run.maps.grid.centres()
    true_db = Port(OWN_PORT.transmitters(), OWN_PORT.stacks, run.settings.radio).at(centres, 1.5).sinr_db.max(axis=0)
    errors_db = abs(run.maps.layers["sinr"].mean.ravel() - true_db)
    visited = set(map(tuple, run.survey.samples.xy_m))
    free = ~shapely.contains_xy(OWN_PORT.stacks[0].footprint(), *centres.T)
    unvisited = free & np.array([tuple(centre) not in visited for centre in centres])

    sinr, attenuation = (row["values"] for row in outcome_of("kriging", **PAPER)["rows"])
    assert (sinr["metric"], attenuation["metric"], sinr["points"]) == ("sinr", "attenuation", 51)
    assert sinr["points_per_km2"] == pytest.approx(51 / 0.16)
    for column, pixels in (("p90_db", unvisited), ("p90_free_pixels_db", free), ("p90_all_pixels_db", slice(None))):
        assert sinr[column] == pytest.approx(np.percentile(errors_db[pixels], 90))


def test_the_rates_are_those_of_the_cuboids_that_it_returns():
    outcome = outcome_of("obstacles", **PAPER, dilation_px=3)
    found = shapely.union_all([Stack(**stack).footprint() for stack in outcome["stacks"]]) & OWN_PORT.area.shape()
    true, rates = OWN_PORT.stacks[0].footprint(), outcome["rows"][0]["values"]
    assert rates["true_positive_rate"] == pytest.approx((found & true).area / true.area, abs=0.02)
    assert rates["false_positive_rate"] == pytest.approx((found - true).area / (400**2 - true.area), abs=0.005)
    assert rates["false_positive_rate"] > 0.02


@pytest.mark.slow
def test_the_gap_is_to_the_exact_solvers_plan():
    settings = PAPER | {"snapshots": 2, "team": 5, "backhaul": "constraint", "floor_mbps": 0, "doubt": False}
    best, found = (
        Pipeline(OWN_PORT.with_settings(**settings, solver=s)).run().plan.snapshots for s in ("exact", "ga-fast")
    )
    curves = outcome_of("plans", **settings, solver="ga-fast")["rows"][0]["curves"]
    gaps = [100 * (1 - one.team_mbps / other.team_mbps) for one, other in zip(found, best, strict=True)]
    assert curves["gap_percent"] == pytest.approx(gaps, abs=1e-3)
    assert curves["gain_percent"] == pytest.approx([100 * (one.team_mbps / one.baseline_mbps - 1) for one in found])
    assert min(curves["snapshot_s"]) > 0


def test_too_few_samples_are_reported_and_not_raised():
    outcome = outcome_of("kriging", method="paper", share=0.001)
    assert outcome["rows"] == []
    assert "too few samples" in outcome["problem"]
