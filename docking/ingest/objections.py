"""What a run would object to in files that were just imported, said before anything is planned."""

from collections.abc import Sequence
from dataclasses import replace

from docking.ingest.importer import Imported
from docking.model.cell import Cell
from docking.model.faults import faults_of
from docking.model.notice import Notice, warning
from docking.model.scenario import Scenario
from docking.survey.cells import listed, match_cells


def objections_to(before: Scenario, result: Imported) -> tuple[Notice, ...]:
    after, old_faults = result.scenario, set(faults_of(before))
    new_faults = [replace(fault, severity="warning") for fault in faults_of(after) if fault not in old_faults][:3]
    has_news = after.logs and (before.logs, before.sites) != (after.logs, after.sites)
    return (*new_faults, *(_unmatched(result.log_cells, after.surveyed_sites()) if has_news else ()))


def _unmatched(cells: Sequence[str], sites: Sequence[Cell]) -> list[Notice]:
    if not sites:
        return []
    matches, warnings = match_cells(cells or [""], sites), []
    if matches == {"": None}:
        template = "The log does not say which cell each row is from, and there are {sites} sites."
        return [warning("log.names_no_cell", template, sites=len(sites))]
    if strangers := [cell for cell, site in matches.items() if site is None]:
        template = "These cells match no site, so their rows would be left out: {cells}."
        warnings.append(warning("log.cells_without_site", template, cells=listed(strangers)))
    if silent := [site.cell for index, site in enumerate(sites) if index not in matches.values()]:
        warnings.append(
            warning("sites.not_in_log", "These sites match no cell of the log: {cells}.", cells=listed(silent))
        )
    return warnings
