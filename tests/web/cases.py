"""What the tests of servers and workers compare with."""

import numpy as np

from docking.model.region import Region
from docking.pipeline.run import Pipeline
from docking.studies.design import runs_of
from docking.studies.results import StudyOutcome
from docking.studies.runner import Ledger
from docking.studies.runs import execute_run
from docking.studies.study import define_study
from tests.projects.cases import small_port

_LOCAL_ROWS = {}


def assert_results_are_those_of_a_local_run(store, project):
    project = store.open(project.id)
    stored, local = store.pipeline(project), Pipeline(project.scenario).run()
    assert stored.stale() == ()
    assert np.array_equal(stored.maps.ue.rsrp_dbm, local.maps.ue.rsrp_dbm)
    assert [each.team_mbps for each in stored.plan.snapshots] == [each.team_mbps for each in local.plan.snapshots]


def small_study():
    return define_study("kriging", True, small_port().replace(area=Region.box(0, 0, 500, 500)), seeds=2)


def leave_the_cheap_runs(study, out, most=None):
    """Mark the costly runs as done, so that the study resumes with the rest, which are returned."""
    cheap = []
    for run in runs_of(study):
        if run.labels["method"] == "paper" and run.labels["share"] >= 0.1 and len(cheap) != most:
            cheap.append(run)
        else:
            Ledger(out).save(StudyOutcome(key=run.key, problem="Left out of this test.", seconds=0))
    return cheap


def assert_runs_are_the_local_ones(runs, out):
    saved = Ledger(out).saved(runs)
    for run in runs:
        if run.key not in _LOCAL_ROWS:
            _LOCAL_ROWS[run.key] = StudyOutcome.model_validate(execute_run(run.spec)).rows
        assert saved[run.key].rows == _LOCAL_ROWS[run.key] != ()
