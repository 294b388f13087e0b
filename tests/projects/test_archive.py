import io
import random
import zipfile

import pytest

from docking.errors import InputError
from docking.projects import archive
from docking.projects.project import Backdrop, Original
from docking.projects.store import Store
from tests.projects.cases import files_under

IMAGE = b"\x89PNG not really"


@pytest.fixture
def packed(store, project):
    store.keep_upload(project.id, b"uploaded once, and removed from the project since")
    backdrop = Backdrop(digest=store.keep_upload(project.id, IMAGE), x_m=1, y_m=2, width_m=3, height_m=4)
    store.edit(project.id, lambda old: old.replace(backdrop=backdrop), "tab", 0)
    return store.pack(project.id)


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, data in files.items():
            opened.writestr(name, data)
    return buffer.getvalue()


def test_a_download_opens_elsewhere_with_the_uploads_in_use_and_nothing_else(packed, project, tmp_path):
    elsewhere = Store(tmp_path / "elsewhere")
    opened = elsewhere.unpack(packed)
    assert (opened.name, opened.scenario) == (project.name, project.scenario)
    assert elsewhere.upload(opened.id, opened.backdrop.digest) == IMAGE
    assert set(members(packed)) == {"project.json", f"uploads/{opened.backdrop.digest}"}


def test_a_download_holds_the_originals_by_name_and_keeps_them_when_opened(store, project, tmp_path):
    files = [("sites", "Süd masts.csv", b"1"), ("layout", "../yard.kml", b"2"), ("layout", "../yard.kml", b"3")]
    originals = [
        Original(kind=kind, name=name, digest=store.keep_upload(project.id, data)) for kind, name, data in files
    ]
    lost = Original(kind="zones", name="lost.kml", digest="0" * 64)
    store.edit(project.id, lambda old: old.replace(originals=[*originals, lost]), "tab", 0)
    elsewhere = Store(tmp_path / "elsewhere")
    opened = elsewhere.unpack(store.pack(project.id))
    assert list(opened.originals) == originals
    again = members(elsewhere.pack(elsewhere.duplicate(opened.id, "Copy").id))
    assert {name: data for name, data in again.items() if name.startswith("originals/")} == {
        "originals/sites/Süd masts.csv": b"1",
        "originals/layout/_yard.kml": b"2",
        f"originals/layout/{originals[2].digest[:8]}-_yard.kml": b"3",
    }


def test_opening_a_download_never_replaces_its_original(packed, store, project):
    assert store.unpack(packed).id != project.id
    assert len(store.list()) == 2


def test_neither_members_nor_the_id_inside_choose_where_files_go(packed, project, tmp_path):
    files = members(packed)
    files["project.json"] = files["project.json"].replace(project.id.encode(), b"../../escaped")
    files |= dict.fromkeys(["../../escaped.txt", str(tmp_path / "absolute.txt"), "uploads/../../x", "a.pkl"], b"x")
    before = set(files_under(tmp_path))
    opened = Store(tmp_path / "deep").unpack(zipped(files))
    assert {path.as_posix() for path in set(files_under(tmp_path)) - before} == {
        f"deep/projects/{opened.id}/project.json",
        f"deep/projects/{opened.id}/uploads/{opened.backdrop.digest}",
    }


def test_a_missing_or_changed_upload_is_refused(packed, store):
    files = members(packed)
    upload = next(name for name in files if name.startswith("uploads/"))
    for data, reason in [
        (zipped({**files, upload: b"other"}), "has been changed"),
        (zipped({"project.json": files["project.json"]}), "lacks uploads/"),
        (files["project.json"], "without its uploads"),
        (zipped({"sheet.xml": b""}), "lacks project.json"),
        (b"", "no Docking project"),
    ]:
        with pytest.raises(InputError, match=f"mine.docking .*{reason}"):
            store.unpack(data, "mine.docking")
    assert len(store.list()) == 1


def test_a_small_file_that_unpacks_to_too_much_is_refused(store):
    with pytest.raises(InputError, match=f"limit of {archive.MAX_JSON_MB} MB"):
        store.unpack(zipped({"project.json": bytes(archive.MAX_JSON_MB * 1_000_000 + 1)}))


def test_a_download_damaged_anywhere_opens_whole_or_gives_a_message(packed):
    whole, rng, refused = archive.unpack(packed, "file"), random.Random(0), 0
    for place in range(len(packed)):
        changed = packed[:place] + bytes([packed[place] ^ rng.randrange(1, 256)]) + packed[place + 1 :]
        for data in (changed, packed[:place]):
            try:
                assert archive.unpack(data, "file") == whole
            except InputError:
                refused += 1
    assert refused > len(packed)
