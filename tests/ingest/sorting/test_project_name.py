import datetime

import pytest

from docking.ingest.sorting.project_name import project_name


@pytest.mark.parametrize(
    ("paths", "name"),
    [
        (["North yard/sites.csv", "North yard/logs/drive.csv"], "North yard"),
        (["Maasvlakte II.zip/sites.csv", "Maasvlakte II.zip/blocks.csv"], "Maasvlakte II"),
        (["Downloads/pier_400_blocks.csv", "Downloads/pier_400_sites (2).csv"], "Pier 400"),
        (["sites.csv", "Göteborg-2025-06-06.csv.gz"], "Göteborg"),
        (["sand_island_container_terminal.geojson"], "Sand island container terminal"),
        (["inventory-2025-06-06.csv", "export 2.xlsx"], "Terminal of 2 June 2025"),
        (["a" * 300 + ".csv"], "A" + "a" * 79),
        (["north_yard_sites.csv", "north_yard_blocks.csv"], "North yard"),
        ([], "Terminal of 2 June 2025"),
    ],
)
def test_a_project_is_named_after_what_its_files_do_not_share_with_every_terminals(paths, name):
    assert project_name(paths, datetime.date(2025, 6, 2)) == name
