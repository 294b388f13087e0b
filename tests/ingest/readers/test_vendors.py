"""The shapes of vendors' logs, with invented values."""

import pytest

from docking.errors import InputError
from docking.ingest.loading import load_inputs
from docking.model.scenario import Scenario
from tests.ingest.cases import found, heard, things, warned


def log(header, *rows, separator=","):
    lines = [f"x{separator}y{separator}{header}", *(f"{n}{separator}0{separator}{row}" for n, row in enumerate(rows))]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "PCell_PCI,PCell_RSRP,SCell_PCI,SCell_RSRP",
        "pcellpci,pcellrsrp,scell1pci,scell1rsrp",
        "PCC PCI,PCC RSRP,SCC1 PCI,SCC1 RSRP",
        "PCellID,PCellRSRP,SCellID,SCellRSRP",
        "SERVINGCELLID,SERVINGRSRP,NBR1CELLID,NBR1RSRP",
        "PSC,Level,SecondCell_PSC,SecondCell_RSRP",
        "All-Serving Cell Identity,All-Serving Cell RSRP (dBm),All-Neighbor Cell Identity[1],All-Neighbor RSRP[1]",
        "Physical cell identity (NR SpCell),RSRP (NR SpCell),Physical cell identity (NR neighbor),RSRP (NR neighbor)",
        "LTE PCell PCI,LTE PCell RSRP,NR PSCell PCI,NR PSCell SS-RSRP",
        "PCI,RSRP,NR5G_PCI,NR5G_RSRP",
        "LTE PCI,RSRP,NR PCI,NR RSRP",
        "KPI RF Serving PCI,KPI RF Serving SS-RSRP,Neighbor Set(Cell Level) Top 1 PCI,Neighbor Top 1 Tx BRSRP [dBm]",
        "modem.info.pci,modem.signal.rsrp,N01_PCI,Neighbour 1 RSRP",
        "SIM A PCI,SIM A RSRP,SIM B PCI,SIM B RSRP",
        "PCI Rx1,RSRP Rx1,PCI Rx2,RSRP Rx2",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (2, 0, 1, 3)])
def test_each_level_goes_with_its_own_cell_in_any_order(header, order):
    lines = [",".join(line.split(",")[c] for c in order) for line in (header, "7,-80,8,-90", "9,-81,,")]
    assert sorted(heard(log(*lines))) == [("7", -80), ("8", -90), ("9", -81)]


def test_the_serving_group_is_the_main_one_wherever_it_stands():
    columns = found(log("SCell_PCI,SCell_RSRP,Acme Serving PCI,Acme Serving RSRP", "8,-90,7,-80")).columns
    assert (columns["rsrp"], columns["cell"]) == ("Acme Serving RSRP", "Acme Serving PCI")


def test_a_chosen_level_keeps_its_own_cell():
    text = log("PCell_PCI,PCell_RSRP,SCell_PCI,SCell_RSRP", "7,-80,8,-90")
    assert heard(text, columns={"rsrp": "SCell_RSRP"}) == [("8", -90)]
    assert warned(found(text, columns={"rsrp": "SCell_RSRP"}), "Levels: PCell_RSRP")


@pytest.mark.parametrize("header", ["signal,rsrp_A", "rsrp_A,ssRsrp", "quality,Filtered RSRP", "RSRP n78,RSRP n41"])
def test_a_stored_choice_of_level_keeps_the_rows_cell(header):
    assert heard(log(f"pci,{header}", "7,-80,-90"), columns={"rsrp": header.split(",")[0]}) == [("7", -80)]


@pytest.mark.parametrize("header", ["pci,RSRP n78", "site,rsrp_2", "pci,SCell RSRP"])
def test_a_lone_level_is_of_the_rows_cell(header):
    assert heard(log(header, "7,-80")) == [("7", -80)]


def test_a_vendors_header_names_no_cell():
    assert heard(log("Acme KPI Serving RSRP,Acme Neighbor Top 1 RSRP", "-80,-90")) == [("", -80)]


