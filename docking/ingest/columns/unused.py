"""The columns of a log that seem to matter and were not read. None of them may pass in silence."""

import re
from collections.abc import Iterable, Iterator

from docking.ingest.columns.channels import RSRP_RANGE_DBM
from docking.ingest.columns.labels import CELL_KINDS, label_of
from docking.ingest.columns.rows import Rows, is_blank
from docking.ingest.columns.vocabulary import VOCABULARY, columns_for, key_of, loosely_named, words
from docking.model.notice import Notice, info
from docking.survey.cells import listed

_SWITCH_WORDS = frozenset(VOCABULARY["switch_words"].split())
_STATES = frozenset(map(key_of, (*VOCABULARY["yes"], *VOCABULARY["no"])))
_NEGATIVE = re.compile(r"[\s\[\"']*[-−](\d{2,3})(?!\d)")
_MOST_NAMED = 200
_NO_CELL = "Levels with no column for their cell"


def warn_of_unused_columns(rows: Rows) -> None:
    headers, said = rows.table.headers, set(_quoted_columns(rows.warnings))
    labels = [label_of(header) for header in headers]
    tags = {label.tag for label in labels if label and label.what == "rsrp"} | {()}
    places = {label.place for label in labels if label and label.what in CELL_KINDS}
    found: dict[str, list[str]] = {"Levels": [], _NO_CELL: [], "Cell ids": [], "Switches": [], "Empty": []}
    for column, (header, label) in enumerate(zip(headers, labels, strict=True)):
        if column in rows.columns.values() or header in said or header == "simulated":
            continue
        texts = [text for text in rows.table.first_texts(column) if not is_blank(text)]
        what = label.what if label and not (label.is_vague and label.words and label.tag not in tags) else ""
        if _is_switch(header, texts):
            kind = "Switches"
        elif label and what == "rsrp" and label.role and label.place not in places:
            kind = _NO_CELL
        elif what in ("rsrp", "level", "sinr", "other_level") or _look_like_levels(header, texts):
            kind = "Levels"
        elif what in (*CELL_KINDS, "node"):
            kind = "Cell ids"
        else:
            continue
        found[kind if rows.is_filled(column) else "Empty"].append(header)
    groups = tuple(
        info("log.columns", "{kind}: {columns}.", kind=kind, columns=listed(names, _MOST_NAMED))
        for kind, names in found.items()
        if names
    )
    if groups:
        rows.warn("log.columns_unused", "these columns are not used. {groups: }", groups=groups)


def _quoted_columns(notices: Iterable[Notice]) -> Iterator[str]:
    for notice in notices:
        for name, value in notice.fields.items():
            if name == "column":
                yield value
            elif isinstance(value, tuple):
                yield from _quoted_columns(each for each in value if isinstance(each, Notice))


def _is_switch(header: str, texts: list[str]) -> bool:
    states = set(map(key_of, set(texts)))
    is_spelled_out = states <= _STATES and any(len(state) > 1 or state == "y" for state in states)
    return is_spelled_out or (not _SWITCH_WORDS.isdisjoint([*words(header), key_of(header)]) and len(states) <= 4)


def _look_like_levels(header: str, texts: list[str]) -> bool:
    if any(
        loosely_named([header], role) or columns_for([header], role) for role in ("longitude", "latitude", "x", "y")
    ):
        return False
    numbers = [-int(found[1]) for found in map(_NEGATIVE.match, texts) if found]
    return sum(RSRP_RANGE_DBM[0] <= number <= RSRP_RANGE_DBM[1] for number in numbers) > 0.8 * len(texts)
