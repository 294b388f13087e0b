"""Whether a header is an inventory's, which names slots where every other table names coordinates."""

import re
from collections.abc import Sequence

from docking.errors import InputError
from docking.ingest.columns.labels import label_of
from docking.ingest.columns.vocabulary import SLOT_ROLES, columns_for, names_a_position
from docking.model.limits import MAX_CONTAINERS

_COORDINATES = re.compile(
    r"(?i)\s*((multi)?(point|polygon|line)\b|[(\[]?\s*[-+]?\d+(\.\d*)?\s*[,; ]\s*[-+]?\d+(\.\d|\W*$))"
)
_SLOT = re.compile(r"\s*[YVTR]-\w|.*\d")
_SURELY_A_SLOT = re.compile(r"\s*(Y-\w+-\w.*\d|[A-Z]\w{0,9}([-.])\d{1,3}\2\w{1,3}\2\d\d?)\s*")


def _has_slot_columns(headers: Sequence[str]) -> bool:
    parts = [bool(columns_for(headers, role)) for role in SLOT_ROLES]
    return sum(parts) >= 3


def names_slots(headers: Sequence[str], first_rows: Sequence[Sequence[str]]) -> bool:
    if not (_has_slot_columns(headers) or _has_slot_texts(headers, first_rows)) or names_a_position(headers):
        return False
    return not any(label and label.what == "rsrp" for label in map(label_of, headers))


def _has_slot_texts(headers: Sequence[str], first_rows: Sequence[Sequence[str]]) -> bool:
    """Under a name that is not known, the texts must leave no doubt. The user then says which column it is."""
    named = columns_for(headers, "slot")
    for column, header in enumerate(headers):
        texts = [row[column][:100] for row in first_rows if len(row) > column and row[column].strip()]
        if column in named:
            count = sum(bool(_SLOT.match(text)) and not _COORDINATES.match(text) for text in texts)
        else:
            is_header = all(headers) and not _SURELY_A_SLOT.fullmatch(header) and len(headers) > 1
            count = sum(map(bool, map(_SURELY_A_SLOT.fullmatch, texts))) if is_header else 0
        if 2 * count > len(texts):
            return True
    return False


def check_containers(name: str, count: int) -> None:
    if count > MAX_CONTAINERS:
        raise InputError(
            f"{name} has more than the limit of {MAX_CONTAINERS:,} containers. Export only those that are in the yard."
        )


def is_a_header(fields: Sequence[str]) -> bool:
    """Above such a line, "Location, Quay 3" is a title."""
    return names_a_position(fields) or _has_slot_columns(fields) or bool(columns_for(fields, "slot"))
