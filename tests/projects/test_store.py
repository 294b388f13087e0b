import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from docking.errors import InputError
from docking.model.log import Log
from docking.projects.finding import open_path
from docking.projects.folder import Conflict
from docking.projects.store import TRASH_DAYS, Missing, Store, log_reader
from tests.projects.cases import files_under, renamed, small_port

LOG = b"x,y,cell,rsrp\n10,10,A,-70\n50,10,A,-80\n90,40,B,-95\n"


def file_of(store, project):
    return store.folder / "projects" / project.id / "project.json"


def with_log(store, project):
    log = Log(name="../walk.csv", digest=store.keep_upload(project.id, LOG))
    return store.edit(project.id, lambda old: old.replace(scenario=old.scenario.replace(logs=(log,))), "tab", 0)


def test_another_store_opens_the_last_edit(store, project):
    store.edit(project.id, renamed("  Kai  <b>1</b> 港 "), "tab", 0)
    opened = Store(store.folder).open(project.id)
    assert (opened.name, opened.revision, opened.scenario) == ("Kai <b>1</b> 港", 1, small_port())


def test_one_tab_may_edit_again_and_again_from_the_revision_it_loaded(store, project):
    for name in "abc":
        saved = store.edit(project.id, renamed(name), "tab", 0)
    assert (saved.name, saved.revision) == ("c", 3)


def test_a_tab_cannot_overwrite_what_it_has_not_seen(store, project):
    store.edit(project.id, renamed("left"), "left", 0)
    with pytest.raises(Conflict, match="another tab"):
        store.edit(project.id, renamed("right"), "right", 0)
    assert store.open(project.id).name == "left"

    store.edit(project.id, renamed("right, reloaded"), "right", 1)
    for stale in (0, 1):
        with pytest.raises(Conflict):
            store.edit(project.id, renamed("left again"), "left", stale)
    with pytest.raises(Conflict):
        store.edit(project.id, renamed("sent before the reload"), "right", 0)
    assert store.open(project.id).name == "right, reloaded"


def test_an_edit_that_changes_nothing_puts_no_other_tab_in_conflict(store, project):
    store.edit(project.id, lambda same: same, "looking", 0)
    assert store.edit(project.id, renamed("New"), "working", 0).revision == 1


def test_edits_at_once_are_all_kept(store, project):
    def append(letter):
        store.edit(project.id, lambda old: old.replace(name=old.name + letter), "tab", 0)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(append, "abcdefghijklmnop"))
    assert "".join(sorted(store.open(project.id).name)) == "Qaabcdefghijklmnopuy"


def test_of_tabs_that_edit_at_once_exactly_one_wins(store, project):
    with ThreadPoolExecutor(8) as pool:
        tries = {tab: pool.submit(store.edit, project.id, renamed(tab), tab, 0) for tab in "abcdefgh"}
    winners = [tab for tab, attempt in tries.items() if not isinstance(attempt.exception(), Conflict)]
    assert winners == [store.open(project.id).name]


@pytest.mark.parametrize(
    "change",
    [
        renamed(" "),
        renamed(""),
        renamed("x" * 201),
        lambda old: old.replace(scenario=old.scenario.replace(sites=old.scenario.sites * 251)),
        lambda old: old.replace(scenario=old.scenario.model_copy(update={"sites": old.scenario.sites * 251})),
    ],
)
def test_a_refused_edit_changes_nothing(store, project, change):
    with pytest.raises(InputError):
        store.edit(project.id, change, "tab", 0)
    assert store.open(project.id) == project


def test_delete_can_be_undone(store, project):
    project = with_log(store, project)
    store.delete(project.id)
    assert store.list() == ()
    with pytest.raises(Missing):
        store.edit(project.id, renamed("Ghost"), "tab", 1)
    store.restore(project.id)
    assert store.open(project.id) == project
    assert store.upload(project.id, project.scenario.logs[0].digest) == LOG


def test_tidying_takes_only_old_trash_and_old_temporary_files(store, project):
    def age(path):
        os.utime(path, (time.time() - (TRASH_DAYS + 1) * 86_400,) * 2)

    old, recent = store.duplicate(project.id, "Old"), store.duplicate(project.id, "Recent")
    age(file_of(store, recent).parent)  # last edited long ago, but deleted just now
    store.delete(old.id)
    store.delete(recent.id)
    left, in_use = (file_of(store, project).with_name(name) for name in (".left.tmp", ".in-use.tmp"))
    left.touch()
    in_use.touch()
    for path in (store.folder / "trash" / old.id, left, file_of(store, project), left.parent):
        age(path)

    store.tidy()

    assert (left.exists(), in_use.exists()) == (False, True)
    store.restore(recent.id)
    assert {entry.project.name for entry in store.list()} == {"Quay", "Recent"}
    with pytest.raises(InputError, match="not in the trash"):
        store.restore(old.id)


