"""Telling a terminal's files from the others."""

from collections.abc import Sequence
from typing import Any, Literal

from docking.ingest.columns.slot_headers import names_slots
from docking.ingest.columns.vocabulary import columns_for
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.table import Table


def yard_kind(part: Table | Document) -> Literal["blocks", "inventory"] | None:
    table = part.properties(("bays", "rows", "height")) if isinstance(part, Document) else part
    has_bays, has_rows, has_height = (columns_for(table.headers, role) for role in ("bays", "rows", "height"))
    # A layout may count its stacks' bays and rows too.
    if has_bays and has_rows and not has_height:
        return "blocks"
    first_rows = list(zip(*map(table.first_texts, range(len(table.headers))), strict=False))
    return "inventory" if names_slots(table.headers, first_rows) else None


def merged_details(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Counts add up. Of the rest, the first stands."""
    details: dict[str, Any] = {}
    for key, value in (item for part in parts for item in part.items()):
        details[key] = details.get(key, 0) + value if isinstance(value, int) else details.get(key) or value
    return details