@pytest.mark.parametrize(
    ("header", "level"),
    [
        ("RSRP_1,RSRP_2,RSRP_max", -70),
        ("RSRP Rx0,RSRP Rx1,RSRP", -70),
        ("RSRP (Ant 1),RSRP (Ant 2),RSSI", -75),
        ("rsrp0,rsrp1,rssi", -75),
        ("PRX RSRP,DRX RSRP,RSSI", -75),
        ("RSRP RxM,RSRP RxD,RSSI", -75),
        ("RSRP Main,RSRP Diversity,RSSI", -75),
        ("SSB0 RSRP,SSB1 RSRP,SSB2 RSRP", -70),
    ],
)
def test_of_a_cells_antennas_the_whole_or_the_strongest_counts(header, level):
    assert heard(log(f"pci,{header}", "7,-85,-75,-70")) == [("7", level)]


def test_the_antennas_of_two_carriers_stay_apart():
    header = "SCell_RSRP_1,SCell_RSRP_2,PCell_RSRP_1,PCell_RSRP_2,PCell_SNR_1,PCell_SNR_2,SCell_Cell_ID,PCell_Cell_ID"
    text = log(header, "-99,-95,-80,-84,3,9,2,1")
    assert heard(text) == [("1", -80), ("2", -95)]
    assert things(text, "measurements").sinr_db[0] == 9


@pytest.mark.parametrize("columns", ["PCI,RSRP,RSRP_5G,NR Cell ID", "PCI,RSRP,RSRP_5G,Band"])
def test_5g_levels_do_not_pass_for_the_anchors(columns):
    text = log(columns, "7,-70,-90,", "7,-71,-91,")
    assert heard(text) == [("7", -70), ("7", -71)]
    assert found(text).columns["rsrp"] == "RSRP" and warned(found(text), "2 in 'RSRP_5G'")
    assert heard(text, columns={"rsrp": "RSRP_5G", "cell": "PCI"}) == [("7", -90), ("7", -91)]


@pytest.mark.parametrize(
    ("header", "rows", "cells"),
    [
        ("CellID,RAWCELLID", ("1,2561", "1,5121"), ("2561", "5121")),
        ("CellID,NODEHEX", ("1,A", "1,14"), ("A-1", "14-1")),
        ("Local Cell ID,gNodeB ID", ("1,10", "2,10", "1,20"), ("10-1", "10-2", "20-1")),
        ("cell,eNB", ("1,10", "1,20"), ("10-1", "20-1")),
        ("PCI,Sector ID,eNodeBID", ("5,1,10", "5,2,10", "5,1,20"), ("10-1", "10-2", "20-1")),
        ("Cell ID", ("2561 (0xa01)", "2561"), ("2561",)),
    ],
)
def test_the_id_that_tells_cells_apart_is_taken(header, rows, cells):
    assert found(log(f"rsrp,{header}", *(f"-80,{row}" for row in rows))).cells == cells


def test_a_cell_has_one_name_in_every_group():
    text = log("Node,CID,RSRP,N1 Node,N1 CID,N1 RSRP", "10,1,-80,20,1,-90", "20,1,-81,10,2,-91")
    assert heard(text) == [("10-1", -80), ("20-1", -90), ("20-1", -81), ("10-2", -91)]
    header = "PCell_Cell_ID,PCell_Cell_Identity,PCell_RSRP,SCell_Cell_ID,SCell_Cell_Identity,SCell_RSRP"
    assert set(found(log(header, "1,257,-80,1,513,-90", "1,513,-81,,,")).cells) == {"257", "513"}


def test_stored_sites_and_filters_keep_the_names_that_they_were_made_with():
    text = log("RSRP,CellID,NODEHEX,RAWCELLID", "-80,1,A,2561", "-81,2,A,2562", "-82,1,14,5121")
    assert heard(text, cells=["1", "2"]) == [("1", -80), ("2", -81), ("1", -82)]
    assert warned(found(text, cells=["1", "2"]), "'CellID', which tells 2 apart")
    assert found(text, keep=["2"]).rsrp_dbm.tolist() == [-81]
    assert found(text, keep=["5121"]).rsrp_dbm.tolist() == [-82]
    assert found(log("rsrp,Cell ID", "-80,2561 (0xa01)"), keep=["2561 (0xa01)"]).rows_used == 1


