"""`/maps`: draw the layer that the user picks."""

from typing import Any

from dash import Input, Output, State, callback, clientside_callback, no_update

from docking.model.requirement import requirement_of
from docking.model.users import type_named
from docking.pipeline.heights import HIGHEST_M, LOWEST_M
from docking.pipeline.keys import is_traced
from docking.views.figures import message_figure
from docking.views.maps.accuracy import error_map, held_out_chart
from docking.views.maps.coverage import best_server_map, coverage_map, rate_maps
from docking.views.maps.facts import candidate_table, map_notes, map_tiles
from docking.views.maps.panels import (
    NOT_RUN,
    Shown,
    combined_panel,
    layer_names,
    prediction_panel,
    samples_panel,
    variance_panel,
    variogram_panel,
)
from docking.views.requirement import sentence
from docking.views.terminal import calibration_section
from docking.web.session import REFRESH, SESSION, Session, open_pipeline

_METRIC, _HEIGHT, _SOURCE, _FADE = (Input(f"maps-{name}", "value") for name in ("metric", "height", "source", "fade"))
_METRES = Input("maps-other-height", "value")
_PANELS = ("samples", "variogram", "prediction", "variance", "combined", "error")


def _shown(session: Session, metric: str, height: str, metres: float | None, source: str) -> tuple[Shown | None, str]:
    """The layer, or None and the reason."""
    pipeline = open_pipeline(session)
    radio, scenario = pipeline.settings.radio, pipeline.scenario
    if height != "other":
        device = type_named(height.removeprefix("type:"), scenario.device_types) or requirement_of(scenario)
        stored = {radio.miab_height_m: "miab", radio.ue_height_m: "ue"}
        at = height if height in ("ue", "miab") else stored.get(device.height_m, device.height_m)
        return Shown.of(pipeline, metric, at, source), NOT_RUN
    if metres is None or not LOWEST_M <= metres <= HIGHEST_M:
        return None, f"Type a height from {LOWEST_M:g} to {HIGHEST_M:g} m."
    return Shown.of(pipeline, metric, float(metres), source), NOT_RUN


clientside_callback("height => height !== 'other'", Output("maps-height-box", "hidden"), _HEIGHT)


@callback(Output("maps-calibration", "children"), Output("maps-kriging", "hidden"), REFRESH, SESSION)
def show_calibration(_: str, session: Session) -> Any:
    pipeline = open_pipeline(session)
    return calibration_section(pipeline), is_traced(pipeline.scenario)


@callback(
    Output("maps-metric", "options"),
    Output("maps-metric", "value"),
    Output("maps-source", "disabled"),
    REFRESH,
    State("maps-metric", "value"),
    SESSION,
)
def list_layers(_: str, metric: str, session: Session) -> tuple[Any, ...]:
    """While the maps are stale the choices stay, so that the same layer shows after the next run."""
    pipeline = open_pipeline(session)
    only_one = "kriged" not in pipeline.keys or not pipeline.keys.keys() & {"estimate", "adjusted"}
    if pipeline.maps is None:
        return no_update, no_update, only_one
    names = layer_names(pipeline.maps)
    options = [{"value": key, "label": label} for key, label in names.items()]
    return options, no_update if metric in names else "sinr", only_one


@callback(
    *(Output(f"maps-{name}", "figure") for name in _PANELS), REFRESH, _METRIC, _HEIGHT, _METRES, _SOURCE, _FADE, SESSION
)
def show_panels(
    _: str, metric: str, height: str, metres: float | None, source: str, fade: bool, session: Session
) -> tuple[Any, ...]:
    shown, missing = _shown(session, metric, height, metres, source)
    if shown is None:
        return (message_figure(missing),) * len(_PANELS)
    return (
        samples_panel(shown),
        variogram_panel(shown),
        prediction_panel(shown, fade),
        variance_panel(shown),
        combined_panel(shown, fade),
        error_map(shown),
    )


@callback(Output("requirement-sentence", "children"), Output("maps-coverage", "figure"), REFRESH, SESSION)
def show_requirement(_: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    return sentence(requirement_of(pipeline.scenario)), coverage_map(pipeline)


@callback(Output("maps-tiles", "children"), REFRESH, _METRIC, _HEIGHT, _METRES, _SOURCE, SESSION)
def show_tiles(_: str, metric: str, height: str, metres: float | None, source: str, session: Session) -> Any:
    return map_tiles(*_shown(session, metric, height, metres, source))


@callback(Output("maps-up", "figure"), Output("maps-down", "figure"), REFRESH, _HEIGHT, _METRES, _SOURCE, SESSION)
def show_rates(_: str, height: str, metres: float | None, source: str, session: Session) -> Any:
    shown, missing = _shown(session, "rsrp", height, metres, source)
    return rate_maps(shown) if shown else [message_figure(missing)] * 2


@callback(
    Output("maps-notes", "children"),
    Output("maps-candidates", "children"),
    Output("maps-server", "figure"),
    Output("maps-held-out", "figure"),
    REFRESH,
    _HEIGHT,
    _METRES,
    _SOURCE,
    _FADE,
    SESSION,
)
def show_method(
    _: str, height: str, metres: float | None, source: str, fade: bool, session: Session
) -> tuple[Any, ...]:
    shown, missing = _shown(session, "rsrp", height, metres, source)
    figures = (best_server_map(shown, fade), held_out_chart(shown)) if shown else (message_figure(missing),) * 2
    return map_notes(shown), candidate_table(shown), *figures
