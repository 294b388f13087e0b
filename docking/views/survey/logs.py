"""A survey from logs: its files, its samples, and the cells that still need a site."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from docking.ingest.inspection import Inspection
from docking.model.cell import Cell
from docking.model.limits import MAX_SITES
from docking.model.log import Log
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.survey.cells import match_cells, propose_sites
from docking.views.components import aria, button, buttons, table, tile
from docking.views.inventory import inventory_choice
from docking.views.upload.preview import far_note, valid_rows
from docking.views.wording import counted, percent
from docking.views.yard import judged_ground, judged_pixels

_LOG_ACTIONS = {"download": "Download", "remove": "Remove"}


def log_entry(log: Log, found: Inspection | None, days: Sequence[datetime.date]) -> html.Div:
    """`found` is None for a log that cannot be read, which can still be removed. `days` have inventories."""
    note = ", ".join(filter(None, (valid_rows(found), far_note(found)))) if found else "Cannot be read"
    ids = {"Review": {"type": "review-log", "digest": log.digest}}
    ids |= {label: {"type": "survey-log", "action": name, "digest": log.digest} for name, label in _LOG_ACTIONS.items()}
    actions = [
        html.Button(label, id=own, className="btn btn-link btn-sm", **aria(label=f"{label} {log.name}"))
        for label, own in ids.items()
    ]
    stood = inventory_choice(days, log.digest, log.inventory_date) if days else None
    return html.Div([html.Strong(log.name), html.Div(note), stood, *actions], className="survey-log")


def log_tiles(
    files: Sequence[Inspection], rows: Samples, survey: Survey | None, unmatched: int, scenario: Scenario
) -> list[Any]:
    used, read = sum(found.rows_used for found in files), sum(found.rows_read for found in files)
    cells_note = f"{unmatched} without a site" if unmatched else "each matches a site"
    measured = tile("Pixels measured", note="No map can be made yet")
    if survey is not None:
        pixels, grid = np.unique(survey.grid.index_of(survey.samples.xy_m)), survey.grid
        judged = judged_pixels(scenario, grid).ravel()
        share = f"{percent(judged[pixels].sum() / judged.sum())} of the {judged_ground(scenario)}"
        measured = tile("Pixels measured", f"{len(pixels):,}", f"{share}, at {grid.pixel_m:g} m")
    low, median, high = np.quantile(rows.rsrp_dbm, [0.1, 0.5, 0.9])
    return [
        tile("Valid rows", f"{used:,}", f"of {read:,} in {counted(len(files), 'file')}"),
        measured,
        tile("Cells", f"{len(rows.cells):,}", cells_note if scenario.sites else "No sites yet: upload or confirm them"),
        tile("Median RSRP", f"{median:.0f} dBm", f"80 % lie from {low:.0f} to {high:.0f} dBm"),
    ]


def proposal(proposed: Sequence[Cell]) -> list[Any]:
    if not proposed:
        return []
    text = (
        f"{counted(len(proposed), 'cell')} without a site. Each proposed position is the middle of that cell's "
        "strongest rows, so a mast away from the route may be far from it. You can move them on the Site page."
    )
    positions = table(["Cell", "x (m)", "y (m)"], [(s.cell, f"{s.x_m:.0f}", f"{s.y_m:.0f}") for s in proposed[:200]])
    return [
        html.P(text),
        buttons(button("Confirm the proposed sites", {"type": "survey-confirm", "what": "sites"}, "check-lg")),
        html.Details([html.Summary("Proposed positions"), positions], className="folded"),
    ]


def unmatched_cells(rows: Samples, scenario: Scenario) -> list[str]:
    return [cell for cell, site in match_cells(rows.cells, scenario.surveyed_sites()).items() if site is None]


def proposed_sites(rows: Samples, scenario: Scenario) -> tuple[Cell, ...]:
    """None in a what-if, whose surveyed sites are settled, nor where they would not fit."""
    unmatched = set(unmatched_cells(rows, scenario)) - ({""} if scenario.sites else set())
    if not unmatched or scenario.as_surveyed or len(unmatched) + len(scenario.sites) > MAX_SITES:
        return ()
    return tuple(site for site in propose_sites(rows) if site.cell in unmatched or not scenario.sites)
