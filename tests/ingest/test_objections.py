from docking.ingest.objections import objections_to
from docking.model.scenario import Scenario
from tests.ingest.yard.cases import codes, upload

MONDAY = {"monday": "lat,lon,rsrp,cell,date\n51.950,4.030,-80,7,2025-06-02\n"}
TUESDAY = {"tuesday": "lat,lon,rsrp,cell,date\n51.951,4.031,-90,8,2025-06-03\n"}
SITES = {"sites": "name,pci,lat,lon\nGate,7,51.950,4.030\nQuay,9,51.952,4.030\n"}


def test_a_log_joins_the_earlier_ones_once_and_their_days_are_compared():
    first = upload(Scenario(), "measurements", MONDAY).scenario
    second = upload(first, "measurements", TUESDAY)
    assert [log.name for log in second.scenario.logs] == ["monday", "tuesday"]
    assert second.scenario.origin == first.origin and "survey.mixes_days" in codes(second)
    assert upload(second.scenario, "measurements", TUESDAY).scenario == second.scenario


def test_a_file_that_a_filter_empties_is_left_out():
    result = upload(Scenario(), "measurements", MONDAY | TUESDAY, days=["2025-06-03"])
    assert [log.name for log in result.scenario.logs] == ["tuesday"]
    assert "No row of monday" in str(result.outcomes[0].problem)


def test_sites_are_matched_against_the_logs():
    logged = upload(Scenario(), "measurements", MONDAY | TUESDAY).scenario
    result = upload(logged, "sites", SITES)
    assert [site.cell for site in result.scenario.sites] == ["7", "9"]
    said = {notice.code: notice.fields["cells"] for notice in objections_to(logged, result)}
    assert said == {"log.cells_without_site": "8", "sites.not_in_log": "9"}


def test_a_log_of_another_port_is_shown_but_cannot_be_used():
    logged = upload(Scenario(), "measurements", MONDAY).scenario
    result = upload(logged, "measurements", {"abroad": "lat,lon,rsrp\n36.0,-78.9,-90\n"})
    (outcome,) = result.outcomes
    assert outcome.found.rows_used == 1 and result.scenario == logged and "new project" in str(outcome.problem)
