"""Which columns of a log hold levels, and which cell each is from.

A row may give many samples: its serving cell and its neighbours, an LTE anchor and an NR cell, or a column per cell.
"""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from docking.files.columns.numbers import read_numbers
from docking.files.columns.rows import Rows, is_blank
from docking.files.columns.vocabulary import VOCABULARY, key_of, split_unit, words
from docking.model.site import cell_key
from docking.survey.cells import listed

RSRP_RANGE_DBM = (-156.0, -31.0)
CELL_KINDS = ("name", "pci", "id")

_TAGS = {group: frozenset(text.split()) for group, text in VOCABULARY["tags"].items()}
_STEMS = [
    (what, rank, re.compile(stem, re.IGNORECASE))
    for what, stems in VOCABULARY["stems"].items()
    for rank, stem in enumerate(stems)
]
_BOOLEANS = frozenset(["true", "false", "yes", "no"])


@dataclass(frozen=True)
class Label:
    """A header taken apart."""

    what: str
    """One of the vocabulary's stems."""
    rank: int
    tag: tuple[str, ...]
    technology: str
    rest: str
    """The header without its stem, as spelled."""
    column: int = -1


@dataclass(frozen=True)
class Channel:
    level: int
    cells: dict[str, int] = field(default_factory=dict)
    """The columns that say which cell it is, by their kind."""
    name: str = ""
    """The cell of a wide table's column."""
    sinr: int | None = None
    technology: str = ""
    """Where the header says it."""
    technology_columns: tuple[int, ...] = ()
    is_main: bool = True
    is_fallback: bool = False
    """A vaguely named level, for the technologies that no better column covers."""


@lru_cache(maxsize=1 << 12)
def label_of(header: str) -> Label | None:
    text = split_unit(header, "decibels")[0].strip()
    for what, rank, stem in _STEMS:
        if found := stem.search(text):
            rest = f"{text[: found.start()]} {text[found.end() :]}"
            parts = words(
                re.sub(r"(?i)(?<![a-z\d])([45])G(?![a-z])", lambda g: " lte " if g[1] == "4" else " nr ", rest)
            )
            technology = next((name for name in ("5G", "4G") if _TAGS[name] & set(parts)), "")
            plain = _TAGS["filler"] | _TAGS["5G"] | _TAGS["4G"] | {"id"}
            tag = tuple("n" if part in _TAGS["neighbour"] else part for part in parts if part not in plain)
            # SS-RSRP before CSI-RSRP, and a bare name before one with filler.
            order = 100 * any("csi" in part for part in parts) + 10 * rank + min(9, len(parts))
            return Label(what, order, tag, technology, rest)
    return None


def find_channels(rows: Rows, known_cells: tuple[str, ...]) -> list[Channel]:
    """The main channels first."""
    labels = _labels(rows)
    paired = {label.tag for label in labels if label.what in CELL_KINDS and label.tag}
    levels = [label for label in labels if label.what in ("rsrp", "level")]
    levels = [label for label in levels if label.tag in paired or not _TAGS["not_a_sample"] & set(label.tag)]
    if (chosen := rows.chosen("rsrp")) is not None:
        main = [
            replace(label_of(rows.table.headers[c]) or Label("", 0, (), "", ""), what="rsrp", tag=(), column=c)
            for c in chosen
        ]
    else:
        main = _main_levels(rows, [label for label in levels if not label.tag])
    others = {(label.tag, label.technology): label for label in reversed(levels) if label.tag in paired}
    loose = sorted(
        (label for label in levels if label.tag and label.tag not in paired and label.what == "rsrp"),
        key=lambda label: label.column,
    )
    channels = [_channel(rows, label, labels) for label in (*main, *reversed(others.values()))]
    if any(label.what == "rsrp" for label in main):
        channels = [replace(c, is_fallback=True) if c.is_main and _is_vague(main, c) else c for c in channels]
    if not chosen:
        channels = _with_loose_levels(rows, channels, loose, labels, known_cells)
    return channels or _bare_columns(rows, labels, known_cells)


def _is_vague(main: list[Label], channel: Channel) -> bool:
    return any(label.column == channel.level and label.what == "level" for label in main)


def _labels(rows: Rows) -> list[Label]:
    labels = []
    for column, header in enumerate(rows.table.headers):
        label = label_of(header)
        # Network Survey's "servingCell" says whether a row is the serving cell, not which it is.
        if label and rows.is_free(column) and not _BOOLEANS & {t.lower() for t in rows.table.first_texts(column)}:
            labels.append(replace(label, column=column))
    return sorted(labels, key=lambda label: (not rows.is_filled(label.column), label.rank, label.column))


def _main_levels(rows: Rows, levels: list[Label]) -> list[Label]:
    """At most one for 5G, one for 4G or an unnamed technology, and one with a vague name."""
    groups = (
        [label for label in levels if label.what == "rsrp" and label.technology == "5G"],
        [label for label in levels if label.what == "rsrp" and label.technology != "5G"],
        [label for label in levels if label.what == "level"],
    )
    return [
        group[0] if len(group) == 1 else next((label for label in group if _has_levels(rows, label.column)), group[0])
        for group in groups
        if group
    ]


