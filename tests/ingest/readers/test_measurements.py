import numpy as np
import pytest

from docking.errors import InputError
from docking.ingest.readers.dispatch import inspect_file
from tests.ingest.cases import found, gnettrack_log, heard, read, table, things, warned

HERE = "51.9501,4.0301"


def test_each_dropped_row_counts_under_its_reason():
    levels = ["-156", "-31", "2147483647", "-", "0", "255", "", "-157", "-30", "-80", "-80", "-80", "-80", "-80", "-80"]
    rows = [["51.95", "4.03", level, "LTE", "A"] for level in levels]
    rows[9][:2], rows[10][0], rows[11][3], rows[12][3], rows[13][4] = ["0", "0"], "n/a", "UMTS", "2G", "2147483647"
    inspection = found(table(rows, ["lat", "lon", "rsrp", "tech", "cell"]))
    assert inspection.rsrp_dbm.tolist() == [-156, -31, -80]
    assert (inspection.rows_read, inspection.rows_used) == (15, 3)
    assert inspection.dropped == {
        "no position": 2,
        "2G or 3G": 2,
        "no level": 5,
        "RSRP outside -156..-31 dBm": 2,
        "no cell": 1,
    }


def test_local_zero_is_a_place_and_so_is_the_equator():
    assert found("x,y,rsrp\n0,0,-80\n5,0,-81\n").rows_used == 2
    assert found("lat,lon,rsrp\n0,9.4,-80\n0.001,9.4,-81\n").rows_used == 2


def test_spellings_of_one_cell_are_one_cell():
    text = "x,y,rsrp,cell\n0,0,-80,101\n1,0,-81,101.0\n2,0,-82,North\n3,0,-83, NORTH\n"
    assert found(text).cells == ("101", "North")


def test_gnettrack():
    log = gnettrack_log(
        [
            (0, 4.03, 51.95, 21, 1, 325, "4G", -81),
            (1, 4.031, 51.95, 22, 1, 96, "4G", -90),
            (2, 4.032, 51.95, 8, 7, 3, "3G", -70),
        ]
    )
    samples = things(log, "measurements")
    assert heard(log) == [("325", -81), ("96", -90)]
    assert np.isnan(samples.sinr_db).all() and warned(found(log), "always 0")
    assert np.isnan(samples.height_m).all()
    assert found(log).places.bounds() == [4.03, 51.95, 4.031, 51.95]


def test_a_short_cell_id_is_told_apart_by_its_node():
    assert found(f"lat,lon,Node,CellID,Level\n{HERE},21,1,-80\n{HERE},22,1,-90\n").cells == ("21-1", "22-1")
    assert found(f"lat,lon,Node,CellID,Level\n{HERE},21,1,-80\n{HERE},21,2,-90\n").cells == ("1", "2")


def test_a_sector_is_told_apart_by_its_site():
    assert found("x,y,rsrp,Site,Sector\n0,0,-80,Gate,1\n5,0,-90,Quay,1\n").cells == ("Gate-1", "Quay-1")


def test_cells_are_not_merged_in_silence():
    assert warned(found("x,y,rsrp,sender\n0,0,-80,A\n5,0,-90,B\n"), "Is it one of sender?")


def test_gnettrack_neighbours():
    header = (
        "Latitude,Longitude,CellID,NetworkTech,Level,PSC,NTech1,NCellid1,NCell1,NRxLev1,NTech2,NCellid2,NCell2,NRxLev2"
    )
    assert heard(f"{header}\n{HERE},11,4G,-80,325,4G,-1,96,-95,3G,-1,7,-70\n") == [("325", -80), ("96", -95)]


def test_the_cell_column_that_the_sites_use_wins():
    log = f"lat,lon,rsrp,pci,cellid\n{HERE},-80,7,1001\n{HERE},-90,8,1002\n"
    assert found(log).cells == ("7", "8")
    assert found(log, cells=["1001", "1002"]).cells == ("1001", "1002")


def test_network_survey_with_neighbours_in_rows():
    log = (
        "# Created by Network Survey\n"
        "deviceTime,latitude,longitude,altitude,eci,pci,rsrp,servingCell,signalStrength,snr\n"
        '2025-06-02T10:00:00+02:00,"51,950100","4,030100",44,52824577,234,-92,true,-60,11\n'
        '2025-06-02T10:00:00+02:00,"51,950100","4,030100",44,,77,-104,false,-70,\n'
        "2025-06-02T10:00:01+02:00,0.0,0.0,0,52824577,234,-93,true,-60,12\n"
        '2025-06-02T10:00:02+02:00,"51,950200","4,030200",44,52824577,234,,true,-61,13\n'
    )
    assert heard(log) == [("234", -92), ("77", -104)]
    assert found(log).dropped == {"no position": 1, "no level": 1}


