"""`/obstacles`: show both methods, tune the paper's, and adopt the inferred stacks."""

from typing import Any

from dash import ALL, Input, Output, callback, set_props

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.model.settings.declare import as_typed
from docking.views.forms import setting_id
from docking.views.obstacles import tiers
from docking.views.obstacles.facts import inversion_notes, obstacle_tiles, score_table, stack_list, tuning_note
from docking.views.obstacles.maps import found_map, paper_map, stacks_in_3d
from docking.views.shell import address
from docking.views.terminal import goes_by_slots
from docking.web.session import (
    REFRESH,
    SESSION,
    Session,
    clicked,
    edit,
    go_to,
    open_pipeline,
    open_project,
    reports_to,
    start_job,
)


@callback(
    Output("obstacles-tiles", "children"),
    Output("obstacles-notes", "children"),
    Output("obstacles-scores", "children"),
    Output("obstacles-list", "children"),
    Output("obstacles-tuning", "children"),
    Output("obstacles-3d", "figure"),
    Output("obstacles-searching", "hidden"),
    Output("obstacles-scored", "hidden"),
    REFRESH,
    SESSION,
)
def show_facts(_: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    if goes_by_slots(pipeline):
        facts = tiers.tier_tiles(pipeline), tiers.tier_notes(pipeline), None, tiers.block_table(pipeline), None
        return *facts, tiers.yard_in_3d(pipeline), True, True
    return (
        obstacle_tiles(pipeline),
        inversion_notes(pipeline),
        score_table(pipeline),
        stack_list(pipeline),
        tuning_note(pipeline),
        stacks_in_3d(pipeline),
        False,
        False,
    )


@callback(
    Output("obstacles-paper", "figure"),
    Output("obstacles-found", "figure"),
    Output("obstacles-maps", "className"),
    REFRESH,
    Input("obstacles-background", "value"),
    Input("obstacles-layers", "value"),
    SESSION,
)
def show_maps(_: str, background: str, layers: list[str], session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    if goes_by_slots(pipeline):
        certain = " only-first" * bool(pipeline.scenario.inventories)
        return tiers.tiers_map(pipeline), tiers.spread_map(pipeline), f"figure-row fill{certain}"
    return paper_map(pipeline, background, layers), found_map(pipeline, background, layers), "figure-row fill"


@callback(Input("obstacles-tune", "n_clicks"), SESSION, prevent_initial_call=True)
@reports_to("obstacles-tune-message")
def tune(_: int, session: Session) -> None:
    clicked()
    open_pipeline(session).check_tunable()
    start_job(open_project(session).id, "tune")


@callback(Input({"type": "obstacles-use", "what": ALL}, "n_clicks"), SESSION)
@reports_to("obstacles-tune-message")
def use_tuning(_: object, session: Session) -> None:
    clicked()
    if tuning := open_pipeline(session).tuning:
        values = tuning.settings.model_dump()
        edit(session, lambda scenario: scenario.with_settings(**values))
        for key, value in values.items():
            set_props(setting_id(key), {"value": as_typed(value)})


@callback(Input("obstacles-adopt", "n_clicks"), SESSION, prevent_initial_call=True)
@reports_to("obstacles-adopt-message")
def adopt(_: int, session: Session) -> None:
    """Where a layout is drawn already, the inferred one goes into a copy, so that the drawn one is not lost."""
    clicked()
    project = open_project(session)
    obstacles = store().pipeline(project).obstacles
    if obstacles is None or obstacles.method == "layout" or not obstacles.stacks:
        raise InputError("There are no inferred stacks to use. Press Run, with a method other than layout.")
    if project.scenario.stacks:
        project = store().duplicate(project.id, f"{project.name[:150]} with inferred stacks")
        session = Session(project=project.id, revision=project.revision, editor=session["editor"])
    edit(session, lambda scenario: scenario.replace(stacks=obstacles.stacks))
    go_to(address("site", project.id))
