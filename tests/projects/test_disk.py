"""The kernel really refuses these writes. Each case has a process of its own, which it may restrict for good."""

import io
import itertools
import multiprocessing
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from docking.jobs.records import Jobs
from docking.projects.cache import DiskResults
from docking.projects.disk import StorageError
from docking.projects.store import Store
from tests.projects.cases import files_under, renamed, small_port

NOBODY = 65534


def check_that_nothing_is_lost(folder, refuse_writes, cause):
    store = Store(folder)
    project = store.edit(store.create("Quay", small_port()).id, renamed("Last good"), "tab", 0)
    packed, results = store.pack(project.id), DiskResults(folder / "cache")
    results.save("maps", "last good")
    zipfile.ZipFile(io.BytesIO(packed))  # loads a codec now, since another user may be unable to read Python's files
    before = files_under(folder / "projects")

    refuse_writes(folder)

    for attempt in (
        lambda: store.edit(project.id, renamed("Lost"), "tab", 1),
        lambda: store.keep_upload(project.id, b"x" * 10_000),
        lambda: store.create("New", small_port()),
        lambda: store.duplicate(project.id, "Copy"),
        lambda: store.unpack(packed),
        lambda: results.save("maps", np.zeros(10_000)),
        lambda: Jobs(folder).submit(project.id, "run", {}),
    ):
        with pytest.raises(StorageError, match=f"Nothing was saved: .*{cause}"):
            attempt()
    assert [entry.project for entry in store.list()] == [project]
    assert results.load("maps") == "last good"
    assert files_under(folder / "projects") == before


def limit_file_size(folder):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


def take_write_bits(folder):
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o555)
    if os.geteuid() == 0:  # root writes regardless
        os.setuid(NOBODY)


def fill(folder):
    with suppress(OSError), (folder / "filler").open("wb", buffering=0) as file:
        while file.write(bytes(4096)):
            pass


def remount_read_only(folder):
    subprocess.run(["mount", "-o", "remount,ro,bind", folder], check=True)


@pytest.mark.parametrize(("refuse_writes", "cause"), [(limit_file_size, "full"), (take_write_bits, "read-only")])
def test_a_write_cut_short_or_forbidden_gives_a_message_and_leaves_the_last_good_state(refuse_writes, cause):
    with (
        tempfile.TemporaryDirectory() as folder,  # only its owner may enter pytest's
        ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as restricted,
    ):
        restricted.submit(check_that_nothing_is_lost, Path(folder), refuse_writes, cause).result()


@pytest.mark.parametrize(("refuse_writes", "cause"), [(fill, "full"), (remount_read_only, "read-only")])
@pytest.mark.slow
def test_so_does_a_file_system_that_is_full_or_read_only(tmp_path, refuse_writes, cause):
    on_own_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=1m none "$0" && exec "$@"', tmp_path]
    if not shutil.which("unshare") or subprocess.run([*on_own_disk, "true"], capture_output=True).returncode:
        pytest.skip("this system does not let a process mount a private file system")
    check = f"check_that_nothing_is_lost(Path({str(tmp_path)!r}), {refuse_writes.__name__}, {cause!r})"
    command = [sys.executable, "-c", f"from tests.projects.test_disk import *; {check}"]
    subprocess.run([*on_own_disk, *command], check=True, cwd=Path(__file__).parents[2])


def write_for_ever(store, id, acknowledge):
    revision = store.open(id).revision
    for count in itertools.count(revision + 1):
        store.edit(id, renamed(str(count)), "writer", count - 1)
        acknowledge.send(count)
        DiskResults(store.folder / "cache").save("maps", np.full(50_000, count))
        store.delete(store.duplicate(id, "Copy").id)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_killing_a_process_that_does_nothing_but_write_tears_no_file(store):
    """A server spends little of its time inside a write, so most of its kills miss one. These seldom do."""
    rng, context = random.Random(1), multiprocessing.get_context("fork")
    port = small_port()
    project = store.create("0", port.replace(stacks=port.stacks * 20))
    DiskResults(store.folder / "cache").save("maps", np.zeros(50_000))
    for kills in itertools.count():
        if kills >= 30 and len(list(store.folder.rglob(".*.tmp"))) >= 3:  # each is left by a kill inside a write
            break
        assert kills < 1000, "no kill fell inside a write"
        acknowledgements, acknowledge = context.Pipe(duplex=False)
        writer = context.Process(target=write_for_ever, args=(store, project.id, acknowledge))
        writer.start()
        acknowledge.close()
        last = acknowledgements.recv()
        time.sleep(rng.uniform(0, 0.02))
        writer.kill()
        writer.join()
        with acknowledgements, suppress(EOFError):
            while True:
                last = acknowledgements.recv()

        assert int(store.open(project.id).name) - last in (0, 1)
        assert not any(entry.problem for entry in store.list())
        assert np.ptp(DiskResults(store.folder / "cache").load("maps")) == 0
