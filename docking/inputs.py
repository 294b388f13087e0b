"""One pipeline from a project, files and settings, as a script or the command gives them."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from docking import environment
from docking.comparison.inventories import earlier_pipeline
from docking.errors import InputError
from docking.examples import DEFAULT_EXAMPLE, example
from docking.export.predictions import PredictionPoints, read_points
from docking.folders import FilePath, data_folder
from docking.ingest.answers import NO_ANSWERS, Answers
from docking.ingest.decode.source import read_source
from docking.ingest.loading import load_inputs
from docking.ingest.yard.given import GivenInventories
from docking.model.log import ReadOptions
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.model.settings import Settings
from docking.pipeline.keys import Stage
from docking.pipeline.run import Pipeline
from docking.progress import Progress, portion
from docking.projects.cache import OptionalDiskResults
from docking.projects.store import open_path
from docking.survey.field import field_grid


def pipeline_from(
    project: FilePath | None,
    settings: Mapping[str, Any],
    *,
    measurements: Sequence[FilePath] = (),
    area: FilePath | tuple[float, float, float, float] | None = None,
    crs: str | None = None,
    origin: tuple[float, float] | None = None,
    answers: Answers = NO_ANSWERS,
    inventories: GivenInventories | None = None,
    work_areas: Sequence[str] = (),
    **tables: FilePath | None,
) -> tuple[Pipeline, tuple[str, ...]]:
    """The pipeline, not yet run, and the readers' warnings. `tables` are the other files of `load_inputs`."""
    if project is not None:
        base, read_logs = open_path(Path(project))
    else:
        own_port = measurements or tables.get("sites") or tables.get("layout") or tables.get("blocks")
        base, read_logs = Scenario() if own_port else example(DEFAULT_EXAMPLE).scenario, None
    loaded = load_inputs(
        base.with_settings(**settings),
        measurements=[Path(file) for file in measurements],
        area=_area(area),
        crs=crs,
        origin=_projection(origin),
        answers=answers,
        inventories=inventories,
        work_areas=work_areas,
        **{kind: None if file is None else Path(file) for kind, file in tables.items()},
    )
    scenario, rows = loaded.scenario, loaded.rows
    warnings = (*loaded.warnings, *_overridden(scenario.settings, settings))
    # A terminal is planned again each day, on one calibration.
    results = (
        OptionalDiskResults(data_folder() / "cache" / "results", environment.cache_mb()) if scenario.blocks else None
    )
    if rows is None:
        return Pipeline(scenario, results, read_logs), warnings
    return Pipeline(_with_room_for_users(scenario, rows), results, lambda: rows), warnings


def run_as_asked(pipeline: Pipeline, until: Stage, progress: Progress, *, remedies: bool) -> tuple[str, ...]:
    """Returns warnings."""
    if not remedies:
        return run_both_days(pipeline, until, progress)
    if until != "plan":
        raise InputError("The remedies need a plan, and this run stops before it. Give sites, and leave out --until.")
    warnings = run_both_days(pipeline, until, portion(progress, 0, 0.5))
    pipeline.rank_remedies(portion(progress, 0.5, 1))
    return warnings


def run_both_days(pipeline: Pipeline, until: Stage, progress: Progress) -> tuple[str, ...]:
    """Run it, and the same on the previous inventory if there is one, to tell what changed. Returns warnings."""
    if (earlier := earlier_pipeline(pipeline)) is None:
        pipeline.run(until, progress)
        return ()
    pipeline.run(until, portion(progress, 0, 0.7))
    try:
        earlier.run(until, lambda share, step: progress(0.7 + 0.3 * share, f"{step} (previous inventory)"))
    except InputError as error:
        return (f"The previous inventory cannot be compared in full: {error}",)
    return ()


def _overridden(settings: Settings, given: Iterable[str]) -> tuple[str, ...]:
    overridden = settings.overridden()
    if keys := [key for key in given if key in overridden]:
        return (f"as_published overrides these settings that were given: {', '.join(keys)}. Turn it off to use them.",)
    return ()


def _area(area: FilePath | tuple[float, float, float, float] | None) -> Path | str | None:
    """A file, or four numbers as text."""
    if isinstance(area, tuple | list):
        return ",".join(map(str, area))
    return Path(area) if isinstance(area, PathLike) else area


def _projection(origin: tuple[float, float] | None) -> Projection | None:
    if origin is None:
        return None
    try:
        return Projection(latitude=origin[0], longitude=origin[1])
    except ValidationError:
        raise InputError(
            f"The origin {origin[0]},{origin[1]} is no place on Earth. "
            "Give the latitude, -90 to 90, then the longitude, -180 to 180."
        ) from None


def _with_room_for_users(scenario: Scenario, rows: Samples) -> Scenario:
    """An area fitted to a log grows to take in UEs that stand a little beyond the routes."""
    if scenario.area is not None or not (users := scenario.planned_users()):
        return scenario
    if field_grid(rows, scenario).covers([(user.x_m, user.y_m) for user in users]).all():
        return scenario
    grid = field_grid(rows, scenario, with_users=True)
    return scenario.replace(area=Region.box(*grid.bounds_m)).with_settings(pixel_m=grid.pixel_m)


def points_to_predict(pipeline: Pipeline, file: Path, options: ReadOptions | None) -> PredictionPoints:
    """It needs no maps, so a bad file can be refused before they are made."""
    scenario = pipeline.scenario
    # With no sites, the log names the cells.
    survey = None if scenario.transmitters() else pipeline.run("survey").survey
    cells = survey.transmitters if survey else scenario.transmitters()
    return read_points(read_source(file), options or ReadOptions(), [cell.cell for cell in cells], scenario)
