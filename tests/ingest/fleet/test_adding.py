"""A fleet's logs on their way into the journal, and the bad input that stays out."""

import datetime
import io
import itertools

import numpy as np
import pytest

import docking
from docking.ingest.fleet.record import record_from
from docking.inputs import pipeline_from
from docking.jobs.workspace import store
from docking.projects.folder import ProjectFolder
from docking.projects.undoing import Undo
from docking.web import drops
from tests.ingest.fleet.cases import MONDAY, TERMINAL, TUESDAY, WEDNESDAY, log, shift
from tests.ingest.sorting.cases import containers, sources
from tests.projects.cases import files_under
from tests.test_cli import status


class Quay:
    def __init__(self, folder):
        self.folder, self.path, self._numbers = folder, folder / "quay", itertools.count()
        docking.add(self.path, *(self.write(text, name) for name, text in TERMINAL.items()))
        self.project = ProjectFolder(self.path)
        self.journal = self.project.journal

    def write(self, text, name=None):
        path = self.folder / (name or f"export-{next(self._numbers)}.csv")
        path.write_text(text)
        return path

    def add(self, *texts, **options):
        """The fleet's notices, by their codes."""
        added = docking.add(self.path, fleet=list(map(self.write, texts)), **options)
        return {each["code"][6:]: each["fields"] for each in added["notices"] if each["code"].startswith("fleet.")}

    def rows(self):
        return {day: int(self.journal.fleet(day).count.sum()) for day in self.journal.fleet_days()}


@pytest.fixture
def quay(tmp_path):
    return Quay(tmp_path)


def test_rows_are_averaged_by_place_and_the_file_is_not_kept(quay):
    waiting = shift("007", rows=4, x=lambda row: 11 + row, rsrp=lambda row: (-70, -74)[row % 2])
    assert not quay.journal.fleet_days()
    assert quay.add(log(waiting, shift("356938035643809", rows=1))) == {}
    table = quay.journal.fleet(MONDAY)
    assert (table.devices, table.cells) == (("007", "356938035643809"), ("West",))
    assert (table.count[0], table.rsrp_dbm[0], table.sd_db[0], *table.xy_m[0]) == (4, -72, 2, 12.5, 20)
    assert table.time_s[0] == datetime.datetime(2025, 6, 2, 6, tzinfo=datetime.UTC).timestamp()
    assert quay.journal.fleet_days() and quay.journal.fleet(TUESDAY) is None
    assert not any(b"06:00:10" in path.read_bytes() for path in quay.path.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("zone", "day", "utc_hour"), [("", MONDAY, 21), ("Z", TUESDAY, 23), ("+08:00", MONDAY, 15), (" UTC", TUESDAY, 23)]
)
def test_days_are_cut_in_the_projects_zone(quay, zone, day, utc_hour):
    quay.add(log(shift(start="2025-06-02T23:00", zone=zone)), time_zone="Europe/Amsterdam")
    assert quay.rows() == {day: 20}
    assert quay.journal.fleet(day).time_s[0] // 3600 % 24 == utc_hour


def test_unix_times_are_utc_in_any_zone(quay):
    quay.add(log("1748905200,T1,0,20,West,-70\n"), time_zone="Europe/Amsterdam")
    assert quay.journal.fleet(TUESDAY).time_s.tolist() == [1748905200]


def test_a_file_of_many_days_and_a_late_one_add_to_their_days(quay):
    quay.add(log(shift(start="2025-06-02T23:59"), shift(start="2025-06-04T06:00")))
    quay.add(log(shift("T2", cell="WEST")))
    assert quay.rows() == {MONDAY: 26, TUESDAY: 14, WEDNESDAY: 20}
    assert (quay.journal.fleet(MONDAY).cells, quay.project.open().scenario.planned_day()) == (("West",), WEDNESDAY)


def test_only_a_day_after_the_latest_inventory_becomes_the_planned_one(quay):
    docking.add(quay.path, quay.write(containers(A=2), "2025-06-03.csv"))
    quay.add(log(shift()))
    assert quay.project.open().scenario.planned_day() == TUESDAY
    quay.add(log(shift(start="2025-06-04T06:00")))
    assert quay.project.open().scenario.planned_day() == WEDNESDAY
    docking.forget(quay.path, WEDNESDAY)
    assert quay.project.open().scenario.planned_day() == TUESDAY


def test_no_row_counts_twice(quay):
    lines = shift(rows=30).splitlines(keepends=True)
    assert quay.add(log(*lines[:20:2], lines[0]))["repeated_rows"]["count"] == 1
    assert quay.add(log(*lines[:20]), log(*lines[15:]))["already_stored"]["count"] == 5
    assert quay.rows() == {MONDAY: 30}
    before = files_under(quay.path / "days")
    assert quay.add(log(*lines), time_zone="Pacific/Honolulu")["already_stored"]["count"] == 30
    assert files_under(quay.path / "days") == before


