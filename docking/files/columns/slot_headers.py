"""Whether a header is an inventory's, which names slots where every other table names coordinates."""

import re
from collections.abc import Sequence

from docking.files.columns.channels import label_of
from docking.files.columns.vocabulary import columns_for, names_a_position

_COORDINATES = re.compile(r"(?i)\s*((multi)?(point|polygon|line)\b|[(\[]?\s*[-+]?\d+\.\d+\s*[,; ]\s*[-+]?\d+\.\d)")
_SLOT = re.compile(r"(?i)\s*([YVTR]-\w.*|(?=.*\d)[\w ./:-]{4,80})\s*")


def has_slot_columns(headers: Sequence[str]) -> bool:
    bay, row, across, tier = (bool(columns_for(headers, role)) for role in ("bay", "row", "across", "tier"))
    return tier and bay + row + across >= 2


def names_slots(headers: Sequence[str], first_rows: Sequence[Sequence[str]]) -> bool:
    labels = [label for label in map(label_of, headers) if label]
    if names_a_position(headers) or any(label.what == "rsrp" for label in labels):
        return False
    if has_slot_columns(headers):
        return True
    for column in columns_for(headers, "slot"):
        texts = [row[column] for row in first_rows if len(row) > column and row[column].strip()]
        if 2 * sum(bool(_SLOT.fullmatch(text[:100])) and not _COORDINATES.match(text) for text in texts) > len(texts):
            return True
    return False
