import json

import pytest

from docking.editing.blocks import with_inventories_following
from docking.errors import InputError
from docking.ingest.yard.history import add_inventory, choose_inventory, remove_inventory
from docking.model.log import Log
from docking.model.scenario import Scenario
from docking.projects import folder as folder_module
from docking.projects.disk import StorageError
from docking.projects.store import Store
from docking.projects.undoing import Undo
from tests.ingest.yard.cases import BLOCKS, day, inventory
from tests.projects.cases import files_under, renamed


@pytest.fixture
def project(store):
    """Day n is stacked n % 5 + 1 high, and the survey was on the third."""
    log = Log(name="drive.csv", digest="a" * 64, inventory_date=day(3), day=day(3))
    days = tuple(inventory(number, number % 5 + 1) for number in range(1, 13))
    return store.create("Quay", Scenario(blocks=BLOCKS, inventories=days, logs=(log,)))


def edit(store, project, change, *numbers):
    def changed(old):
        return old.replace(scenario=change(old.scenario))

    return store.edit(project.id, changed, "tab", 0, map(day, numbers))


def tiers_on(store, project, number):
    scenario = store.open(project.id, [day(number)]).scenario
    stored = scenario.inventory_on(day(number))
    return stored and [int(tiers.max()) for tiers in stored.in_blocks(scenario.blocks)[0]]


def test_only_the_days_that_a_run_needs_are_read(store, project):
    assert [each.date.day for each in project.scenario.inventories] == [2, 3, 11, 12]
    chosen = edit(store, project, lambda scenario: choose_inventory(scenario, day(7)), 7).scenario
    assert [each.date.day for each in chosen.inventories] == [2, 3, 6, 7, 11, 12]
    assert [tiers_on(store, project, number)[0] for number in range(1, 13)] == [2, 3, 4, 5, 1] * 2 + [2, 3]


def test_a_day_is_one_new_versioned_file_and_an_edit_touches_none(store, project):
    path = store.folder_of(project.id).path
    before = files_under(path / "days")
    store.edit(project.id, renamed("Other"), "tab", 0)
    edit(store, project, lambda scenario: add_inventory(scenario, inventory(13))[0])
    after = files_under(path / "days")
    ((name, data),) = after.items() - before.items()
    assert before.items() < after.items() and name.as_posix() == "2025-06-13/inventory-1.json"
    assert json.loads(data)["version"] == 3
    assert json.loads((path / "project.json").read_bytes())["project"]["scenario"]["inventories"] == []


def test_what_a_day_held_before_stays_on_offer(store, project):
    journal = store.folder_of(project.id).journal
    edit(store, project, lambda scenario: add_inventory(scenario, inventory(5, 4, "late.csv"))[0], 5)
    assert (tiers_on(store, project, 5)[0], journal.earlier(day(5))) == (4, [inventory(5, 1)])
    edit(store, project, lambda scenario: remove_inventory(scenario, day(5))[0], 5)
    assert (tiers_on(store, project, 5), journal.days()[day(5)]) == (None, False)
    assert journal.earlier(day(5)) == [inventory(5, 4, "late.csv"), inventory(5, 1)]
    assert [tiers_on(store, project, number)[0] for number in (4, 6)] == [5, 2]


def test_a_renamed_block_keeps_its_containers_on_days_that_were_not_open(store, project):
    def rename(scenario, old, new):
        blocks = tuple(block.replace(name=new) if block.name == old else block for block in scenario.blocks)
        return with_inventories_following(scenario.replace(blocks=blocks), old, new)

    before = files_under(store.folder_of(project.id).path / "days")
    for old, new in (("A2", "X"), ("C13", "A2"), ("X", "C13")):
        scenario = edit(store, project, lambda scenario, old=old, new=new: rename(scenario, old, new)).scenario
    assert files_under(store.folder_of(project.id).path / "days") == before
    assert scenario.blocks[0].name == "C13" and tiers_on(store, project, 8) == [4, 4, 4]
    whole = store.open(project.id, [day(8)]).scenario
    assert whole.inventory_on(day(8)).in_blocks(whole.blocks)[0][1].all()  # the long block, now called A2
    new = inventory(20, 2, blocks=scenario.blocks)
    assert edit(store, project, lambda old: add_inventory(old, new)[0]).scenario.inventory() == new


def test_a_download_and_a_copy_hold_every_day_and_its_history(store, project, tmp_path):
    edit(store, project, lambda scenario: add_inventory(scenario.replace(logs=()), inventory(5, 4))[0], 5)
    elsewhere, own = Store(tmp_path / "elsewhere"), files_under(store.folder_of(project.id).path / "days")
    for home, copy in (
        (elsewhere, elsewhere.unpack(store.pack(project.id))),
        (store, store.duplicate(project.id, "B")),
    ):
        assert files_under(home.folder_of(copy.id).path / "days") == own
        assert copy.scenario == store.open(project.id).scenario


def test_a_project_file_without_its_days_is_refused(store, project):
    folder = store.folder_of(project.id)
    with pytest.raises(InputError, match="without its uploads and days"):
        store.unpack(folder.file.read_bytes())
    folder.journal.folder.rename(folder.path / "lost")
    with pytest.raises(InputError, match="without its folder days"):
        store.open(project.id)


def test_a_damaged_day_is_named_and_hinders_no_other(store, project):
    (store.folder_of(project.id).path / "days/2025-06-08/inventory-1.json").write_text("{")
    assert tiers_on(store, project, 5) == [1, 1, 1]
    with pytest.raises(InputError, match=r"2025-06-08.inventory-1\.json is damaged"):
        tiers_on(store, project, 8)


def test_an_edit_that_cannot_be_finished_leaves_no_day_behind(store, project, monkeypatch):
    def refuse(*_):
        raise StorageError("full")

    monkeypatch.setattr(folder_module, "write_whole", refuse)
    with pytest.raises(StorageError):
        edit(store, project, lambda scenario: add_inventory(scenario, inventory(12, 5))[0])
    assert store.open(project.id) == project


def test_an_undo_takes_back_its_own_edit_alone(store, project):
    before = store.open(project.id, [day(5), day(20)])
    changed = add_inventory(add_inventory(before.scenario.replace(logs=()), inventory(5, 4))[0], inventory(20))[0]
    undo = Undo.of("", "tab", before, before.replace(scenario=changed), [day(5), day(20)])
    edit(store, project, lambda _: changed, 5, 20)
    store.edit(project.id, renamed("Since"), "tab", 0)
    store.keep_undos(project.id, [undo])
    (undo,) = store.undos(project.id)
    back = store.edit(project.id, undo.applied, "tab", 0, undo.days)
    assert (back.name, back.scenario, tiers_on(store, project, 5)) == ("Since", project.scenario, [1, 1, 1])
    with pytest.raises(InputError, match="changed again since"):
        store.edit(project.id, undo.applied, "tab", 0, undo.days)
