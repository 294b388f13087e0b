"""Files into a scenario."""

import hashlib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError

from docking.errors import InputError
from docking.ingest.answers import NO_ANSWERS, Answers
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.coordinates import LARGEST_LOCAL_M, Places, from_crs, largest_coordinate, parse_crs
from docking.ingest.decode.source import Source, read_source
from docking.ingest.inspection import Context, Inspection, Reading
from docking.ingest.limits import MAX_DISTANCE_M
from docking.ingest.origin import check_together, choose_projection
from docking.ingest.readers.demands import read_device_types
from docking.ingest.readers.dispatch import mixture_warnings, read_file
from docking.ingest.readers.joined import joined_logs
from docking.ingest.readers.work_areas import with_typed_work_areas
from docking.ingest.yard.blocks import check_blocks
from docking.ingest.yard.given import GivenInventories, with_given
from docking.ingest.yard.history import block_change_notes
from docking.model.base import Floats
from docking.model.cell import cell_key
from docking.model.log import Log, ReadOptions
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.model.work_area import WorkArea

FIELD_OF: dict[Kind, str] = {
    "measurements": "logs",
    "sites": "sites",
    "layout": "stacks",
    "users": "users",
    "zones": "zones",
    "area": "area",
    "blocks": "blocks",
}


@dataclass(frozen=True)
class Loaded:
    scenario: Scenario
    rows: Samples | None
    """Of the logs that were given, in the scenario's projection. None if none was."""
    warnings: tuple[str, ...]


def load_inputs(
    base: Scenario,
    *,
    measurements: Sequence[Path] = (),
    sites: Path | None = None,
    layout: Path | None = None,
    users: Path | None = None,
    zones: Path | None = None,
    blocks: Path | None = None,
    device_types: Path | None = None,
    work_areas: Sequence[str] = (),
    inventories: GivenInventories | None = None,
    area: Path | str | None = None,
    crs: str | None = None,
    origin: Projection | None = None,
    answers: Answers = NO_ANSWERS,
) -> Loaded:
    """Each file replaces that part of `base`. `area` is a file of polygons, or "XMIN,YMIN,XMAX,YMAX"."""
    options = answers.options("measurements", crs)
    if crs:
        parse_crs(crs)
    if device_types is not None:
        base = base.replace(device_types=read_device_types(read_source(device_types), base.device_types))
    paths: dict[Kind, Path | None] = {"sites": sites, "layout": layout, "users": users, "zones": zones}
    paths["blocks"] = blocks
    sources = {kind: read_source(Path(path)) for kind, path in paths.items() if path is not None}
    context = replace(context_of(base), folder=sites and Path(sites).parent)
    readings: dict[Kind, Reading] = {
        kind: read_file(source, kind, answers.options(kind, crs), context)
        for kind, source in sources.items()
        if kind != "users"
    }
    if users is not None:  # its work areas may name the new blocks
        if blocks is not None:
            places = readings["blocks"].inspection.places
            context = replace(
                context, blocks=readings["blocks"].projected(places.middle() if places.in_degrees else None)
            )
        readings["users"] = read_file(sources["users"], "users", answers.options("users", crs), context)

    cells = readings["sites"].inspection.cells if sites else None
    if measurements:
        base = base.replace(as_surveyed=None)
    logs, log_readings = list[Log](), list[Reading]()
    for source in map(read_source, map(Path, measurements)):
        log = log_of(source, options)
        if log.digest not in (earlier.digest for earlier in logs):
            logs.append(log)
            log_readings.append(read_file(source, "measurements", options, context_of(base, cells)))
    log_cells = tuple(cell for reading in log_readings for cell in reading.inspection.cells)
    if cells and not set(map(cell_key, log_cells)) <= set(map(cell_key, cells)):
        readings["sites"] = read_file(
            sources["sites"], "sites", answers.options("sites", crs), replace(context, cells=log_cells)
        )

    everything = [*log_readings, *readings.values()]
    if area is not None:
        is_on_earth = any(reading.inspection.places.in_degrees for reading in everything)
        everything.append(_read_area(area, answers.options("area", crs), origin or base.origin, is_on_earth))
    scenario, warnings = apply_readings(base, everything, logs, origin=origin)
    if work_areas:
        scenario = with_typed_work_areas(scenario, work_areas, scenario.work_areas if users else ())
    warnings += mixture_warnings([(reading.inspection, options) for reading in log_readings])
    rows = joined_logs(logs, [reading.projected(scenario.origin) for reading in log_readings]) if logs else None
    new_logs = [(log, reading.inspection) for log, reading in zip(logs, log_readings, strict=True)]
    scenario, notes, yards = with_given(scenario, inventories or GivenInventories(), new_logs)
    files = [*(reading.inspection for reading in everything), *yards]
    return Loaded(scenario, rows, (*(each for found in files for each in reading_warnings(found)), *warnings, *notes))


def reading_warnings(found: Inspection) -> tuple[str, ...]:
    if not found.dropped:
        return found.warnings
    reasons = "; ".join(f"{count:,}: {reason}" for reason, count in found.dropped.items())
    word = "valid" if found.far_samples else "used"
    return (*found.warnings, f"{found.name}: {found.rows_used:,} of {found.rows_read:,} rows are {word} ({reasons}).")


