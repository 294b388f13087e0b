import json
from itertools import product

import pytest

from docking.errors import InputError
from docking.model.scenario import Scenario
from docking.model.users import UserPosition
from docking.studies.design import expected_core_seconds, runs_of, scenario_of
from docking.studies.ports import TUNING_SEEDS
from docking.studies.study import define_study
from docking.survey.extent import layout_grid
from tests.studies.cases import OWN_PORT

PDFS, METHODS = ["uniform", "gaussian", "exponential"], ["paper", "auto"]
PLANS = {"fiabs": [1, 2, 4], "team": [1, 2, 5], "solver": ["ga", "ga-fast", "auto"]}


@pytest.mark.parametrize("quick", [True, False])
@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("kriging", {"share": [0.01, 0.02, 0.05, 0.1, 0.15], "pdf": PDFS, "method": METHODS}),
        ("obstacles", {"share": [0.05, 0.1, 0.15, 1], "pdf": PDFS, "method": METHODS}),
        ("gains", PLANS),
        ("solvers", PLANS),
    ],
)
def test_every_configuration_of_the_paper_is_run_as_labelled(name, factors, quick):
    runs = runs_of(define_study(name, quick, seeds=1))
    assert {tuple(run.labels[factor] for factor in factors) for run in runs} == set(product(*factors.values()))
    for run in runs:
        scenario = scenario_of(json.loads(json.dumps(run.spec)))
        used = scenario.settings.effective().flat() | {"fiabs": len(scenario.sites)}
        free = {"seed", "repeat"} | ({"pdf"} if used["share"] == 1 else set())
        assert all(used[label] == value for label, value in run.labels.items() if label not in free)
        assert used["as_published"] == (run.labels["method"] == "paper")
        assert used["seed"] not in TUNING_SEEDS


def test_gains_has_three_different_repeats_of_ten_snapshots():
    runs = [
        run
        for run in runs_of(define_study("gains", seeds=2))
        if run.labels.items() >= {"fiabs": 1, "team": 1, "solver": "ga"}.items()
    ]
    settings = [scenario_of(run.spec).settings for run in runs]
    assert len({each.general.seed for each in settings}) == len(runs) == 6
    assert {each.walk.snapshots for each in settings} == {10}


def test_an_own_port_keeps_its_radio_and_hides_its_stacks_from_the_estimator():
    told = OWN_PORT.replace(
        stacks=(OWN_PORT.stacks[0].replace(known=True),), users=(UserPosition(ue="a", x_m=1, y_m=1),)
    ).with_settings(fiab_height_m=20, method="layout", as_published=True, miabs=3)
    scenarios = [scenario_of(run.spec) for run in runs_of(define_study("solvers", True, told))]
    assert {len(scenario.sites) for scenario in scenarios} == {1, 2}
    assert {scenario.settings.effective().maps.method for scenario in scenarios} == {"paper", "auto"}
    for scenario in scenarios:
        assert (scenario.settings.radio.fiab_height_m, scenario.settings.plan.miabs) == (20, 1)
        assert not scenario.users and not scenario.stacks[0].known


def test_fewer_fiabs_do_not_shrink_a_fitted_area_and_quick_coarsens_a_fine_one():
    fitted = OWN_PORT.replace(area=None).with_settings(pixel_m=2)
    grids = {layout_grid(scenario_of(run.spec)) for run in runs_of(define_study("gains", True, fitted))}
    assert len(grids) == 1
    assert 400 < grids.pop().size < 700


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"name": "maps"}, "no study 'maps'"),
        ({"name": "gains", "seeds": 0}, "from 1 to 100"),
        ({"name": "gains", "scenario": Scenario(sites=OWN_PORT.sites)}, "Draw or upload a layout"),
        ({"name": "gains", "scenario": OWN_PORT.replace(sites=())}, "no FIAB"),
    ],
)
def test_a_bad_request_is_refused(request_, message):
    with pytest.raises(InputError, match=message):
        define_study(**request_)


def test_the_forecast_grows_with_seeds_and_size():
    quick, one, three = (
        expected_core_seconds(define_study("kriging", *how)) for how in [(True,), (False, None, 1), (False, None, 3)]
    )
    assert 0 < quick < one == pytest.approx(three / 3)
