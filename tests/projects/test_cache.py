import os
import shutil

import numpy as np
import pytest

from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from docking.projects.cache import DiskResults
from docking.radio.tracing.kept import KEPT_TRACES
from docking.radio.tracing.tracer import TracedScene
from tests.ports import WORKED_EXAMPLE
from tests.projects.cases import small_port

MEGABYTE = np.zeros(1_000_000, np.uint8)


def kept(folder):
    return sorted(path.stem for path in folder.iterdir())


def test_the_least_recently_used_results_are_pruned_to_the_budget(tmp_path):
    for age, key in enumerate("cba"):
        DiskResults(tmp_path, 3.5).save(key, MEGABYTE)
        os.utime(tmp_path / f"{key}.result", (1000 - age, 1000 - age))
    DiskResults(tmp_path).load("a")
    DiskResults(tmp_path, 3.5).save("d", MEGABYTE)
    assert kept(tmp_path) == ["a", "c", "d"]
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 3.5e6


def test_a_pipeline_larger_than_the_budget_keeps_its_own_results_until_the_next_needs_room(tmp_path):
    large = DiskResults(tmp_path, 1.5)
    for key in "abc":
        large.save(key, MEGABYTE)
    assert kept(tmp_path) == ["a", "b", "c"]
    DiskResults(tmp_path, 1.5).save("d", MEGABYTE)
    assert kept(tmp_path) == ["d"]


def test_a_run_from_stored_stages_equals_one_in_memory(store, project):
    for stage in ("survey", "maps", "obstacles", "plan"):
        store.pipeline(project).run(stage)
    stored, fresh = store.pipeline(project), Pipeline(small_port()).run()
    assert stored.stale() == ()
    assert np.array_equal(stored.maps.ue.sinr_db, fresh.maps.ue.sinr_db)
    assert [each.team_mbps for each in stored.plan.snapshots] == [each.team_mbps for each in fresh.plan.snapshots]


def test_projects_with_the_same_inputs_share_results(store, project):
    store.pipeline(project).run("maps")
    assert store.pipeline(store.duplicate(project.id, "Copy")).stale() == ("obstacles", "plan")


@pytest.mark.slow
def test_a_damaged_result_shows_as_stale_and_is_computed_again_alone(store, project):
    before = store.pipeline(project).run("obstacles").maps.ue.rsrp_dbm
    assert store.pipeline(project).stale() == ("plan",)
    folder = store.folder / "cache" / "results"
    (file,) = folder.glob("kriged-*")
    others = {path: path.stat().st_mtime_ns for path in folder.iterdir() if path != file}
    data = bytearray(file.read_bytes())
    data[-500] ^= 0x40
    file.write_bytes(data)

    assert store.pipeline(project).stale() == ("maps", "plan")
    assert store.pipeline(project).maps is None
    store.pipeline(project).run("obstacles")
    assert np.array_equal(store.pipeline(project).maps.ue.rsrp_dbm, before)
    assert {path: path.stat().st_mtime_ns for path in others} == others


@pytest.mark.slow
def test_deleting_the_cache_loses_no_project(store, project):
    before = store.pipeline(project).run("maps").maps.ue.rsrp_dbm
    shutil.rmtree(store.folder / "cache")
    assert store.open(project.id) == project
    assert store.pipeline(project).stale() == ("survey", "maps", "obstacles", "plan")
    assert np.array_equal(store.pipeline(project).run("maps").maps.ue.rsrp_dbm, before)


def test_a_new_process_traces_only_the_device_that_moved(tmp_path, monkeypatch):
    crane = UserPosition(ue="crane", x_m=400, y_m=0, height_m=20)
    port = WORKED_EXAMPLE.with_settings(propagation="rays", tracing_effort=0.02, objective="demand")
    port = port.replace(users=(crane, *port.users))
    moved = port.replace(users=(crane.replace(y_m=25), *port.users[1:]))
    Pipeline(port, DiskResults(tmp_path)).run(other_channel=False)

    traced, trace = [], TracedScene._trace
    monkeypatch.setattr(
        TracedScene, "_trace", lambda scene, cells, *rest: traced.append(cells[0].xyz_m) or trace(scene, cells, *rest)
    )
    KEPT_TRACES._traces.clear()
    warm = Pipeline(moved, DiskResults(tmp_path)).run(other_channel=False)
    assert traced == [(400, 25, 20)]

    KEPT_TRACES._traces.clear()
    for path in tmp_path.glob("trace-*"):
        path.write_bytes(b"damaged")
    assert Pipeline(moved).run(other_channel=False).plan == warm.plan
    assert len(traced) > 4
