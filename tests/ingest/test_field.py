"""Real files, against answers that were worked out without Docking."""

import pytest

from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.ingest.readers.dispatch import inspect_file
from docking.model.scenario import Scenario
from tests.ingest.cases import found, warned

pytestmark = pytest.mark.field


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("duke/Duke_CBRS.csv", {"kind": "measurements", "rows_used": 46_655}),
        ("duke/sites.csv", {"kind": "sites", "cells": list("ABCDEF")}),
        ("duke/buildings_osm.geojson", {"kind": "layout", "rows_used": 158}),
        ("duke/title_line_variant_head200.csv", {"rows_read": 198, "rows_used": 198}),
        ("logs/gnettrack.txt", {"rows_read": 2_625, "rows_used": 1_068, "rsrp_median": -81}),
        ("logs/network_cell_info.csv", {"rows_used": 121, "rsrp_median": -91}),
        ("logs/cicv5g_utm51n.txt", {"rows_used": 1_579, "rsrp_median": -87}),
    ],
)
def test_each_file_gives_its_answer(field_data, path, expected):
    assert inspect_file(field_data / path).as_json().items() >= expected.items()


def test_duke_has_far_rows_and_gnettrack_no_sinr(field_data):
    assert warned(inspect_file(field_data / "duke/Duke_CBRS.csv"), "1,087 fixes lie far")
    assert "sinr" not in inspect_file(field_data / "logs/gnettrack.txt").columns


def test_the_utm_log_lies_in_shanghai(field_data):
    loaded = load_inputs(Scenario(), measurements=[field_data / "logs/cicv5g_utm51n.txt"], crs="EPSG:32651")
    assert (loaded.scenario.origin.latitude, loaded.scenario.origin.longitude) == pytest.approx(
        (31.29, 121.2), abs=0.01
    )
    assert sorted(loaded.rows.sinr_db)[len(loaded.rows) // 2] == 12


@pytest.mark.parametrize(
    ("name", "level", "cell", "sinr"),
    [
        ("gmon_pro", "RSRP/RSCP", "PCI/PSC/BSIC", "SNR"),
        ("gmon_pro", "NR_SS_RSRP", "NR_PCI", "NR_SS_SINR"),
        ("network_survey_lte", "rsrp", "pci", "snr"),
        ("network_survey_nr", "ssRsrp", "pci", "ssSinr"),
        ("tower_collector", "rsrp", "psc", "rssnr"),
        ("tower_collector", "ss_rsrp", "psc", "ss_sinr"),
    ],
)
def test_a_row_under_each_apps_header(field_data, name, level, cell, sinr):
    text = (field_data / f"headers/{name}.csv").read_text()
    separator = ";" if ";" in text else ","
    values = {level: "-88", cell: "7", sinr: "9"}
    others = {"lat": "51.95", "lon": "4.03", "rss": "-60", "sig": "-60"}
    row = [values.get(header, others.get(header[:3].lower(), "")) for header in text.splitlines()[-1].split(separator)]
    inspection = found(text + separator.join(row) + "\n", None)
    assert (inspection.cells, inspection.rsrp_dbm.tolist(), inspection.columns["sinr"]) == (("7",), [-88], sinr)


def test_real_layouts_and_areas(field_data):
    folder = field_data / "layouts"
    lambert = load_inputs(Scenario(), layout=folder / "lambert93_small.geojson").scenario
    assert (lambert.origin.latitude, lambert.origin.longitude) == pytest.approx((47.62, -2.92), abs=0.01)
    assert lambert.stacks[0].height_m == 4.5
    assert load_inputs(Scenario(), layout=folder / "overpass_levels.geojson").scenario.stacks[0].height_m == 3
    for name in ("pier_400", "sand_island_container_terminal"):
        outline = load_inputs(Scenario(), area=folder / f"{name}.geojson").scenario.area.shape()
        assert 3e5 < outline.area < 0.8 * outline.envelope.area


def test_the_conformance_files_are_accepted_or_refused_by_their_cause(field_data):
    verdicts = {}
    for path in sorted((field_data / "geojson-conformance").glob("*/*.geojson")):
        try:
            load_inputs(Scenario(), layout=path)
            verdicts[path.stem] = "accepted"
        except InputError as error:
            verdicts[path.stem] = "malformed" if "not valid GeoJSON" in str(error) else "of no use"
    clear = {"invalid_exterior_not_ccw", "invalid_interior_not_cw", "invalid_unclosed", "invalid_feature_no_properties"}
    assert len(verdicts) == 74
    assert {name for name, verdict in verdicts.items() if verdict == "accepted" and name.startswith("invalid")} == clear
    assert all(name.startswith("invalid") for name, verdict in verdicts.items() if verdict == "malformed")
    assert verdicts["problematic_holes"] == verdicts["problematic_crs_defined"] == "accepted"


@pytest.mark.parametrize(
    ("name", "samples", "median_dbm", "cells"),
    [
        ("gnet-short-cellid.csv", 12, -82, 4),
        ("pcell-scell.csv", 24, -92, 3),
        ("xcal-neighbours.txt", 36, -89, 4),
        ("rsrp-per-antenna.csv", 12, -82, 2),
        ("nemo-beam-lists.csv", 12, -82, 2),
        ("tems-all-prefix.txt", 12, -82, 2),
    ],
)
def test_vendors_logs(field_data, name, samples, median_dbm, cells):
    inspection = inspect_file(field_data / "vendors" / name)
    assert (len(inspection.rsrp_dbm), inspection.rsrp_median, len(inspection.cells)) == (samples, median_dbm, cells)


def test_vendors_positions_sites_and_unused_levels(field_data):
    folder = field_data / "vendors"
    for name in ("nmea-ddmm.csv", "sites-dms-dashes.csv"):
        assert inspect_file(folder / name).places.xy[0] == pytest.approx((-5.1021, 43.2012), abs=1e-7)
    assert warned(inspect_file(folder / "cradlepoint-nsa.csv"), "12 in 'RSRP_5G'")
    sites = load_inputs(Scenario(), sites=folder / "sites-atoll.csv").scenario.sites
    assert [(site.cell, site.power_dbm, site.downtilt_deg, site.enabled) for site in sites] == [
        ("101", 37, 3, True),
        ("202", 37, 3, True),
        ("303", 30, 5, False),
    ]
