"""What uploaded files would make of a scenario, worked out before anything changes."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from docking.errors import InputError
from docking.ingest.columns.rows import NoRowsLeft
from docking.ingest.columns.vocabulary import Kind
from docking.ingest.inspection import Context, Inspection, Reading
from docking.ingest.loading import apply_readings, context_of
from docking.ingest.readers.dispatch import far_warnings, merged, mixture_warnings
from docking.ingest.yard.applying import with_inventories, with_logs_tied, with_ties_of
from docking.ingest.yard.history import filing_date
from docking.model.cell import Cell
from docking.model.faults import faults_of
from docking.model.log import Log
from docking.model.scenario import Scenario
from docking.survey.cells import listed, match_cells

Read = Callable[[Log, Kind, Context], Reading]
"""Reads one kept file, with the options that it carries."""


@dataclass(frozen=True)
class Preview:
    found: Inspection | None = None
    """Of all the files together. None if they cannot be read."""
    scenario: Scenario | None = None
    """With the files in it. None if there is a problem."""
    problem: str = ""
    warnings: tuple[str, ...] = ()
    filed_under: datetime.date | None = None
    """The date that an inventory takes in the scenario."""


def preview_of(scenario: Scenario, kind: Kind, files: Sequence[Log], read: Read) -> Preview:
    """Logs and inventories join the scenario's own. Any other kind replaces what is there."""
    found, warnings, filed_under = None, list[str](), None
    try:
        digests = {file.digest for file in files}
        wanted = [log for log in scenario.logs if log.digest not in digests and kind in ("measurements", "sites")]
        earlier = {log.digest: read(log, "measurements", context_of(scenario)) for log in wanted}
        log_cells = [cell for reading in earlier.values() for cell in reading.inspection.cells]
        context = context_of(scenario, log_cells if kind == "sites" else None)
        new = _read_all(files, kind, context, read, warnings)
        found = merged(listed([file.name for file, _ in new], 3), [reading.inspection for _, reading in new])
        warnings += [*found.warnings, *far_warnings(found)]
        if kind == "measurements":
            logs = [*((log, earlier[log.digest]) for log in wanted), *new]
            warnings += mixture_warnings([(reading.inspection, log.options) for log, reading in logs])
            changed, more = apply_readings(scenario, [reading for _, reading in logs], [log for log, _ in logs])
            fresh = [(log, r.inspection) for log, r in new if log.digest not in {old.digest for old in scenario.logs}]
            changed, ties = with_logs_tied(with_ties_of(scenario, changed), fresh)
            more += ties
            log_cells += found.cells
        elif kind == "inventory":
            changed, more = with_inventories(scenario, [reading for _, reading in new])
            filed_under = max(filing_date(scenario, day) for _, reading in new for day in reading.projected(None))
        else:
            changed, more = apply_readings(scenario, [reading for _, reading in new])
            old_faults = set(faults_of(scenario))
            more += tuple(fault for fault in faults_of(changed) if fault not in old_faults)[:3]
        if kind in ("measurements", "sites") and changed.logs:
            warnings += match_warnings(log_cells, changed.sites)
        return Preview(found, changed, warnings=(*warnings, *more), filed_under=filed_under)
    except InputError as error:
        return Preview(found, problem=str(error), warnings=tuple(warnings))


def _read_all(
    files: Sequence[Log], kind: Kind, context: Context, read: Read, warnings: list[str]
) -> list[tuple[Log, Reading]]:
    """A filter may leave nothing of one file among several."""
    readings, emptied = [], []
    for file in files:
        try:
            readings.append((file, read(file, kind, context)))
        except NoRowsLeft as error:
            emptied.append(error)
    if not readings:
        raise emptied[0]
    warnings += [f"Left out: {error}" for error in emptied]
    return readings


def match_warnings(cells: Sequence[str], sites: Sequence[Cell]) -> list[str]:
    if not sites:
        return []
    matches, warnings = match_cells(cells or [""], sites), []
    if matches == {"": None}:
        return [f"The log does not say which cell each row is from, and there are {len(sites)} sites."]
    if strangers := [cell for cell, site in matches.items() if site is None]:
        warnings.append(f"These cells match no site, so their rows would be left out: {listed(strangers)}.")
    if silent := [site.cell for index, site in enumerate(sites) if index not in matches.values()]:
        warnings.append(f"These sites match no cell of the log: {listed(silent)}.")
    return warnings
