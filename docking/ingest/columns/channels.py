"""Which columns of a log hold levels, and which cell each is from.

A row may give many samples: its serving cell, secondary cells and neighbours, an LTE anchor and an NR cell, or a column
per cell. Columns form a group by their role and number, wherever they stand.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from docking.ingest.columns.labels import CELL_KINDS, TAGS, Label, label_of
from docking.ingest.columns.numbers import holds_lists, read_numbers
from docking.ingest.columns.rows import Rows, is_blank
from docking.ingest.columns.vocabulary import key_of, split_unit, words
from docking.ingest.decode.table import Table
from docking.model.cell import cell_key
from docking.survey.cells import listed

RSRP_RANGE_DBM = (-156.0, -31.0)

_LEVELS = ("rsrp", "level")
_IDS = (*CELL_KINDS, "node")
_NO_CELL_NAMES = TAGS["not_a_sample"] | TAGS["max"] | TAGS["antenna"] | {"rscp", "altitude"}
_ROLE_WORD = re.compile(r"(?i)neigh|nbr|[ns]cell|secondary|detected")
_BOOLEANS = frozenset(["true", "false", "yes", "no"])


@dataclass(frozen=True)
class Channel:
    """The columns that give one sample a row."""

    table: Table
    levels: tuple[int, ...]
    """Several are one for each antenna, and the strongest counts."""
    cells: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The columns that say which cell it is, by their kind."""
    nodes: tuple[int, ...] = ()
    name: str = ""
    """The cell of a wide table's column."""
    sinrs: tuple[int, ...] = ()
    beam_type: int | None = None
    technology: str = ""
    """Where the header says it."""
    technology_columns: tuple[int, ...] = ()
    is_main: bool = False
    is_fallback: bool = False
    """A vaguely named level, for the technologies that no better column covers."""
    borrows_cell: bool = False
    """Its cell column is first of all another technology's."""

    @property
    def header(self) -> str:
        return self.table.headers[self.levels[0]]


def find_channels(rows: Rows, known_cells: tuple[str, ...]) -> list[Channel]:
    """The main channels first."""
    labels, chosen = _labels(rows), rows.chosen("rsrp")
    cell_keys = _cell_keys(rows, labels, known_cells)
    named = [label for label in labels if _names_a_cell(label, labels, cell_keys)]
    labels = _with_shares([label for label in labels if label not in named])
    picked = [_picked(rows, column, labels) for column in chosen or ()]
    levels = _levels(labels)
    if chosen is not None:
        levels = [label for label in levels if label.place or (label.words and _has_own_cell(label, labels))]
    labels = _adopted(labels, [*picked, *levels], _IDS)
    with_cell = {label.tag for label in labels if label.what in CELL_KINDS or _may_name_cells(label)}
    loose = [label for label in levels if label.tag and label.tag not in with_cell]
    has_cell = bool(with_cell & {(), *(label.tag for label in levels)} or rows.chosen("cell"))
    wide = [] if chosen else _wide(rows, named, loose, levels, has_cell)

    grouped, main_tag = _grouped(levels, with_cell, bool(wide))
    if chosen is not None:
        main_tag = picked[0].tag if picked else ()
        grouped = [*picked, *(label for label in grouped if label.tag in with_cell - {(), main_tag})]
    for what in ("sinr", "technology", "beam_type"):
        labels = _adopted(labels, grouped, (what,))
    channels = _grouped_channels(rows, sorted(grouped, key=lambda label: label.tag != main_tag), labels, main_tag)
    by_name = [
        replace(_channel(rows, [label], labels, [label], False), name=_cell_name(label.rest, cell_keys), cells={})
        for label in wide
    ]
    return by_name + channels or _bare_columns(rows, labels, known_cells)


