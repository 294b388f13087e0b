import pytest

from docking.studies.results import Row, StudyResults, densities, least_density
from docking.studies.study import define_study

P90_DB = {0.01: (2, 3, 20), 0.05: (5, 6, 7), 0.15: (2, 3, 4.5), 1.0: (0, 0, 0)}
SAME = {"method": "auto", "pdf": "uniform", "points": 1, "points_per_km2": 1}
FINDINGS = StudyResults(
    study=define_study("obstacles"),
    rows=[Row(values=SAME | {"share": share, "sinr_p90_db": db}) for share, runs in P90_DB.items() for db in runs],
)


@pytest.mark.parametrize(
    ("error_db", "expected"),
    [
        pytest.param(6, (0.01, 2), id="every share is enough"),
        pytest.param(4, (0.15, 2), id="a lucky sparse survey does not count"),
        pytest.param(2.9, None, id="a full survey is no answer"),
    ],
)
def test_the_least_share_and_how_many_runs_meet_it(error_db, expected):
    enough = least_density(densities(FINDINGS, "sinr", error_db, method="auto", pdf="uniform"), error_db)
    assert (enough and (enough.share, enough.runs_within)) == expected
