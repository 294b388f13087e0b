import os
import time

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


def test_what_format_2_kept_for_an_open_dialog_goes_at_once(store):
    project = store.create("Quay", small_port())
    folder, digest = store.folder_of(project.id).path, store.keep_upload(project.id, b"container numbers")
    store.keep_upload(project.id, b"an image whose edit comes next")
    for left in (folder / "previews" / f"{digest}.one", store.folder / "drops" / "one" / digest):
        left.parent.mkdir(parents=True)
        left.touch()
    store.tidy()
    assert kept(store, project) == {b"an image whose edit comes next"} and not (store.folder / "drops").exists()


def test_what_a_project_or_an_undo_needs_stays(store):
    project = store.create("Quay", small_port())
    image, layout = (store.keep_upload(project.id, data) for data in (b"image", b"layout"))
    change(store, project, backdrop=Backdrop(digest=image, x_m=0, y_m=0, width_m=1, height_m=1))
    change(store, project, backdrop=None, originals=[Original(kind="layout", name="yard.csv", digest=layout)])
    store.keep_upload(project.id, b"left by an earlier release")
    age(store, 400)
    store.tidy()
    assert kept(store, project) == {b"image", b"layout"}


def test_a_damaged_project_keeps_everything(store):
    project = store.create("Quay", small_port())
    store.keep_upload(project.id, b"log")
    (store.folder / "projects" / project.id / "project.json").write_text("{")
    age(store, 400)
    store.tidy()
    assert kept(store, project) == {b"log"}