def context_of(scenario: Scenario, cells: Sequence[str] | None = None) -> Context:
    settings = scenario.settings
    return Context(
        cells=tuple(site.cell for site in scenario.surveyed_sites()) if cells is None else tuple(cells),
        tier_m=settings.general.tier_m,
        level_offset_db=settings.radio.wideband_offset_db if settings.log.wideband else 0.0,
        blocks=scenario.blocks,
        device_types=scenario.device_types,
        accuracy_limit_m=settings.log.accuracy_limit_m,
    )


def log_of(source: Source, options: ReadOptions) -> Log:
    name = source.name.encode(errors="replace").decode()[-255:]
    return Log(name=name, digest=hashlib.sha256(source.data).hexdigest(), options=options)


def apply_readings(
    base: Scenario, readings: Sequence[Reading], logs: Sequence[Log] = (), *, origin: Projection | None = None
) -> tuple[Scenario, tuple[str, ...]]:
    """`base` with the kinds that were read replaced, and warnings about how they fit. `logs` are the measurements'."""
    files = [reading.inspection for reading in readings]
    kinds = {found.kind for found in files}
    kept = base.replace(**{FIELD_OF[kind]: None if kind == "area" else () for kind in kinds})
    projection = choose_projection(kept, files, origin)
    warnings = check_together(kept, files, projection)
    changes: dict[str, Any] = {"origin": projection, "logs": tuple(logs) or kept.logs}
    try:
        for kind in kinds - {"measurements"}:
            things = sum((reading.projected(projection) for reading in readings if reading.inspection.kind == kind), ())
            changes[FIELD_OF[kind]] = Region.from_shape(shapely.union_all(things)) if kind == "area" else things
        if "users" in kinds:
            things = changes["users"]
            changes["work_areas"] = tuple(thing for thing in things if isinstance(thing, WorkArea))
            changes["users"] = tuple(thing for thing in things if not isinstance(thing, WorkArea))
        changed = kept.replace(**changes)
    except ValidationError as error:
        problem, names = error.errors()[0], ", ".join(found.name for found in files)
        raise InputError(f"{names}: {problem['loc'][0]} is past a limit. {problem['msg']}. Correct the file.") from None
    if "blocks" in kinds:
        check_blocks(", ".join(found.name for found in files if found.kind == "blocks"), changed.blocks)
    return changed, warnings + block_change_notes(base, changed)


def read_logs(scenario: Scenario, data_of: Callable[[str], bytes]) -> Samples:
    """All rows of the scenario's logs, in its projection, as RSRP per resource element."""
    readings = (
        read_file(Source(log.name, data_of(log.digest)), "measurements", log.options, context_of(scenario))
        for log in scenario.logs
    )
    return joined_logs(scenario.logs, [reading.projected(scenario.origin) for reading in readings])


def _read_area(area: Path | str, options: ReadOptions, origin: Projection | None, is_on_earth: bool) -> Reading:
    if isinstance(area, Path) or not re.fullmatch(r"[-+\d.,;eE\s]+", area) or Path(area).is_file():
        return read_file(read_source(Path(area)), "area", options, Context())
    try:
        west, south, east, north = numbers = [float(text) for text in re.split(r"[,;\s]+", area.strip())]
    except ValueError:
        raise InputError(
            f"The area '{area}' is not four numbers. Give XMIN,YMIN,XMAX,YMAX, or a GeoJSON file."
        ) from None
    largest = largest_coordinate(np.reshape(numbers, (2, 2))) if options.crs else LARGEST_LOCAL_M
    if not (
        west < east and south < north and all(math.isfinite(number) and abs(number) < largest for number in numbers)
    ):
        raise InputError(f"The area '{area}' has no size. Give XMIN,YMIN,XMAX,YMAX, each minimum below its maximum.")
    corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    is_tiny = max(east - west, north - south) < 1 and (np.abs(corners) <= (180, 90)).all()
    if is_tiny and (is_on_earth or origin or options.crs):
        places = Places(corners, True)
    elif options.crs and not (origin and _are_local(corners, options.crs, origin)):
        places = Places(from_crs("--area", corners, options.crs), True)
    else:
        places = Places(corners, False)
    if np.isnan(places.xy).any():
        raise InputError(f"The area '{area}' reaches outside {options.crs}. Check the numbers and the CRS.")

    def projected(projection: Projection | None) -> tuple[shapely.Polygon]:
        polygon = shapely.Polygon(places.projected(projection))
        # Meridians converge by centimetres over a port, whereas a map grid may be turned by degrees.
        return (polygon.envelope if is_tiny else polygon,)

    return Reading(Inspection("--area", "area", 1, places), projected)


def _are_local(corners: Floats, crs: str, origin: Projection) -> bool:
    """Small numbers that the CRS would put far from the origin can only be metres from it."""
    if np.abs(corners).max() > MAX_DISTANCE_M:
        return False
    try:
        return not np.abs(origin.to_local(*from_crs("--area", corners, crs).T)).max() < MAX_DISTANCE_M
    except InputError:
        return True
