"""Edits that take something away, and the note that offers to put it back."""

import datetime
from collections.abc import Callable, Sequence

from dash import set_props

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.projects.project import Project
from docking.projects.undoing import Undo
from docking.web.session import Session, edit_project, new_session, save_edit


def edit_undoably(
    session: Session, label: str, change: Callable[[Project], Project], days: Sequence[datetime.date] = ()
) -> Project:
    """`label` says what was done, and `days` are those whose inventories `change` may replace or remove."""
    undos = []

    def noting(before: Project) -> Project:
        after = change(before)
        undos.append(Undo.of(label, session["editor"], before, after, days))
        return after

    project = edit_project(session, noting, days)
    store().keep_undos(project.id, (*store().undos(project.id), *undos))
    _offer(undos[0], label)
    return project


def undo(session: Session, project_id: str, revision: int) -> None:
    """The edit that was made on that revision. The note outlives its page, so it may be of another project."""
    undos = list(store().undos(project_id))
    if not (last := next((each for each in reversed(undos) if each.before.revision == revision), None)):
        raise InputError("That can no longer be undone here. An earlier inventory can be put back on Inventory.")
    if project_id == session["project"]:
        edit_project(session, last.applied, last.days_to_open())
    else:
        save_edit(new_session(store().open(project_id)), last.applied, last.days_to_open())
    undos.remove(last)
    store().keep_undos(project_id, undos)
    earlier = undos[-1] if undos and undos[-1].editor == last.editor else None
    _offer(earlier, f"Undone. Before that: {earlier.label}" if earlier else "")


def _offer(offered: Undo | None, label: str) -> None:
    set_props("undo-offered", {"data": offered and [offered.before.id, offered.before.revision]})
    set_props("undo-text", {"children": label})
    set_props("undo-note", {"hidden": offered is None})