def _grouped(
    levels: list[Label], with_cell: set[tuple[str, ...]], is_wide: bool
) -> tuple[list[Label], tuple[str, ...]]:
    """The levels that have a cell column or need none, and the tag of the serving cell's."""
    grouped = [label for label in levels if label.tag in with_cell or not (label.tag or is_wide)]
    if not is_wide and not any(label.what == "rsrp" and not label.place for label in grouped):
        # With no column for the cell, only one level can be used.
        lone = [label for label in levels if label not in grouped and not (label.role and grouped)]
        lone = [label for label in lone if label.tag == min(lone, key=_precedence).tag]
        # The n78 of a lone "RSRP n78" is a band, and a lone SCell is the serving cell.
        is_plain = () in with_cell and not any(re.search("(?i)neigh|nbr", label.rest) for label in lone)
        grouped += [replace(label, role="", index=(), words=()) if is_plain else label for label in lone]
    if not grouped:
        return [], ()
    main = min(grouped, key=_precedence)
    return [replace(one, words=main.words) if one.is_vague and not one.tag else one for one in grouped], main.tag


def _labels(rows: Rows) -> list[Label]:
    labels = []
    for column, header in enumerate(rows.table.headers):
        label = label_of(header)
        # Network Survey's "servingCell" says whether a row is the serving cell, not which it is.
        if label and rows.is_free(column) and not _BOOLEANS & {t.lower() for t in rows.table.first_texts(column)}:
            labels.append(replace(label, column=column))
    return sorted(labels, key=lambda label: (not rows.is_filled(label.column), label.rank, label.column))


def _precedence(level: Label) -> tuple[object, ...]:
    """Which group is the serving cell's."""
    numbers = [(len(number), number) for number in level.index]
    place = level.role == "neighbour", bool(level.role), numbers
    return *place, level.is_vague, bool(level.words), not level.says_serving, level.column


def _may_name_cells(label: Label) -> bool:
    """A site's name may stand for its cell's, and a node's number may not."""
    return label.what == "node" and label.rank < 10


def _has_own_cell(level: Label, labels: Sequence[Label]) -> bool:
    return any(label.what in CELL_KINDS and label.tag == level.tag for label in labels)


def _picked(rows: Rows, column: int, labels: list[Label]) -> Label:
    """The user's level stays in its group, if that has a cell column."""
    label = replace(label_of(rows.table.headers[column]) or Label(""), what="rsrp", is_vague=False, column=column)
    is_grouped = any(other.what in CELL_KINDS and other.place == label.place for other in labels)
    return label if is_grouped else replace(label, role="", index=(), words=())


def _with_shares(labels: list[Label]) -> list[Label]:
    """Marks the columns for one antenna, and for the best of them. A bare number counts antennas where only the
    header without it has a cell column."""
    places = {label.place for label in labels if label.what in CELL_KINDS and not (label.is_vague and label.words)}

    def marked(label: Label) -> Label:
        if label.what not in ("rsrp", "sinr") or _has_own_cell(label, labels):
            return label
        if "main" in label.words and any("diversity" in other.words for other in labels):
            return replace(label, words=tuple(word for word in label.words if word != "main"), share="antenna")
        if TAGS["max"] & set(label.words):
            return label.as_share("max")
        counts_cells = label.place in places or (label.role and len(label.index) == 1 and (label.role,) not in places)
        is_numbered = label.index and not counts_cells and (label.place[:-1] in places or label.says_serving)
        is_numbered = is_numbered and label.place[:-1] != ("neighbour",)
        return label.as_share("antenna") if is_numbered or label.antenna or TAGS["branch"] & set(label.words) else label

    return [marked(label) for label in labels]


def _levels(labels: list[Label]) -> list[Label]:
    levels = [label for label in labels if label.what in _LEVELS and not TAGS["not_a_sample"] & set(label.words)]
    return [label for label in levels if not (label.is_vague and label.tag) or _has_own_cell(label, labels)]


def _adopted(labels: list[Label], levels: list[Label], whats: Sequence[str]) -> list[Label]:
    """Vendors word the headers of one group differently. So a column takes the words of the most alike level with its
    role and number, unless that level has such a column of its own."""

    def owner(label: Label) -> Label | None:
        def likeness(level: Label) -> tuple[object, ...]:
            is_same = level.technology == label.technology
            sure = not level.is_vague, is_same and bool(label.technology), level.words == label.words, is_same
            return *sure, len({*level.words} & {*label.words}), level.says_serving, -len(level.words), -level.column

        fitting = (level for level in levels if level.place == label.place)
        return max(
            (one for one in fitting if {one.technology, label.technology} != {"4G", "5G"}), key=likeness, default=None
        )

    owners = {label: level for label in labels if label.what in whats and (level := owner(label))}
    served = {level for label, level in owners.items() if level.words == label.words and label.what != "node"}
    adopted = {
        label: replace(label, words=level.words)
        for label, level in owners.items()
        if level not in served and not (label.is_vague and label.words) and not TAGS["not_a_sample"] & {*label.words}
    }
    return [adopted.get(label, label) for label in labels]