@pytest.mark.parametrize("cut", [2, 3, 4, 9, 30])
def test_a_half_written_file_and_then_the_whole(quay, cut):
    lines = shift(rows=30, rsrp=-80.5).splitlines(keepends=True)
    quay.add(log(*lines[:10])[:-cut])
    assert quay.rows() == {MONDAY: 9}
    quay.add(log(*lines))
    assert quay.rows() == {MONDAY: 30} and set(quay.journal.fleet(MONDAY).rsrp_dbm) == {-80.5}


@pytest.mark.parametrize(
    ("code", "bad"),
    [
        ("wrong_clock", {"start": "1970-01-01T00:10"}),
        ("wrong_clock", {"start": "2080-01-06T00:10"}),
        ("wrong_clock", {"start": "2005-10-17T06:00"}),
        ("clock_days_off", {"start": "2025-06-05T06:00"}),
        ("clock_days_off", {"start": "2025-06-01T06:00"}),
        ("frozen_gps", {"x": 3}),
        ("indoors", {"x": lambda row: 60 + row % 5, "y": lambda row: 20 + row % 12}),
        ("off_lanes", {"x": lambda row: row, "y": 0}),
        ("off_lanes", {"y": 200}),
        ("off_lanes", {"x": lambda row: row % 5, "y": -50, "step_s": 120}),
        ("outside_area", {"y": 3000}),
        ("unknown_cells", {"cell": "310"}),
    ],
)
def test_bad_rows_are_named_counted_and_left_out(quay, code, bad):
    docking.add(quay.path, quay.write("block,x,y,angle_deg,bays,rows\nA,0,0,0,10,6\nB,0,40,0,10,4\n"))
    docking.add(quay.path, layout=quay.write("x,y,length,width,height\n60,20,20,20,8\n"))
    said = quay.add(log(shift("T1"), shift("T2"), shift("T3", **bad)))
    assert list(said) == [code] and (said[code]["count"], said[code]["routers"]) == (20, "T3")
    assert quay.rows() == {MONDAY: 40}


def test_a_clock_that_is_days_off_through_a_week(quay):
    days = [(name, 2 + day + 3 * (name == "T3")) for name in ("T1", "T2", "T3") for day in range(5)]
    said = quay.add(log(*(shift(name, f"2025-06-{day:02}T06:00") for name, day in days)))
    assert said["clock_days_off"]["count"] == 100 and list(quay.rows().values()) == [40] * 5


@pytest.mark.parametrize(
    "fine",
    [
        {"x": 3, "rsrp": lambda row: -80 + row % 5 * 2 - 4},
        {"x": 3, "cell": lambda row: "West" if row < 10 else "East", "rsrp": lambda row: -70 if row < 10 else -95},
        {"y": 3},
        {"y": -70},
        {"start": "2025-06-02T23:59"},
    ],
    ids=["waits", "waits while its cell fails", "a fix in a block", "on the quay", "past midnight"],
)
def test_what_only_looks_bad_stays(quay, fine):
    assert set(quay.add(log(shift("T1"), shift("T2"), shift("T3", **fine)))) <= {"days"}
    assert sum(quay.rows().values()) == 60


def test_no_cell_need_be_named(quay):
    quay.add("time,device,x,y,rsrp\n2025-06-02T06:00:00Z,T1,0,20,-70\n")
    assert quay.journal.fleet(MONDAY).cells == ("",)


def test_a_day_may_lie_ahead(quay):
    day = datetime.date.today() + datetime.timedelta(days=9)
    quay.add(log(shift(start=f"{day}T06:00")))
    assert quay.rows() == {day: 20}


def test_hours_that_are_shifted_warn(quay):
    def hours(name, start):
        return shift(name, start, rows=48, step_s=600)

    first = quay.add(
        log(hours("T1", "2025-06-02T06:00"), hours("T2", "2025-06-02T06:00"), hours("T3", "2025-06-02T04:00"))
    )
    assert first == {"hours_shifted": {"routers": "T3", "hours": -2, "count": 48}}
    second = quay.add(
        log(hours("T1", "2025-06-03T07:00"), hours("T2", "2025-06-03T06:00"), hours("T3", "2025-06-03T04:00"))
    )
    assert second == {"hours_shifted": {"routers": "T1", "hours": 1, "count": 48}}


def test_a_log_of_another_site_is_refused_whole(quay):
    with pytest.raises(docking.InputError, match=r"most of its 60 rows.*\(N7\).*another site"):
        quay.add(log(shift("T1", cell="N7"), shift("T2", cell="N7"), shift("T3")))
    assert quay.rows() == {}


def test_it_needs_a_terminal_and_times(quay, tmp_path):
    with pytest.raises(docking.InputError, match="needs the terminal's blocks"):
        docking.add(tmp_path / "other", fleet=quay.write(log(shift())))
    with pytest.raises(docking.InputError, match="no column for the time"):
        quay.add("device,x,y,rsrp\nT1,0,20,-70\n")