def test_ss_rsrp_goes_before_csi_rsrp():
    log = f"latitude,longitude,nci,pci,csiRsrp,csiSinr,ssRsrp,ssSinr\n{HERE},5,7,-70,3,-80,9\n"
    assert found(log).columns.items() >= {"rsrp": "ssRsrp", "sinr": "ssSinr"}.items()


def test_tower_collector_has_a_level_column_for_each_technology():
    log = (
        "cell_id,psc,dbm,lat,lon,net_type,neighboring,rsrp,rssnr,rscp,ss_rsrp,ss_sinr\n"
        f"1001,7,-60,{HERE},LTE,false,-91,4,,,\n2002,8,-61,{HERE},NR,false,,,,-85,17\n"
        f"3003,9,-75,{HERE},UMTS,false,,,-75,,\n1001,7,-62,{HERE},LTE,false,2147483647,5,,,\n"
        f"1001,7,-60,{HERE},LTE,false,-92,6,,-70,2\n"
    )
    assert heard(log) == [("7", -91), ("8", -85), ("7", -92)]
    assert things(log, "measurements").sinr_db.tolist() == [4, 17, 6]
    assert found(log).dropped == {"2G or 3G": 1, "no level": 1}


def test_a_vague_level_serves_a_technology_that_has_no_other():
    assert heard(f"psc,dbm,lat,lon,net_type,rsrp\n7,-91,{HERE},LTE,\n8,-70,{HERE},GSM,\n") == [("7", -91)]


def test_gmon_pro_gives_the_anchor_and_the_nr_cell():
    log = (
        "SYSTEM;XCI;PCI/PSC/BSIC;RSSI;RSRP/RSCP;SNR;LAT;LON;NR_PCI;NR_SS_RSRP;NR_SS_SINR;NR_CSI_RSRP;DATE;TIME\n"
        "4;1001;7;-60;-91;4;51,9501;4,0301;500;-85;17;-80;2025/06/02;10:00:00\n"
        "4;1001;7;-60;-92;5;51,9502;4,0301;;;;;2025/06/02;10:00:01\n"
        "3;3003;9;-60;-75;;51,9503;4,0301;;;;;2025/06/02;10:00:02\n"
    )
    assert sorted(heard(log)) == [("500", -85), ("7", -92), ("7", -91)]
    assert heard(log, technologies=["5G"]) == [("500", -85)]
    assert found(log).dropped == {"2G or 3G": 1}


def test_cellmapper_has_no_header():
    log = f"{HERE},12,204,8,100,1001,-91,LTE,LTE-A,1300,7\n{HERE},12,204,8,100,3003,-75,UMTS,HSPA+,10700,9\n"
    assert heard(log) == [("1001", -91)]
    assert found(log, None).rows_read == 2


@pytest.mark.parametrize(
    "header",
    ["rsrp_A,rsrp_B", "A RSRP (dBm),B RSRP (dBm)", "RSRP[A],RSRP[B]", "NR SS-RSRP PCI A,NR SS-RSRP PCI B", "A,B"],
)
def test_a_wide_table_gives_a_sample_per_cell(header):
    text = f"x,y,{header}\n0,0,-80,-90\n5,0,,-91\n9,0,,\n"
    assert heard(text) == [("A", -80), ("B", -90), ("B", -91)]
    assert (found(text).rows_used, found(text).dropped) == (2, {"no level": 1})


def test_wide_tables_with_awkward_names():
    assert heard("x,y,101,102\n0,0,-80,-90\n") == [("101", -80), ("102", -90)]
    assert heard("x,y,rsrp_N,rsrp_S,rsrp_W\n0,0,-80,-90,-99\n") == [("N", -80), ("S", -90), ("W", -99)]
    assert heard("x,y,rsrp_cell_1,rsrp_cell_2\n0,0,-80,-90\n", cells=["cell_1", "cell_2"])[0] == ("cell_1", -80)
    assert heard("x,y,serving,rsrp,rsrp_A,rsrp_B\n0,0,B,-80,-90,-80\n") == [("B", -80), ("A", -90)]
    assert things("x,y,rsrp_A,sinr_A,rsrp_B,sinr_B\n0,0,-80,1,-90,2\n", "measurements").sinr_db.tolist() == [1, 2]


@pytest.mark.parametrize(
    "header",
    [
        "pci,rsrp,n1_pci,n1_rsrp",
        "Serving PCI,Serving RSRP,Neighbor 1 PCI,Neighbor 1 RSRP",
        "PCI,RSRP,PCI,RSRP",
        "pci_1,rsrp_1,pci_2,rsrp_2",
        "cell,rsrp,nbr1_cell,nbr1_rsrp",
        "cell,rsrp,neighbour_pci,neighbour_rsrp",
        "Top1 PCI,Top1 SS-RSRP,Top2 PCI,Top2 SS-RSRP",
    ],
)
def test_neighbours_in_columns_give_a_sample_each(header):
    assert heard(f"x,y,{header}\n0,0,7,-80,8,-90\n5,0,8,-81,,\n") == [("7", -80), ("8", -90), ("8", -81)]


