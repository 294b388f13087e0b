"""One round with the editor: an edit of the project, and the answer that brings the map up to date."""

from typing import Any

from docking.model.editing.edits import edited
from docking.model.editing.patches import patch_back_to, patch_between
from docking.model.editing.things import Kind
from docking.projects.project import Project
from docking.views.site.backdrop import with_backdrop_edit
from docking.views.site.rows import changes_between, drawing_stamp, whole_drawing

_REPLACED: dict[str, Kind] = {"sites": "sites", "layout": "stacks", "users": "users", "zones": "zones", "area": "area"}


def with_edit(project: Project, edit: dict[str, Any]) -> Project:
    if edit.get("op") == "backdrop" or "backdrop" in edit.get("selection", ()):
        return with_backdrop_edit(project, edit)
    return project.replace(scenario=edited(project.scenario, edit))


def reply_to_edit(before: Project, after: Project) -> dict[str, Any]:
    """What changed, and the edit that takes it back."""
    if before.backdrop != after.backdrop:
        undo = {"op": "backdrop", "backdrop": before.backdrop and before.backdrop.model_dump()}
    else:
        undo = patch_between(after.scenario, before.scenario).as_json()
    return {
        **_state(after),
        "changes": changes_between(before, after),
        "undo": None if undo == {"op": "patch"} else undo,
    }


def undo_of_upload(project: Project, kind: str) -> dict[str, Any]:
    """Sent while the upload is only a preview, since afterwards the server no longer has what it replaced."""
    return {"stamp": drawing_stamp(project), "edit": patch_back_to(project.scenario, _REPLACED[kind]).as_json()}


def reply_without_edit(project: Project, browser_stamp: str | None) -> dict[str, Any]:
    """The whole drawing, unless the browser has it."""
    state = _state(project)
    return state if state["stamp"] == browser_stamp else state | {"whole": True, "changes": whole_drawing(project)}


def _state(project: Project) -> dict[str, Any]:
    origin = project.scenario.origin
    return {"stamp": drawing_stamp(project), "origin": origin and origin.model_dump()}
