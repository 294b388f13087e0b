from docking.ingest.loading import load_inputs
from docking.ingest.shelf import Shelf
from docking.model.scenario import Scenario
from tests.ingest.cases import found, warned, zipped

HEADER = "x,y,rsrp_A,rsrp_B"


def test_each_sample_knows_its_device_and_its_log(tmp_path):
    files = {
        "walk.zip": zipped(a=f"{HEADER}\n0,0,-70,\n", b=f"{HEADER},Phone\n0,0,-71,,Pixel 8\n0,0,,-72,\n"),
        "van.csv": f"{HEADER},Model,IMEI\n0,0,-80,-81,S24,356938035643809\n0,0,-82,,S24,490154203233809\n".encode(),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    loaded = load_inputs(Scenario(), measurements=[tmp_path / name for name in files])
    stored = {log.digest: files[log.name] for log in loaded.scenario.logs}
    for rows in (loaded.rows, Shelf(stored.__getitem__).rows(loaded.scenario)):
        owners = [(rows.recordings[number].device, rows.recordings[number].log) for number in rows.recording]
        assert dict(zip(rows.rsrp_dbm.tolist(), owners, strict=True)) == {
            -70: ("walk.zip", 0),
            -71: ("Pixel 8", 0),
            -72: ("walk.zip", 0),
            -80: ("…3809", 1),
            -81: ("…3809", 1),
            -82: ("…3809 (2)", 1),
        }


def test_a_column_that_differs_in_every_row_names_no_device():
    inspection = found("x,y,rsrp,device\n" + "".join(f"{row},0,-80,d{row}\n" for row in range(60)))
    assert "device" not in inspection.columns
    assert warned(inspection, "not read as the device")
