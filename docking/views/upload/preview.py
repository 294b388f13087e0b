"""What the files of an upload hold, in words."""

from collections.abc import Sequence
from typing import Any

from dash import html

from docking.ingest.columns.vocabulary import Kind
from docking.ingest.inspection import Inspection
from docking.model.cell import Cell
from docking.model.scenario import Scenario
from docking.survey.cells import match_cells
from docking.views.components import explained
from docking.views.wording import counted

KIND_NAMES: dict[Kind, str] = {
    "measurements": "Measurements",
    "sites": "Sites",
    "layout": "Layout",
    "users": "Devices",
    "zones": "Zones",
    "area": "Study area",
    "blocks": "Blocks",
    "inventory": "Inventory",
}


def valid_rows(found: Inspection, sites: Sequence[Cell] = ()) -> str:
    """A valid row may still be left out: far from the rest, or of a cell that is none of the sites'."""
    cells = (found.cells or [""]) if found.kind == "measurements" and sites else []
    word = "valid" if found.far_samples or None in match_cells(cells, sites).values() else "used"
    return f"{found.rows_used:,} of {counted(found.rows_read, 'row')} {word}"


def far_note(found: Inspection) -> str:
    if not found.far_samples:
        return ""
    what = "of them" if len(found.rsrp_dbm) == found.rows_used else "of their samples"
    return f"{found.far_samples:,} {what} far from the rest: left out unless you set an area that includes them"


def upload_facts(found: Inspection | None, sites: Sequence[Cell] = ()) -> list[Any]:
    if found is None:
        return []
    facts, used = content_facts(found), html.Strong(valid_rows(found, sites))
    dropped = [html.Li(explained(line)) for line in left_out(found)]
    return [html.P([used, *explained(": " + ", ".join(facts) if facts else "")]), html.Ul(dropped) if dropped else None]


def content_facts(found: Inspection) -> list[str]:
    if found.kind in ("blocks", "inventory"):
        return _yard_facts(found.details)
    if found.rsrp_median is None:
        return []
    samples, cells = counted(len(found.rsrp_dbm), "sample"), counted(len(found.cells) or 1, "cell")
    return [samples, cells, f"median RSRP {found.rsrp_median:.0f} dBm"]


def left_out(found: Inspection) -> list[str]:
    dropped = [f"{count:,} dropped: {reason}" for reason, count in found.dropped.items()]
    return [*dropped, *filter(None, [far_note(found)])]


def _yard_facts(details: dict[str, Any]) -> list[str]:
    counts = (("containers", "container"), ("stacks", "filled slot"), ("slots", "slot"), ("blocks", "block"))
    facts = [counted(details[key], noun) for key, noun in counts if key in details]
    facts += [f"read as {details['order'].replace(',', '-')}"] if details.get("order") else []
    return facts + ([f"dated {details['date']}"] if details.get("date") else [])


def effect_of(kind: Kind, before: Scenario) -> str:
    """What confirming would take away."""
    if kind == "measurements":
        return "" if before.logs or not before.sites else "Logs take the place of the simulated survey."
    if kind == "inventory":
        return "The inventories of other days are kept." if before.inventories else ""
    there = {
        "blocks": (before.blocks, "block"),
        "sites": (before.sites, "site"),
        "layout": (before.stacks, "stack"),
        "users": (before.users, "device position"),
        "zones": (before.zones, "zone"),
        "area": ([before.area] if before.area else [], "study area"),
    }
    things, noun = there[kind]
    return f"This replaces the project's {counted(len(things), noun)}." if things else ""
