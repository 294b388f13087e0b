"""A log's radio headers taken apart: what a column holds, and which group of columns it belongs to."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from docking.ingest.columns.vocabulary import VOCABULARY, split_unit, words

CELL_KINDS = ("name", "pci", "id")
TAGS = {group: frozenset(text.split()) for group, text in VOCABULARY["tags"].items()}

_STEMS = [
    (what, rank, re.compile(rf"\b(?:{stem})\b"))
    for what, stems in VOCABULARY["stems"].items()
    for rank, stem in enumerate(stems)
]
_SPELLINGS: dict[str, str] = VOCABULARY["spellings"]
_HEADS = frozenset(VOCABULARY["joined"]["heads"].split())
_PIECES = _HEADS.union(VOCABULARY["joined"]["others"].split(), _SPELLINGS, *TAGS.values())
_UNMISTAKABLE = re.compile(f"({VOCABULARY['joined']['anywhere']})")
_LEVEL_STEM = re.compile(r"(?i)rsrp|reference.?signal.?received.?power")
_PART, _WHOLE = "(enb|node|site|sector|cell)(?: id)? (?:part|portion|bits)", "(?:cell id|[en]?ci)"
_PART_OF_ID = re.compile(rf"\b(?:{_PART} (?:of )?{_WHOLE}|{_WHOLE} {_PART})\b")
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Label:
    """`LTE Neighbour 2 Filtered RSRP` is an rsrp of the role neighbour, with the index 2 and the word filtered."""

    what: str
    """One of the vocabulary's stems."""
    rank: int = 0
    """Lower is better, among columns that hold the same."""
    role: str = ""
    """secondary or neighbour. Empty is the serving cell."""
    index: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    """Those that we do not know: a vendor's prefix, or a cell's name."""
    technology: str = ""
    antenna: str = ""
    """The number after a word such as Rx."""
    says_serving: bool = False
    is_vague: bool = False
    """Its stem also stands in headers about other things: "Battery level", "Cell load"."""
    rest: str = ""
    """A level's header without its stem, as spelled."""
    share: str = ""
    """`antenna` or `max`, once it is known to be one of several columns for one value."""
    column: int = -1

    @property
    def place(self) -> tuple[str, ...]:
        return (self.role, *self.index) if self.role else self.index

    @property
    def tag(self) -> tuple[str, ...]:
        """What the columns of one group have in common."""
        return *self.place, *self.words

    def as_share(self, share: str) -> "Label":
        """Without what tells it from the other columns for its value."""
        if share == "max":
            return replace(self, words=tuple(word for word in self.words if word not in TAGS["max"]), share=share)
        index = list(self.index)
        if self.antenna or not TAGS["branch"] & set(self.words):
            index.pop(index.index(self.antenna) if self.antenna else -1)
        others = tuple(word for word in self.words if word not in TAGS["antenna"] | TAGS["branch"])
        return replace(self, index=tuple(index), words=others, share=share)


@lru_cache(maxsize=1 << 12)
def label_of(header: str) -> Label | None:
    """
    >>> label_of("NBR2SSRSRP").tag, label_of("All-SCell Identity[1]").tag, label_of("precision")
    (('neighbour', '2'), ('secondary', '1', 'all'), None)
    """
    spelled = split_unit(header, "decibels")[0].strip()
    text = _normalised(spelled)
    for what, rank, stem in _STEMS:
        if not (found := stem.search(text)):
            continue
        parts = f"{text[: found.start()]} {text[found.end() :]}".split()
        known = TAGS["filler"].union(*(TAGS[group] for group in ("serving", "secondary", "neighbour", "5G", "4G")))
        if what in (*CELL_KINDS, "node"):
            known |= TAGS["id_filler"]
        antenna = re.search(rf"\b(?:{'|'.join(TAGS['antenna'])}) (\d+)", " ".join(parts))
        return Label(
            what,
            # SS-RSRP before CSI-RSRP, and a bare name before one with filler.
            rank=100 * ("csi" in parts) + 10 * rank + min(9, len(parts)),
            role=next((role for role in ("neighbour", "secondary") if TAGS[role] & set(parts)), ""),
            index=tuple(part for part in parts if part.isdigit()),
            words=tuple(dict.fromkeys(part for part in parts if part not in known and not part.isdigit())),
            technology=next((name for name in ("5G", "4G") if TAGS[name] & set(parts)), ""),
            antenna=antenna[1] if antenna else "",
            says_serving=bool(TAGS["serving"] & set(parts)),
            is_vague=what == "level" or found[0] == "cell",
            rest=_LEVEL_STEM.sub(" ", spelled, count=1),
        )
    return None


def _normalised(header: str) -> str:
    """Single lower-case words, each in one spelling."""
    header = re.sub(r"(?i)(?<![\d.])([45])g(?!hz)", lambda g: " lte " if g[1] == "4" else " nr ", header)
    header = re.sub(r"[egx]N(ode)?B", " enb ", header).replace("dBm", " dbm ")
    header = re.sub(r"(LTE|NR|CSI|SSB?)(?=[A-Z][a-z])", r"\1 ", header)
    header = re.sub(r"Rx[MD](?![a-z])", lambda found: f" {found[0].lower()} ", header)
    text = " ".join(_SPELLINGS.get(piece, piece) for word in words(header) for piece in _pieces(word))
    text = re.sub(r"\b(p|s|sp|ps) cell\b", lambda found: _SPELLINGS[f"{found[1]}cell"], text)
    text = _PART_OF_ID.sub(lambda found: "cell id" if {*found.groups()} & {"sector", "cell"} else "enb", text)
    # A protocol layer's number counts no cells.
    return re.sub(r"\b(l|layer) ([123])\b", r"\1\2", re.sub(r"\b0+(?=\d)", "", text))


def _pieces(word: str) -> list[str]:
    """Joined words apart: `servingcellid`. Any other word stays whole, so that `precision` holds no ECI."""
    if word in _PIECES or len(word) > _LONGEST_WORD:
        return [word]
    ending_at: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1):
        if ways := [[*way, word[start:end]] for start, way in ending_at.items() if word[start:end] in _PIECES]:
            ending_at[end] = min(ways, key=len)
    if _HEADS.intersection(pieces := ending_at.get(len(word), [])):
        return pieces
    parts = [part for part in _UNMISTAKABLE.split(word) if part]
    return [piece for part in parts for piece in _pieces(part)] if len(parts) > 1 else [word]