def test_levels_that_are_not_a_cells_samples_stay_out():
    assert heard("x,y,cell,rsrp_min,rsrp_avg,rsrp_max\n0,0,A,-90,-80,-70\n") == [("A", -80)]
    text = "x,y,pci,rsrp,n1_rsrp,n2_rsrp\n0,0,1,-80,-90,-95\n"
    assert heard(text) == [("1", -80)]
    assert warned(found(text), "no column for their cell: n1_rsrp, n2_rsrp")


def test_an_unfamiliar_level_is_asked_for_and_can_be_chosen():
    text = "x,y,cell,quality,noise\n0,0,A,-80,-110\n"
    with pytest.raises(InputError, match="If 'quality' holds RSRP"):
        found(text, None)
    assert heard(text, columns={"rsrp": "quality"}) == [("A", -80)]
    assert heard(text, columns={"rsrp": "quality", "cell": ""}) == [("", -80)]


def test_a_word_that_is_a_technology_by_chance_drops_no_row():
    assert found("x,y,rsrp,type\n0,0,-80,lane\n1,0,-80,quay edge\n2,0,-80,gate\n").dropped == {}


def test_an_altitude_is_no_height():
    rows = [[str(n), "0", "-80", f"{40 + n / 3}"] for n in range(20)]
    assert np.isnan(things(table(rows, ["x", "y", "rsrp", "height"]), "measurements").height_m).all()
    assert things("x,y,rsrp,height (ft)\n0,0,-80,5\n", "measurements").height_m.tolist() == [1.524]


@pytest.mark.parametrize(
    "times",
    [
        ("2025-06-02T23:00:00Z", "2025-06-03 01:00"),
        ("2025.06.02_22.11.08", "2025.06.03_22.11.08"),
        ("1748858400", "1748944800"),
        ("1748858400000", "1748944800000"),
        ("45810.5", "45811.5"),
        ("02/06/2025 10:00", "03/06/2025 10:00"),
        ("6/2/2025 10:00:00 AM", "6/3/2025 1:00:00 PM"),
        ("02.06.2025 10:00:00", "03.06.2025"),
        ("2 Jun 2025", "Tue Jun 03 10:00:00 CEST 2025"),
        ("20250602100000", "20250603100000"),
    ],
)
def test_days_are_counted_filtered_and_warned_of(times, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(f"x,y,rsrp,time\n0,0,-80,{times[0]}\n5,0,-81,{times[1]}\n")
    assert warned(inspect_file(path), "mixes 2 days (2025-06-02, 2025-06-03)")
    filtered = found(path.read_text(), days=["2025-06-03"])
    assert (filtered.rsrp_dbm.tolist(), filtered.dropped) == ([-81], {"filtered out by day": 1})


@pytest.mark.parametrize("times", [("10:00:00", "10:00:01"), ("10.11.12", "11.11.12"), ("36001", "39000"), ("1", "2")])
def test_a_time_of_day_is_no_date(times):
    assert found(f"x,y,rsrp,time\n0,0,-80,{times[0]}\n5,0,-81,{times[1]}\n").choices["days"] == {}


def test_far_fixes_count_as_used_and_are_warned_of(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("lat,lon,rsrp\n" + "".join(f"51.95{n:02},4.03,-80\n" for n in range(20)) + "52.4,4.03,-80\n")
    result = inspect_file(path).as_json()
    assert (result["rows_used"], result["bounds"]) == (21, [4.03, 51.95, 4.03, 52.4])
    assert "1 fixes lie far" in result["warnings"][0]


@pytest.mark.parametrize(
    ("header", "text", "height_m"),
    [
        ("Height,Site Lat", "25,51.9", None),
        ("Height,Downtilt", "25,4", None),
        ("Mast height,note", "25,", None),
        ("Height,Site Lat", "2,51.9", 2),
        ("Rx height,Site Lat", "25,51.9", 25),
        ("Height,Heading", "25,90", 25),
    ],
)
def test_a_masts_height_is_not_the_receivers(header, text, height_m):
    reading = read(f"x,y,rsrp,{header}\n1,2,-80,{text}\n5,6,-81,{text}\n")
    assert reading.projected(None).height_m[0] == pytest.approx(height_m or float("nan"), nan_ok=True)
    assert warned(reading.inspection, "the mast's height") == (height_m is None)


@pytest.mark.parametrize("header", ["gNB part of NCI,Cell part of NCI", "Cell Id (eNB part),Cell Id (Sector part)"])
def test_a_cells_id_may_come_in_two_parts(header):
    rows = "".join(f"1,2,-80,{node},{cell}\n" for node in (7, 8) for cell in (1, 2))
    assert found(f"x,y,rsrp,{header}\n{rows}").cells == ("7-1", "7-2", "8-1", "8-2")
