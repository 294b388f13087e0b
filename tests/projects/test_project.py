"""`format-1` is a project of format version 1 with every field in use. Never change it: it must always open."""

import json
import shutil
from pathlib import Path

import numpy as np

from docking.projects.project import FORMAT_VERSION
from tests.projects.cases import files_under, renamed

FOLDER = Path(__file__).parent


def installed(store, version):
    return shutil.copytree(FOLDER / f"format-{version}", store.folder / "projects" / "old")


def holds(now, then):
    """Later versions may add fields."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_every_format_version_has_its_fixture():
    versions = {json.loads(file.read_bytes())["version"] for file in FOLDER.glob("format-*/project.json")}
    assert versions == set(range(1, FORMAT_VERSION + 1))


def test_format_1_opens_with_its_meaning_and_runs(store):
    folder = installed(store, 1)
    before = files_under(folder)
    project = store.open("old")
    scenario = project.scenario
    assert (project.name, project.throughput[0].mbps, project.backdrop.width_m) == ("Cais Nº 2", 84.5, 320)
    assert [(cell.cell, cell.power_dbm, cell.azimuth_deg) for cell in scenario.transmitters()] == [("A", 33, 45)]
    assert np.allclose([stack.footprint().area for stack in scenario.stacks], [90 * 30, 40 * 20 * 0.75])
    assert (scenario.settings.general.seed, scenario.settings.maps.method) == (7, "paper")
    assert store.upload("old", project.backdrop.digest).startswith(b"\x89PNG")

    pipeline = store.pipeline(project).run()
    assert len(pipeline.read_logs()) == 5 * 5 * 2
    assert set(pipeline.tracks.ues) == {"crane", "truck"} and pipeline.plan.snapshots
    assert files_under(folder) == before


def test_saving_format_1_again_drops_nothing(store):
    file = installed(store, 1) / "project.json"
    then = json.loads(file.read_bytes())["project"]
    store.edit("old", renamed("Saved again"), "tab", then["revision"])
    now = json.loads(file.read_bytes())["project"]
    assert all(holds(now[part], then[part]) for part in ("scenario", "backdrop", "throughput", "parent"))
