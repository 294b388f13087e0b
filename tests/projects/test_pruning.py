import os
import time

import pytest

from docking.errors import InputError
from docking.projects.project import Backdrop, Original
from tests.projects.cases import small_port


def kept(store, project):
    return {file.read_bytes() for file in (store.folder / "projects" / project.id / "uploads").iterdir()}


def age(store, days):
    then = time.time() - days * 86_400
    for path in (store.folder / "projects").rglob("*"):
        os.utime(path, (then, then))


def change(store, project, **changes):
    return store.edit(project.id, lambda saved: saved.replace(**changes), "tab", 0)


def test_a_cancelled_upload_goes_with_its_last_preview(store):
    project = store.create("Quay", small_port())
    for preview in ("one", "two"):
        store.keep_upload(project.id, b"layout", preview)
    store.keep_upload(project.id, b"an image whose edit comes next")
    store.end_preview(project.id, "one")
    assert b"layout" in kept(store, project)
    store.end_preview(project.id, "two")
    assert kept(store, project) == {b"an image whose edit comes next"}


def test_what_a_project_or_an_undo_needs_stays(store):
    project = store.create("Quay", small_port())
    image, layout = (store.keep_upload(project.id, data, "one") for data in (b"image", b"layout"))
    change(store, project, backdrop=Backdrop(digest=image, x_m=0, y_m=0, width_m=1, height_m=1))
    change(store, project, backdrop=None, originals=[Original(kind="layout", name="yard.csv", digest=layout)])
    store.keep_upload(project.id, b"left by an earlier release")
    age(store, 400)
    store.end_preview(project.id, "one")
    assert kept(store, project) == {b"image", b"layout"}


def test_a_preview_keeps_its_files_for_a_month_after_its_last_use(store):
    project = store.create("Quay", small_port())
    used, forgotten = (store.keep_upload(project.id, name.encode(), name) for name in ("used", "forgotten"))
    age(store, 29)
    store.tidy()
    age(store, 31)
    store.hold_preview(project.id, "used", [used])
    assert kept(store, project) == {b"used", b"forgotten"}
    store.tidy()
    assert kept(store, project) == {b"used"}
    with pytest.raises(InputError, match="Upload them again"):
        store.hold_preview(project.id, "forgotten", [forgotten])


def test_a_damaged_project_keeps_everything(store):
    project = store.create("Quay", small_port())
    store.keep_upload(project.id, b"log")
    (store.folder / "projects" / project.id / "project.json").write_text("{")
    age(store, 400)
    store.tidy()
    assert kept(store, project) == {b"log"}
