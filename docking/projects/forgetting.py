"""A day's fleet data, deleted for good, since tracks can identify drivers."""

import datetime

from docking.errors import InputError
from docking.model.notice import refusal
from docking.projects.folder import Editor, ProjectFolder
from docking.projects.project import Project


def forget_day(folder: ProjectFolder, day: datetime.date, editor: Editor | None = None) -> Project:
    """Its logs go, with its score and what was learned on it. Its forecast, inventory and ships stay."""

    def change(project: Project) -> Project:
        journal, scenario = folder.journal, project.scenario
        if not (digests := journal.fleet_digests(day)):
            template = "The project has no fleet's log of {day}, so there is nothing to forget."
            raise InputError(refusal("fleet.nothing_to_forget", template, day=day))
        if scenario.day == day and not journal.ships(day):
            scenario = scenario.replace(day=max((each for each in journal.fleet_days() if each < day), default=None))
        return project.replace(scenario=scenario, fleet_gone=[(day, digest) for digest in digests])

    return folder.edit(change, editor)
