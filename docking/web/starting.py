"""New projects in the dashboard, under names that no other project has."""

import re

from docking.editing.starting import with_one_parked_relay
from docking.examples import FIRST_EXAMPLE, example, example_fleet, example_logs
from docking.ingest.given import Given
from docking.jobs.workspace import store
from docking.projects.adding import add_files
from docking.projects.project import MAX_NAME_LENGTH, Project


def open_example(key: str = FIRST_EXAMPLE) -> Project:
    """A new project that holds the example."""
    chosen = example(key)
    scenario = with_one_parked_relay(chosen.scenario)
    project = store().create(unused_name(chosen.name), scenario, uploads=example_logs(key))
    if fleet := example_fleet(key):
        add_files(store().folder_of(project.id).path, Given(fleet=fleet), {})
    return store().open(project.id)


def unused_name(name: str) -> str:
    """The name, numbered if a project has it already."""
    taken = {entry.project.name for entry in store().list() if entry.project}
    stem = re.sub(r" \(\d+\)$", "", name)[: MAX_NAME_LENGTH - 10]
    return next(free for free in (name, *(f"{stem} ({n})" for n in range(2, len(taken) + 3))) if free not in taken)