def test_of_a_list_of_beams_the_serving_one_counts():
    rows = '7,"-70.0, -75.5","2, 9","Detected beam, Serving beam"', "7,-80,5,Serving beam"
    text = log("PCI (NR SpCell),RSRP (NR SpCell),SINR (NR SpCell),Beam type (NR SpCell)", *rows)
    assert heard(text) == [("7", -75.5), ("7", -80)]
    assert things(text, "measurements").sinr_db.tolist() == [9, 5]


@pytest.mark.parametrize("beams", ["-80,5; -70,5", "-80.5,-70.5", "[-80.5, -70.5]", "-80.5|-70.5", "n/a, -70.5"])
def test_with_no_serving_beam_the_strongest_counts(beams):
    text = log("pci\trsrp", f"7\t{beams}", "7\t-60,5", separator="\t")
    assert heard(text) == [("7", -70.5), ("7", -60.5)] and warned(found(text), "strongest")


def test_a_list_of_cells_gives_a_sample_each():
    text = log("pci;rsrp;PCI (neighbor);RSRP (neighbor)", "7;-70;8, 9, 8;-95, -99, -90", "7;-71;9;-98", separator=";")
    assert sorted(heard(text)) == [("7", -71), ("7", -70), ("8", -90), ("9", -99), ("9", -98)]


@pytest.mark.parametrize(
    "header",
    [
        "All-Latitude;All-Longitude",
        "Positioning Info Lat [deg];Positioning Info Lon [deg]",
        "GPSLATITUDE;GPSLONGITUDE",
        "location.lat;location.lng",
    ],
)
def test_a_position_is_found_among_a_vendors_words(header):
    text = f"Export\nCell Lat;Cell Lon;Latency;{header};rsrp\n;;;;;\n;;9;;;\n50.5;3.5;20;51.95;4.03;-80\n"
    assert found(text).places.bounds() == [4.03, 51.95, 4.03, 51.95]


def test_a_masts_position_is_not_taken_for_the_phones_in_silence():
    assert found("x,y,site_lat,site_lon,rsrp\n3,4,51.95,4.03,-80\n").places.bounds() == [3, 4, 3, 4]
    assert warned(found("site_lat,site_lon,rsrp\n51.95,4.03,-80\n"), "where the mast stands")


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("lat,N/S,lon,E/W", "5157.000,N,00401.800,W", (-4.03, 51.95)),
        ("lat,lon,NS Indicator,EW Indicator", "3357.000,15112.600,South,East", (151.21, -33.95)),
        ("lat,lon", "5157.000N,00401.800E", (4.03, 51.95)),
        ("lat,lon", "0012.000S,00006.000E", (0.1, -0.2)),
        ("lat,lon", "5157.003,-401.8", (-4.03, 51.95005)),
        ("lat,lon", "515700.0N,0040148.0W", (-4.03, 51.95)),
        ("lat,lon", "51-57-00.00N,004-01-48.00W", (-4.03, 51.95)),
        ("lat,lon", "S51-57.0,-4-01-48", (-4.03, -51.95)),
    ],
)
def test_nmea_and_dashed_degrees(header, row, expected):
    assert found(f"{header},rsrp\n{row},-80\n").places.xy[0] == pytest.approx(expected, abs=1e-9)


def test_metres_do_not_pass_for_nmea():
    with pytest.raises(InputError, match="look like metres"):
        found("lat,lon,rsrp\n1210.123,410.456,-80\n1350.789,520.012,-81\n1420.345,630.678,-82\n")


@pytest.mark.parametrize("header", ["accuracy", "GPS_ACCURACY", "Horizontal Accuracy (m)", "hAcc", "All-Accuracy"])
def test_inaccurate_fixes_are_dropped_and_counted(header):
    inspection = found(log(f"vertical accuracy,{header},rsrp", "99,30,-80", "1,30.5,-81", "1,,-82", "1,200,-83"))
    assert (inspection.rsrp_dbm.tolist(), inspection.dropped) == ([-80, -82], {"GPS accuracy worse than 30 m": 2})


def test_the_accuracy_limit_is_a_setting(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(log("accuracy (ft),rsrp", "150,-80", "200,-81"))
    with pytest.raises(InputError, match="Raise the GPS accuracy limit"):
        load_inputs(Scenario(), measurements=[path])
    assert len(load_inputs(Scenario().with_settings(accuracy_limit_m=50), measurements=[path]).rows) == 1
    assert found(path.read_text(), columns={"accuracy": ""}).rows_used == 2
