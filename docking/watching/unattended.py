"""Files into a project, with nobody there to answer a question."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from pathlib import Path

from docking.ingest.decode.source import Source
from docking.ingest.given import Given, Opened
from docking.ingest.importer import Imported, import_files
from docking.ingest.loading import reading_warnings, shelf_of
from docking.ingest.objections import objections_to
from docking.ingest.sorting.file_kinds import BY_DAY, FileUse, sort_files
from docking.ingest.yard.plausibility import IMPLAUSIBLE
from docking.model.notice import Notice, info, refusal
from docking.projects.adding import Rehearsal, opened_or_blank, with_import
from docking.projects.folder import ProjectFolder
from docking.projects.project import Project


@dataclass(frozen=True)
class Taken:
    """What became of one file."""

    problem: Notice | None = None
    notices: tuple[Notice, ...] = ()
    drive: str | None = None
    """The digest of the log that it became."""


def add_what_fits(
    folder: ProjectFolder, files: Sequence[tuple[Source, Path]], outgrown: Sequence[Set[str]]
) -> list[Taken]:
    """A file that fails, or whose kind is a guess, is left out, and the rest is added.

    Each file comes with its folder, and with the digests of the project's logs that it holds in full, and replaces.
    """
    before = opened_or_blank(folder)
    found = [
        [Opened(_awaiting_blocks(entry, before), part, place) for entry, part in sort_files([source])]
        for source, place in files
    ]
    opened = Given().prepared([each for own in found for each in own], before.remembered, before.scenario)
    entries, shelf = [_unless_guessed(each.entry) for each in opened], shelf_of(opened, folder.upload)
    members = [[index for index, entry in enumerate(entries) if _is_among(entry, own)] for own in found]
    rehearsal = Rehearsal(
        folder, before, Given(), lambda base, alongside: import_files(base, entries, shelf, alongside)
    )

    def outcomes() -> list[Taken]:
        return [_taken(entries, rehearsal.result, own) for own in members]

    def change(project: Project) -> Project:
        result = rehearsal.onto(project)
        gone = {log for own, logs in zip(outcomes(), outgrown, strict=True) if own.drive for log in logs - {own.drive}}
        scenario = result.scenario.replace(logs=[log for log in result.scenario.logs if log.digest not in gone])
        return with_import(project, entries, replace(result, scenario=scenario), shelf, folder.keep_upload)

    if all(own.problem for own in rehearsal.result.outcomes):
        return outcomes()
    folder.edit(change, start=before)
    base, result, taken = rehearsal.base.scenario, rehearsal.result, outcomes()
    first = next((index for index, own in enumerate(taken) if not own.problem), 0)
    shared = (*taken[first].notices, *result.notices, *objections_to(base, result))
    return [replace(own, notices=shared) if index == first else own for index, own in enumerate(taken)]


def _awaiting_blocks(entry: FileUse, project: Project) -> FileUse:
    """A routers' log that comes before the blocks must not be kept as a drive, unless the project goes by drives."""
    is_early = entry.suits_fleet and not (project.scenario.blocks or project.scenario.logs)
    return entry.replace(use="fleet", sorted_as="fleet", suits_fleet=False) if is_early else entry


def _is_among(entry: FileUse, files: Sequence[Opened]) -> bool:
    """Copies share one entry, unless each is of its own day."""
    same = [each.entry.file.name for each in files if each.entry.file.digest == entry.file.digest]
    return entry.file.name in same if entry.use in BY_DAY else bool(same)


def _unless_guessed(entry: FileUse) -> FileUse:
    if entry.problem or not (entry.is_guess or entry.use == "nothing"):
        return entry
    problem = (
        f"Docking cannot tell for sure what {entry.file.name} holds. Add it once by hand, saying what it is, and "
        "the next file with its header is read likewise."
    )
    return entry.replace(use="nothing", problem=problem)


def _taken(entries: Sequence[FileUse], result: Imported, own: Sequence[int]) -> Taken:
    notices, problems, drive = list[Notice](), list[Notice](), None
    for entry, outcome in ((entries[index], result.outcomes[index]) for index in own):
        if (problem := outcome.problem) and problem.code == IMPLAUSIBLE:
            template = "{problem} It is held back. If it is right, add it by hand, and force it{flag:--force}."
            problem = refusal(IMPLAUSIBLE, template, problem.file, problem=problem)
        if problem:
            problems.append(problem)
            continue
        template = "Added {file}: {kind} of {day}." if outcome.day else "Added {file}: {kind}."
        notices.append(info("watch.added", template, entry.file.name, kind=entry.use, day=outcome.day))
        notices += [*(reading_warnings(outcome.found) if outcome.found else ()), *outcome.notices]
        drive = entry.file.digest if entry.use == "measurements" else drive
    return Taken(next(iter(problems), None), tuple(notices), drive)