@pytest.mark.parametrize("is_bare", [True, False])
def test_levels_and_positions_in_two_files_with_two_clocks(quay, is_bare):
    levels = quay.write("time,device,cell,rsrp\n2025-06-02 08:00:01,T1,West,-71\n2025-06-02 08:00:01,T2,East,-90\n")
    fixes = [f"2025-06-02T06:00:0{s}Z,{name},{x + s},20\n" for name, x in (("T1", 0), ("T2", 20)) for s in (0, 4)]
    files = [quay.write("time,device,x,y\n" + "".join(fixes)), levels]
    docking.add(quay.path, **{"files" if is_bare else "fleet": files}, time_zone="Europe/Amsterdam")
    assert quay.journal.fleet(MONDAY).xy_m.tolist() == [[1, 20], [21, 20]]


def test_what_a_bare_log_is_taken_for(quay, tmp_path):
    def kind(project, *files, **options):
        return docking.add(project, *files, **options)["files"][-1]["kind"]

    assert kind(quay.path, quay.write(log(shift()))) == "fleet"
    assert kind(quay.path, quay.write(log(shift(), shift(cell="East")))) == "measurements"
    assert kind(quay.path, measurements=quay.write(log(shift("T2")))) == "measurements"
    assert kind(quay.path, quay.write(log(shift("T3")))) == "fleet"
    assert kind(tmp_path / "no blocks", quay.write(log(shift()))) == "measurements"
    assert quay.rows() == {MONDAY: 40}


def test_a_run_takes_it_as_a_drive(quay, tmp_path):
    file = quay.write(log(shift(), shift("T2", y=24)))
    assert status("run", "--fleet", file, "--until", "maps", "--out", tmp_path / "out") == 0
    assert (tmp_path / "out" / "summary.json").exists()
    assert not pipeline_from(quay.path, {})[0].scenario.logs


def test_a_drop_can_be_overruled_and_undone(quay):
    id = store().list()[0].id
    drop = drops.aimed_at(drops.with_files(drops.new_drop(id), sources({"a.csv": log(shift())})), id)
    assert drop.entries[0].use == "fleet"
    assert drops.aimed_at(drop.with_use(0, "measurements"), id).entries[0].use == "measurements"
    quay.add(log(shift("T2", rows=7)))
    before = store().open(id)
    after = drops.with_drop(before, drop, lambda data: pytest.fail("the file is kept"))
    store().edit(id, lambda _: after, "tab", before.revision)
    assert quay.rows() == {MONDAY: 27}
    store().keep_undos(id, [Undo.of("Added", "tab", before, after, ())])
    store().edit(id, store().undos(id)[0].applied, "tab", before.revision + 1)
    assert quay.rows() == {MONDAY: 7}


def test_what_a_download_carries_and_what_forgetting_leaves(quay):
    quay.add(log(shift()), log(shift("T2"), shift("T2", "2025-06-03T06:00")))
    for name in ("forecast.npz", "review.json", "learned.bin"):
        (quay.journal.folder / "2025-06-02" / name).write_text(name)
    copy = store().folder_of(store().unpack(store().pack(store().list()[0].id)).id)
    names = {path.name for path in (copy.journal.folder / "2025-06-02").iterdir()}
    assert names == {"fleet-1.npz", "fleet-2.npz", "forecast.npz", "review.json"}
    assert status("forget", quay.path, "2025-06-02") == 0
    assert [path.name for path in (quay.journal.folder / "2025-06-02").iterdir()] == ["forecast.npz"]
    assert quay.rows() == {TUESDAY: 20}
    assert status("forget", quay.path, "2025-06-02") == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": np.array(2)}, "newer Docking"),
        ({"device": np.full(20, 5)}, "damaged"),
        ({"rsrp_dbm": np.zeros(3)}, "damaged"),
        ({"cells": np.array([{}], dtype=object)}, "damaged"),
    ],
)
def test_a_record_is_checked_as_it_is_read(quay, change, words):
    quay.add(log(shift(step_s=900)))
    with np.load(quay.journal.folder / "2025-06-02" / "fleet-1.npz") as arrays:
        np.savez(file := io.BytesIO(), **dict(arrays) | change)
    with pytest.raises(docking.InputError, match=words):
        record_from(file.getvalue(), "it")
    with pytest.raises(docking.InputError, match="damaged"):
        record_from(file.getvalue()[:-40], "it")


def test_rows_that_another_writer_stores_meanwhile_do_not_count_twice(quay, monkeypatch):
    edit = ProjectFolder.edit

    def after_another(self, *arguments, **options):
        monkeypatch.setattr(ProjectFolder, "edit", edit)
        saved = self.file.read_bytes()
        quay.add(log(shift(rows=5)))
        self.file.write_bytes(saved)  # it was killed before this was written
        return edit(self, *arguments, **options)

    monkeypatch.setattr(ProjectFolder, "edit", after_another)
    quay.add(log(shift()))
    assert quay.rows() == {MONDAY: 20}