def test_a_duplicate_stands_on_its_own(store, project):
    project = with_log(store, project)
    copy = store.duplicate(project.id, "What if")
    store.delete(project.id)
    assert (copy.parent, copy.scenario) == (project.id, project.scenario)
    assert store.pipeline(copy).read_logs().rsrp_dbm.tolist() == [-70, -80, -95]


def test_a_folder_copied_by_hand_is_a_project_of_its_own(store, project):
    shutil.copytree(file_of(store, project).parent, store.folder / "projects" / "backup")
    store.edit(store.open("backup").id, renamed("Backup"), "tab", 0)
    assert {entry.id: entry.project.name for entry in store.list()} == {project.id: "Quay", "backup": "Backup"}


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(file.read_bytes()[:100]),
        lambda file: file.write_bytes(b""),
        lambda file: file.write_bytes(b"\xff\x00" * 50),
        lambda file: file.write_text("[]"),
        lambda file: file.write_text("[" * 100_000),
        lambda file: file.write_text(file.read_text().replace('"length_m":90.0', '"length_m":-1')),
        lambda file: file.unlink(),
    ],
)
def test_a_damaged_project_hides_no_other_and_can_be_deleted(store, project, damage):
    broken = store.create("Broken", small_port())
    damage(file_of(store, broken))
    good, bad = store.list()
    assert (good.project, bad.id, bad.project) == (project, broken.id, None)
    assert f"{broken.id}/project.json" in bad.problem
    store.delete(broken.id)
    assert store.list() == (good,)


def test_a_newer_format_is_refused_by_name_and_left_untouched(store, project):
    file = file_of(store, project)
    file.write_text(json.dumps({**json.loads(file.read_text()), "version": 7, "cranes": []}))
    before = files_under(file.parent)
    for attempt in (
        lambda: store.open(project.id),
        lambda: store.edit(project.id, renamed("New"), "tab", 0),
        lambda: open_path(file),
        lambda: store.unpack(file.read_bytes(), "project.json"),
    ):
        with pytest.raises(InputError, match=r"project\.json was saved by a newer Docking, in format version 7"):
            attempt()
    assert files_under(file.parent) == before


@pytest.mark.parametrize(
    "id", ["..", "../../outside", "{outside}", "a/../..", "..\\..", "", ".", "a\0", "a\n", None, 5]
)
def test_an_id_cannot_reach_outside(store, project, tmp_path, id):
    outside = shutil.copytree(file_of(store, project).parent, tmp_path / "outside")
    id = str(outside) if id == "{outside}" else id
    before = files_under(tmp_path)
    for attempt in (
        store.open,
        store.delete,
        store.restore,
        store.pack,
        lambda id: store.duplicate(id, "Copy"),
        lambda id: store.edit(id, renamed("Mine"), "tab", 0),
        lambda id: store.keep_upload(id, b"data"),
        lambda id: store.upload(project.id, id),
    ):
        with pytest.raises(InputError):
            attempt(id)
    assert files_under(tmp_path) == before


def test_a_damaged_upload_says_so_and_is_mended_by_uploading_it_again(store, project):
    digest = store.keep_upload(project.id, LOG)
    (file_of(store, project).parent / "uploads" / digest).write_bytes(LOG.replace(b"-70", b"-10"))
    with pytest.raises(InputError, match="Upload it again"):
        store.upload(project.id, digest)
    assert store.upload(project.id, store.keep_upload(project.id, LOG)) == LOG


def test_a_path_opens_as_folder_json_or_download(store, project, tmp_path):
    project = with_log(store, project)
    download = tmp_path / "quay.docking"
    download.write_bytes(store.pack(project.id))
    for path in (file_of(store, project).parent, file_of(store, project), download):
        scenario, kept = open_path(path)
        assert scenario == project.scenario
        assert log_reader(scenario, kept.upload)().rsrp_dbm.tolist() == [-70, -80, -95]
    with pytest.raises(InputError, match=r"nowhere\.json cannot be read"):
        open_path(tmp_path / "nowhere.json")
