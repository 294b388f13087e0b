"""Whether a header is an inventory's, which names slots where every other table names coordinates."""

import re
from collections.abc import Sequence

from docking.files.columns.channels import label_of
from docking.files.columns.vocabulary import columns_for, names_a_position

_COORDINATES = re.compile(
    r"(?i)\s*((multi)?(point|polygon|line)\b|[(\[]?\s*[-+]?\d+(\.\d*)?\s*[,; ]\s*[-+]?\d+(\.\d|\W*$))"
)
_SLOT = re.compile(r"\s*[YVTR]-\w|.*\d")


def _has_slot_columns(headers: Sequence[str]) -> bool:
    parts = [bool(columns_for(headers, role)) for role in ("block", "bay", "row", "across", "tier")]
    return sum(parts) >= 3


def names_slots(headers: Sequence[str], first_rows: Sequence[Sequence[str]]) -> bool:
    labels = [label for label in map(label_of, headers) if label]
    if names_a_position(headers) or any(label.what == "rsrp" for label in labels):
        return False
    if _has_slot_columns(headers):
        return True
    for column in columns_for(headers, "slot"):
        texts = [row[column][:100] for row in first_rows if len(row) > column and row[column].strip()]
        if 2 * sum(bool(_SLOT.match(text)) and not _COORDINATES.match(text) for text in texts) > len(texts):
            return True
    return False


def is_a_header(fields: Sequence[str]) -> bool:
    """Above such a line, "Location, Quay 3" is a title."""
    return names_a_position(fields) or _has_slot_columns(fields) or bool(columns_for(fields, "slot"))
