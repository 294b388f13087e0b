"""Ships in the journal."""

import datetime

import pytest

from docking.errors import InputError
from docking.model.ship import DAY, Ship
from docking.projects import archive, journal
from docking.projects.store import Store
from docking.projects.undoing import Undo
from tests.projects.cases import small_port

MONDAY = datetime.date(2026, 3, 2)
STAR = Ship(name="Star", x_m=150, y_m=340, length_m=300, width_m=40, height_m=30, arrives=MONDAY, departs=MONDAY + DAY)
NEXT_MONTH = STAR.replace(name="Moon", arrives=MONDAY + 30 * DAY, departs=MONDAY + 31 * DAY)
LAID_UP = STAR.replace(name="Hulk", x_m=600, departs=None)


@pytest.fixture
def folder(tmp_path):
    store = Store(tmp_path)
    return store.folder_of(store.create("Quay", small_port().replace(ships=(STAR, NEXT_MONTH, LAID_UP), day=MONDAY)).id)


def names_on(folder, day):
    return sorted(ship.name for ship in folder.open([day]).scenario.ships_on(day))


def changing(gone, come):
    return lambda project: project.replace(scenario=project.scenario.with_ships(gone, come))


def test_a_call_is_filed_under_its_days_and_read_only_when_needed(folder):
    assert [names_on(folder, MONDAY + n * DAY) for n in (-1, 1, 2, 30)] == [
        [],
        ["Hulk", "Star"],
        ["Hulk"],
        ["Hulk", "Moon"],
    ]
    assert NEXT_MONTH not in folder.open().scenario.ships
    assert b"Star" not in folder.file.read_bytes() and folder.days(folder.open().scenario) == {}


def test_a_shorter_stay_leaves_the_days_that_were_not_open_and_overwrites_nothing(folder):
    first = (folder.path / "days/2026-03-03/ships-1.json").read_bytes()
    folder.edit(changing([STAR], [STAR.replace(departs=MONDAY)]))
    assert [names_on(folder, MONDAY + n * DAY) for n in (0, 1, 30)] == [["Hulk", "Star"], ["Hulk"], ["Hulk", "Moon"]]
    assert (folder.path / "days/2026-03-03/ships-1.json").read_bytes() == first


def test_a_deleted_ship_does_not_come_back_with_another_of_its_days(folder):
    assert STAR not in folder.recall(folder.open().scenario.with_ships([STAR], []), MONDAY + DAY).ships


def test_opening_reads_as_many_records_on_the_400th_day_as_on_the_second(folder, monkeypatch):
    def reads():
        paths = []
        with monkeypatch.context() as patch:
            patch.setattr(journal, "read_whole", lambda path: paths.append(path) or path.read_bytes())
            folder.open()
        return len(paths)

    early, record = reads(), (folder.path / "days/2026-03-03/ships-1.json").read_bytes()
    for days in range(1, 400):
        (day := folder.path / "days" / str(MONDAY - days * DAY)).mkdir()
        (day / "ships-1.json").write_bytes(record)
    assert reads() == early == 2


def test_undo_brings_ships_back_unless_they_were_changed_again(folder):
    before, later = folder.open(), NEXT_MONTH.replace(name="Star", x_m=0)
    undo = Undo.of("Dated", "tab", before, changing([STAR, LAID_UP], [later])(before), ())
    folder.edit(changing([STAR, LAID_UP], [later]))
    folder.edit(undo.applied, days=undo.days_to_open())
    assert (names_on(folder, MONDAY), names_on(folder, later.arrives)) == (["Hulk", "Star"], ["Hulk", "Moon"])
    with pytest.raises(InputError, match="changed again"):
        folder.edit(undo.applied, days=undo.days_to_open())


def test_a_download_holds_every_days_ships_as_they_now_are(folder, tmp_path):
    folder.edit(changing([STAR], []))
    data, other = archive.pack(folder.packed()), Store(tmp_path / "other")
    assert set(archive.unpack(data, "q").whole("q").scenario.ships) == {NEXT_MONTH, LAID_UP}
    assert names_on(other.folder_of(other.unpack(data).id), NEXT_MONTH.arrives) == ["Hulk", "Moon"]


def test_a_damaged_record_is_named(folder):
    (folder.path / "days/2026-03-02/ships-1.json").write_text("{")
    with pytest.raises(InputError, match=r"ships-1\.json is damaged"):
        folder.open()