def _grouped_channels(rows: Rows, levels: list[Label], labels: list[Label], main_tag: tuple[str, ...]) -> list[Channel]:
    """One for each group and technology, and in the main group one more with a vague name."""
    groups: dict[tuple[str, ...], list[Label]] = {}
    for level in levels:
        groups.setdefault(level.tag, []).append(level)
    channels = []
    for tag, group in groups.items():
        named = [label for label in group if label.what == "rsrp"]
        sets = [[label for label in named if label.technology == technology] for technology in ("5G", "", "4G")]
        if tag == main_tag or not named:
            sets.append([label for label in group if label.what == "level"])
        for same in filter(None, sets):
            best = _best([label for label in same if len(same) == 1 or has_levels(rows, label.column)] or same)
            if len(best) > 1:
                headers = listed([rows.table.headers[label.column] for label in best])
                template = "{columns} are read as one cell's antennas or beams, so the strongest in each row counts."
                rows.warn("log.strongest_antenna", template, columns=headers)
            channel = _channel(rows, best, labels, named, tag == main_tag)
            channels.append(replace(channel, is_fallback=bool(named) and best[0].what == "level"))
    return channels


def _best(labels: list[Label]) -> list[Label]:
    """The column for the whole receiver, else that for its best antenna, else those for each antenna."""
    whole = [label for share in ("", "max") for label in labels if label.share == share]
    return whole[:1] or [label for label in labels if label.rank // 10 == labels[0].rank // 10]


def _channel(rows: Rows, levels: list[Label], labels: list[Label], siblings: list[Label], is_main: bool) -> Channel:
    level = levels[0]
    rivals = {sibling.technology for sibling in siblings} - {level.technology}

    def beside(*whats: str) -> list[Label]:
        """The group's columns: those of the level's own technology, else those of none, else those left over."""
        found = [label for label in labels if label.what in whats and label.tag == level.tag]
        own = [label for label in found if label.technology == level.technology]
        unnamed = [label for label in found if not label.technology]
        spare = [label for label in found if label.technology not in rivals]
        return (own or unnamed or spare) if rivals else list(dict.fromkeys(own + unnamed + found))

    def columns(role: str, found: list[Label]) -> tuple[int, ...]:
        chosen = rows.chosen(role) if is_main else None
        return tuple(label.column for label in found) if chosen is None else tuple(chosen)

    ids, nodes = beside(*CELL_KINDS), beside("node")
    cells = {kind: tuple(label.column for label in ids if label.what == kind) for kind in CELL_KINDS}
    cells["name"] = cells["name"] or tuple(label.column for label in nodes if _may_name_cells(label))
    borrows_cell = bool(ids) and ids[0].technology in rivals
    if is_main and (chosen := rows.chosen("cell")) is not None:
        label = label_of(rows.table.headers[chosen[0]]) if chosen else None
        cells, borrows_cell = {label.what if label and label.what in CELL_KINDS else "name": tuple(chosen)}, False
    of_row = [label for label in labels if label.what == "technology" and not label.tag]
    return Channel(
        table=rows.table,
        levels=tuple(label.column for label in levels),
        cells={kind: found for kind, found in cells.items() if found},
        nodes=tuple(label.column for label in nodes),
        sinrs=columns("sinr", _best(beside("sinr"))),
        beam_type=next((label.column for label in beside("beam_type")), None),
        technology=level.technology,
        technology_columns=columns("technology", list(dict.fromkeys(beside("technology") + of_row))),
        is_main=is_main,
        borrows_cell=borrows_cell,
    )


def has_levels(rows: Rows, column: int, share: float = 0.0) -> bool:
    levels = read_numbers(rows.table, column, "decibels")
    given = levels[np.abs(levels) < 255]
    fitting = ((given >= RSRP_RANGE_DBM[0]) & (given <= RSRP_RANGE_DBM[1])).sum()
    return bool(fitting > share * len(given)) or (not share and holds_lists(rows.table, column))


def _cell_keys(rows: Rows, labels: list[Label], known_cells: tuple[str, ...]) -> set[str]:
    """The names that a wide table's headers may hold: the sites', and those in the serving cell's column."""
    columns = rows.chosen("cell") or [label.column for label in labels if label.what in CELL_KINDS and not label.tag]
    if not any(label.what == "rsrp" and label.tag and not _has_own_cell(label, labels) for label in labels):
        columns = []
    logged = (name for column in columns for name in rows.table.columns[column].coded()[0].texts())
    return set(map(cell_key, (*known_cells, *logged)))


def _names_a_cell(label: Label, labels: list[Label], cell_keys: set[str]) -> bool:
    if label.what != "rsrp" or not label.tag or label.says_serving or label.rest.strip().startswith("#"):
        return False
    return not _has_own_cell(label, labels) and cell_key(_cell_name(label.rest, cell_keys)) in cell_keys


def _wide(rows: Rows, named: list[Label], loose: list[Label], levels: list[Label], has_cell: bool) -> list[Label]:
    """The levels whose header names their cell."""
    if not (named or loose):
        return []
    mains = [label for label in levels if not label.tag or (label.says_serving and not label.place)]
    has_main = any(label.what == "rsrp" and has_levels(rows, label.column) for label in mains)
    # N1 may be a cell's name, and Neighbour 1 may not.
    loose = [one for one in loose if not (one.says_serving or one.share or (one.role and _ROLE_WORD.search(one.rest)))]
    has_others = has_main or len(loose) + len(mains) < len(levels)
    is_wide = not has_cell and len(loose) > has_others
    if has_main and all(label.role or label.rest.strip().startswith("#") for label in (*named, *loose)):
        return []
    return sorted([*named, *loose], key=lambda label: label.column) if named or is_wide else []


def _cell_name(rest: str, known_keys: set[str]) -> str:
    """What is left of `NR SS-RSRP PCI 101` once the stem is gone, or a longer spelling that the sites use."""
    spelled = rest.strip(" _-.:/()[]")
    without_technology = re.sub(r"(?i)^((nr|ssb?|lte|[45]g)[\W_]+)+|([\W_]+(nr|ssb?|lte|[45]g))+$", "", spelled)
    without_pci = re.sub(r"(?i)^(pci[\W_]*|(cell|of|from)[\W_]+)", "", without_technology)
    bare = re.sub(r"(?i)^cell", "", without_pci)
    spellings = (spelled, without_technology, without_pci, bare)
    return next((name for name in spellings if name and cell_key(name) in known_keys), without_pci or spelled)


def _bare_columns(rows: Rows, labels: list[Label], known_cells: tuple[str, ...]) -> list[Channel]:
    """With no header that says RSRP: columns named after cells, if their values can be nothing else."""
    headers, known = rows.table.headers, set(map(cell_key, known_cells))
    likely = [
        column
        for column, header in enumerate(headers)
        if rows.is_free(column)
        and not _NO_CELL_NAMES & {*words(header), key_of(header)}
        and not all(map(is_blank, rows.table.first_texts(column)))
        and has_levels(rows, column, share=0.8)
    ]
    names = [_cell_name(split_unit(headers[column], "decibels")[0], known) for column in likely]
    channels = [Channel(rows.table, (column,), name=name) for column, name in zip(likely, names, strict=True)]
    has_cell_column = any(label.what in CELL_KINDS and not label.tag for label in labels)
    if rows.chosen("rsrp") is None and not any(name.startswith("column ") for name in names):
        if likely and known >= set(map(cell_key, names)):
            return channels
        if len(likely) > 1 and not has_cell_column:
            template = "no header says RSRP, so each of these columns is read as a cell's RSRP: {columns}."
            rows.warn("log.columns_as_cells", template, columns=listed(names))
            return channels
    hint = f"If '{headers[likely[0]]}' holds RSRP in dBm, name it rsrp." if likely else "Name that column rsrp."
    raise rows.missing("the signal level (RSRP)", hint)