def _has_levels(rows: Rows, column: int, share: float = 0.0) -> bool:
    levels = read_numbers(rows.table, column, "decibels")
    given = levels[np.abs(levels) < 255]
    return bool(((given >= RSRP_RANGE_DBM[0]) & (given <= RSRP_RANGE_DBM[1])).sum() > share * len(given))


def _channel(rows: Rows, level: Label, labels: list[Label]) -> Channel:
    def beside(*whats: str) -> list[Label]:
        """The columns with this level's tag: those of its own technology if there are any, else those of none."""
        found = [label for label in labels if label.what in whats and label.tag == level.tag]
        own = [label for label in found if label.technology == level.technology]
        is_alone = not any(label.what == "rsrp" and label.technology != level.technology for label in labels)
        unnamed = [label for label in found if not label.technology]
        return own + unnamed + found if is_alone else own or unnamed

    def column(role: str) -> list[int]:
        chosen = None if level.tag else rows.chosen(role)
        return [label.column for label in beside(role)] if chosen is None else chosen

    cells = {label.what: label.column for label in reversed(beside(*CELL_KINDS))}
    if not level.tag and (chosen := rows.chosen("cell")) is not None:
        label = label_of(rows.table.headers[chosen[0]]) if chosen else None
        cells = (
            dict.fromkeys([label.what if label and label.what in CELL_KINDS else "name"], chosen[0]) if chosen else {}
        )
    return Channel(
        level=level.column,
        cells=cells,
        sinr=next(iter(column("sinr")), None),
        technology=level.technology,
        technology_columns=tuple(column("technology")),
        is_main=not level.tag,
    )


def _with_loose_levels(
    rows: Rows, channels: list[Channel], loose: list[Label], labels: list[Label], known_cells: tuple[str, ...]
) -> list[Channel]:
    """Levels with a tag and no cell column of their own. The tag names a cell, or else they cannot be used."""
    if not loose:
        return channels
    shared = _channel(rows, replace(loose[0], tag=()), labels)
    named = {cell_key(text) for column in shared.cells.values() for text in set(rows.table.texts(column))}
    named |= set(map(cell_key, known_cells))
    names = [_cell_name(label.rest, named) for label in loose]
    has_main = any(
        channel.is_main and not channel.is_fallback and _has_levels(rows, channel.level) for channel in channels
    )
    are_numbered = all(label.tag[0] == "n" or label.rest.strip().startswith("#") for label in loose) and has_main
    if named & set(map(cell_key, names)) and not are_numbered:
        is_wide = True
    else:
        is_wide = not shared.cells and not are_numbered and len(loose) > has_main
    if is_wide:
        wide = [
            replace(_channel(rows, label, labels), name=name, technology_columns=shared.technology_columns)
            for label, name in zip(loose, names, strict=True)
        ]
        return wide + [channel for channel in channels if channel.cells]
    if not has_main:
        channels = [shared, *(channel for channel in channels if not channel.is_main)]
        loose = loose[1:]
    if loose:
        headers = listed([rows.table.headers[label.column] for label in loose])
        rows.warn(f"no column says which cell these levels are from, so they are not used: {headers}.")
    return channels


def _cell_name(rest: str, known_keys: set[str]) -> str:
    """What is left of `NR SS-RSRP PCI 101` once the stem is gone, or a longer spelling that the sites use."""
    spelled = rest.strip(" _-.:/()[]")
    without_technology = re.sub(r"(?i)^((nr|ssb?|lte|[45]g)[\W_]+)+|([\W_]+(nr|ssb?|lte|[45]g))+$", "", spelled)
    without_pci = re.sub(r"(?i)^(pci[\W_]*|(cell|of|from)[\W_]+)", "", without_technology)
    bare = re.sub(r"(?i)^cell", "", without_pci)
    spellings = (spelled, without_technology, without_pci, bare)
    return next((name for name in spellings if cell_key(name) in known_keys), without_pci or spelled)


def _bare_columns(rows: Rows, labels: list[Label], known_cells: tuple[str, ...]) -> list[Channel]:
    """With no header that says RSRP: columns named after cells, if their values can be nothing else."""
    headers, known = rows.table.headers, set(map(cell_key, known_cells))
    likely = [
        column
        for column, header in enumerate(headers)
        if rows.is_free(column)
        and not (_TAGS["not_a_sample"] | {"rscp", "altitude"}) & {*words(header), key_of(header)}
        and not all(map(is_blank, rows.table.first_texts(column)))
        and _has_levels(rows, column, share=0.8)
    ]
    names = [_cell_name(split_unit(headers[column], "decibels")[0], known) for column in likely]
    has_cell_column = any(label.what in CELL_KINDS and not label.tag for label in labels)
    is_named = not any(name.startswith("column ") for name in names)
    if rows.chosen("rsrp") is None and is_named:
        if likely and known >= set(map(cell_key, names)):
            return [Channel(column, name=name) for column, name in zip(likely, names, strict=True)]
        if len(likely) > 1 and not has_cell_column:
            rows.warn(f"no header says RSRP, so each of these columns is read as a cell's RSRP: {listed(names)}.")
            return [Channel(column, name=name) for column, name in zip(likely, names, strict=True)]
    hint = f"If '{headers[likely[0]]}' holds RSRP in dBm, name it rsrp." if likely else "Name that column rsrp."
    raise rows.missing("the signal level (RSRP)", hint)
