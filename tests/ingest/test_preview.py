from docking.ingest.decode.source import Source
from docking.ingest.loading import log_of
from docking.ingest.preview import preview_of
from docking.ingest.readers.dispatch import read_file
from docking.model.log import ReadOptions
from docking.model.scenario import Scenario
from tests.ingest.cases import warned

FILES = {
    "monday": b"lat,lon,rsrp,cell,date\n51.950,4.030,-80,7,2025-06-02\n",
    "tuesday": b"lat,lon,rsrp,cell,date\n51.951,4.031,-90,8,2025-06-03\n",
    "abroad": b"lat,lon,rsrp\n36.0,-78.9,-90\n",
    "sites": b"name,pci,lat,lon\nGate,7,51.950,4.030\nQuay,9,51.952,4.030\n",
}


def preview(scenario, kind, *names, **options):
    def read(file, kind, context):
        return read_file(Source(file.name, FILES[file.name]), kind, file.options, context)

    return preview_of(
        scenario, kind, [log_of(Source(name, FILES[name]), ReadOptions(**options)) for name in names], read
    )


def test_a_log_joins_the_earlier_ones_once_and_their_days_are_compared():
    first = preview(Scenario(), "measurements", "monday").scenario
    second = preview(first, "measurements", "tuesday")
    assert [log.name for log in second.scenario.logs] == ["monday", "tuesday"]
    assert second.scenario.origin == first.origin and warned(second, "mixes 2 days")
    assert len(preview(second.scenario, "measurements", "tuesday").scenario.logs) == 2


def test_a_file_that_a_filter_empties_is_left_out():
    result = preview(Scenario(), "measurements", "monday", "tuesday", days=["2025-06-03"])
    assert [log.name for log in result.scenario.logs] == ["tuesday"] and warned(result, "No row of monday")


def test_sites_are_matched_against_the_logs():
    result = preview(preview(Scenario(), "measurements", "monday", "tuesday").scenario, "sites", "sites")
    assert [site.cell for site in result.scenario.sites] == ["7", "9"]
    assert warned(result, "would be left out: 8.") and warned(result, "no cell of the log: 9.")


def test_a_log_of_another_port_is_shown_but_cannot_be_used():
    result = preview(preview(Scenario(), "measurements", "monday").scenario, "measurements", "abroad")
    assert result.found.rows_used == 1 and result.scenario is None and "new project" in result.problem
